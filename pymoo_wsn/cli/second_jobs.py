"""What the second process of `optimize` does. Its kernels reach the first through the cache."""

import importlib
from typing import Any

import numpy as np
from numba.core.registry import cpu_target

from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.kernels import lbfgs, pareto
from pymoo_wsn.metrics.placement import Placement
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.planning.network_facts import network_facts
from pymoo_wsn.planning.result import Result
from pymoo_wsn.report.folder import drawings

_MOST_SENSORS = 2000  # A larger site would cost more to set up again than compiling does.


def load() -> None:
    """Load what `draw` needs, while the first process searches."""
    from pymoo_wsn.report import style

    for module in ("metrics.health", "problems.deployment", "report.pictures", "report.page"):
        importlib.import_module(f"pymoo_wsn.{module}")
    cpu_target.target_context.refresh()  # Numba does this before it compiles its first kernel.
    style.png(style.new_axes((1, 1), (0.3, 0.3, 0.1, 0.1)))  # This reads the fonts.


def draw(result: Result) -> dict[str, str | bytes]:
    return drawings(result)


def before_search(site: Site, descends: bool) -> list[str]:
    """The names of the jobs below that call the kernels of a search on `site`.

    One process starts at each end. Jobs that share code are next to each other, so that it is
    compiled once, and the short ones are in the middle, where one process waits for the other.
    """
    if not _is_quick_to_set_up(site):
        return []
    scores = _has_quick_problem(site)
    jobs = {
        "merge": True,  # It alone needs no outline, which the first process is compiling by then.
        "repair": True,
        "step": descends,
        "find_slopes": descends and scores,
        "check_places": True,
        "measure": scores,
        "find_gains": descends and scores,
        "cover_smoothly": descends and scores,
        "cover": scores,
    }
    return [name for name, is_needed in jobs.items() if is_needed]


def set_up(site: Site) -> None:
    """Call one small kernel that every search needs. If it compiles, this is a first start."""
    if _is_quick_to_set_up(site):
        Placement(site.scenario)


def merge(site: Site) -> None:
    pareto.merge(np.empty((0, 1)), np.zeros((1, 1)), np.zeros(1))


def repair(site: Site) -> None:
    Placement(site.scenario).repair(_scattered(site)[None])


def step(site: Site) -> None:
    placement, x = Placement(site.scenario), _scattered(site)
    where = placement.region, placement.homes, float(placement.reach)
    lbfgs.advance(*where, lbfgs.new_search(len(x), 1.0), x, 0.0, np.zeros(len(x)))


def check_places(site: Site) -> None:
    if not (placement := Placement(site.scenario)).is_box:  # There, bounds keep sensors inside.
        placement.outside(_scattered(site)[None])


def measure(site: Site) -> None:
    for term in _terms(site, of_coverage=False):
        term.values(_scattered(site)[None])


def find_slopes(site: Site, of_coverage: bool = False) -> None:
    x = _scattered(site)
    for term in _terms(site, of_coverage):
        if form := term.smooth():
            form.sample(x, np.zeros(len(x)))
            if form.has_hot_spots:
                form.hot_spots(x)


def find_gains(site: Site) -> None:
    x = _scattered(site)
    site.problem().metrics.coverage.gains(x, 0, x[None, :2])


def cover_smoothly(site: Site) -> None:
    find_slopes(site, of_coverage=True)


def cover(site: Site) -> None:
    for term in _terms(site, of_coverage=True):
        term.values(_scattered(site)[None])


def report(site: Site) -> None:
    """Call the kernels that the assessment and the map need after the search."""
    from pymoo_wsn.report import geometry, map_ground
    from pymoo_wsn.report.scene import scene_of

    if _is_quick_to_set_up(site) and _has_quick_problem(site):
        scenario, x = site.scenario, _scattered(site)
        network_facts(site, x, None if "lifetime" in site.problem().objectives else False)
        scene = scene_of(scenario, x)
        map_ground.covered_raster(scene, geometry.view(scenario, scene.layout))


def _is_quick_to_set_up(site: Site) -> bool:
    return site.candidates is None and 0 < site.scenario.n_free <= _MOST_SENSORS


def _has_quick_problem(site: Site) -> bool:
    return site.scenario.field.terrain is None  # Each problem computes its own viewsheds.


def _terms(site: Site, of_coverage: bool) -> list[Any]:
    return [term for term in site.problem().terms if (term.name == "coverage") == of_coverage]


def _scattered(site: Site) -> Floats:
    scenario = site.scenario
    points = Placement(scenario).random_points(scenario.n_free, np.random.default_rng(0))
    return np.append(points, np.zeros(len(scenario.encoding.aimed)))
