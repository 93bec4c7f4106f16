"""What the second process of `optimize` does. Its kernels reach the first through the cache."""

import importlib

import numpy as np
from numba.core.registry import cpu_target

from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.kernels import lbfgs, pareto
from pymoo_wsn.metrics.placement import Placement
from pymoo_wsn.planning.network_facts import network_facts
from pymoo_wsn.planning.result import Result
from pymoo_wsn.report import geometry, map_ground, style
from pymoo_wsn.report.folder import drawings
from pymoo_wsn.report.scene import scene_of

_MOST_SENSORS = 2000  # A larger site would cost more to set up twice than compiling does.


def load() -> None:
    """Load what `draw` needs, while the first process searches."""
    for module in ("metrics.health", "problems.deployment", "report.pictures", "report.page"):
        importlib.import_module(f"pymoo_wsn.{module}")
    cpu_target.target_context.refresh()  # Numba does this before it loads its first kernel.
    style.png(style.new_axes((1, 1), (0.3, 0.3, 0.1, 0.1)))  # This reads the fonts.


def compile_ahead(site: Site, descends: bool) -> None:
    """Call the kernels that a run needs once it has scored a layout, in the order of that need.

    The first process is busy with the repair and with coverage meanwhile.
    """
    scenario = site.scenario
    if site.candidates is not None or not 0 < scenario.n_free <= _MOST_SENSORS:
        return
    placement = Placement(scenario)
    points = placement.random_points(scenario.n_free, np.random.default_rng(0))
    x = np.append(points, np.zeros(len(scenario.encoding.aimed)))
    if descends:
        where = placement.region, placement.homes, float(placement.reach)
        lbfgs.advance(*where, lbfgs.new_search(len(x), 1.0), x, 0.0, np.zeros(len(x)))
    placement.outside(x[None])
    pareto.merge(np.empty((0, 1)), np.zeros((1, 1)), np.zeros(1))
    if scenario.field.terrain is not None:  # Its viewsheds would be computed twice.
        return
    problem = site.problem()
    for term in problem.terms:
        if term.name != "coverage":
            term.values(x[None])
            if descends and (form := term.smooth()):
                form.sample(x, np.zeros(len(x)))
    network_facts(site, x)
    scene = scene_of(scenario, x)
    map_ground.covered_raster(scene, geometry.view(scenario, scene.layout))


def draw(result: Result) -> dict[str, str | bytes]:
    return drawings(result)
