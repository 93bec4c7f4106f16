"""FrontTracer against simple constructions and tuned rivals, on generated mixes of features."""

import dataclasses
import math
import warnings
from typing import Any

import moocore
import numpy as np
import pandas as pd
import shapely
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.hills import generated_terrain
from studies.benchmark.constructions import CONSTRUCTIONS

SCENARIOS, SECONDS = range(40), 1.0
RIVALS: dict[str, dict[str, Any]] = {"lloyd": {"step": 0.25}, "seeded-nsga2": {}, "nsga2": {}}

_TIE = 0.002  # of the score
_WARM_UP = 1500  # evaluations, which compile
_OUTLINES = {
    "square": shapely.box(0, 0, 100, 100),
    "ell": shapely.box(0, 0, 100, 100) - shapely.box(45, 45, 100, 100),
    "two parts": shapely.box(0, 0, 45, 100) | shapely.box(60, 0, 100, 70),
}


def generated(seed: int) -> tuple[str, wsn.DeploymentProblem]:
    """A problem drawn from `seed`, and its features in words."""
    rng, words = np.random.default_rng(seed), []

    def draw(*options: str) -> str:
        words.append(option := options[rng.integers(len(options))])
        return option

    outline, ground = _OUTLINES[draw(*_OUTLINES)], draw("", "", "walls", "terrain")
    corners = rng.uniform(0, 90, (10, 2))
    walls = [*shapely.box(*corners.T, *(corners + rng.uniform(2, 16, (10, 2))).T)]
    terrain = generated_terrain(100, 100, 2, 14, seed) if ground == "terrain" else None
    field = wsn.Field(outline, walls=walls if ground == "walls" else None, terrain=terrain)
    count, k = int(rng.choice([12, 24, 48])), int(draw("", "", "", "k = 2", "k = 3")[-1:] or 1)
    radius = math.sqrt(rng.uniform(0.6, 1.3) * k * field.area / count / math.pi)
    sensing = {
        "discs": wsn.Disc(radius),
        "mixed radii": wsn.Disc(radius * np.resize([0.7, 1.25], count)),
        "squares": wsn.Square(0.89 * radius),
        "sectors": wsn.Sector(1.7 * radius, 120),
        "probabilistic": wsn.Probabilistic(1.2 * radius, 0.5 * radius),
    }[draw("discs", "discs", "mixed radii", "squares", "sectors", "probabilistic")]
    scenario = wsn.Scenario(field, sensing, new=count, k=k)
    points = wsn.DeploymentProblem(scenario).random_points(count + 300, rng)
    changes: dict[str, Any] = {}
    objectives, connected = ["coverage"], False
    if draw("new", "mobile") == "mobile":
        changes |= {"mobile": points[:count], "new": 0}
        objectives.append("movement")
    if draw("", "", "", "demand"):
        changes["demand"] = wsn.Demand(points[count + 1 :], rng.lognormal(0, 1, 299))
    if network := draw("", "", "", "energy", "lifetime", "connected"):
        connected = network == "connected"
        hop = 1.2 * math.sqrt(field.area / count) if connected else None
        changes["radio"] = wsn.Radio(points[count], amplifier=1e-9, range=hop)
        objectives += [] if connected else [network]
    scenario = dataclasses.replace(scenario, **changes)
    name = ", ".join([f"{count}", *filter(None, words)])
    return name, wsn.DeploymentProblem(scenario, objectives, connected=connected)


def scores(problem: wsn.DeploymentProblem, seconds: float, seed: int) -> dict[str, float]:
    """Each entrant's reference coverage or, for a front, its hypervolume."""
    layouts = {}
    for name, parameters in {"front-tracer": {}, **RIVALS}.items():
        try:
            minimize(problem, wsn.get_algorithm(name, **parameters), ("n_gen", 2))
        except ValueError:  # It has refused the problem.
            continue
        if name == "front-tracer":
            minimize(problem, wsn.FrontTracer(), ("n_eval", _WARM_UP))
        res = minimize(problem, wsn.get_algorithm(name, **parameters), ("time", seconds), seed=seed)
        layouts[name] = res.algorithm.opt.get("X")
    for name, construction in CONSTRUCTIONS.items():
        if name != "stacks" or problem.scenario.k > 1:
            layouts[name] = construction(problem, seconds, np.random.default_rng(seed))
    fronts = {name: _front(problem, X) for name, X in layouts.items()}
    everything = np.vstack(list(fronts.values()))
    if problem.n_obj == 1 or not len(everything):
        return {name: 1 - F[:, 0].min(initial=1) for name, F in fronts.items()}
    best = moocore.filter_dominated(everything)
    low, span = best.min(axis=0), np.maximum(np.ptp(best, axis=0), 1e-9)
    corner = np.full(problem.n_obj, 1.1)
    return {
        name: moocore.hypervolume((F - low) / span, ref=corner) / corner.prod() if len(F) else 0.0
        for name, F in fronts.items()
    }


def table() -> pd.DataFrame:
    """Every scenario that FrontTracer does not win, and the count of the others."""
    rows, won = [], 0
    for seed in SCENARIOS:
        with warnings.catch_warnings(action="ignore"):
            name, problem = generated(seed)
            found = scores(problem, SECONDS, seed)
        ours = found.pop("front-tracer")
        rival = max(found, key=lambda entrant: found[entrant])
        if ours > found[rival] + _TIE:
            won += 1
            continue
        outcome = "lost" if ours < found[rival] - _TIE else "tied"
        rows.append((f"{seed}: {name}", f"{ours:.3f}", f"{found[rival]:.3f} {rival}", outcome))
    rows.append((f"the other {won}", "", "", "**won**"))
    return pd.DataFrame(rows, columns=["Scenario", "FrontTracer", "Best rival", "Outcome"])


def _front(problem: wsn.DeploymentProblem, X: Floats) -> Floats:
    F, G = problem.score(X)
    feasible = (G <= 0).all(axis=1)
    if not feasible.any():
        return np.empty((0, problem.n_obj))
    kept = moocore.is_nondominated(F[feasible]) if problem.n_obj > 1 else [F[feasible].argmin()]
    return problem.judge(X[feasible][kept])
