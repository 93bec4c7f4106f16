"""FrontTracer against the baselines and the papers at equal wall time, on awkward problems."""

import tempfile
import tomllib
from typing import Any

import numpy as np
import pandas as pd
import shapely

import pymoo_wsn as wsn
from studies.refresh import HERE

SECONDS, SEEDS = 1.0, 3
BASELINES = ["nsga2", "nsga3", "moead", "sms-emoa", "spea2", "age-moea2"]
PAPERS = ["vf", "vfpso", "vfcpso", "dpsosa", "bvfpso", "fred", "dcc", "ccea", "lloyd"]
SWEPT = ["vfcpso", "bvfpso", "dpsosa"]
TUNED = {"Seeded NSGA-II (2)": "seeded-nsga2", "Lloyd (2)": "tuned lloyd"}


def cases() -> dict[str, dict[str, Any]]:
    """Each case's changes to 40 mobile sensors of radius 10 in a square of 100."""
    rng = np.random.default_rng(7)
    corridors = shapely.LineString([(0, 0), (150, 0), (150, 40), (0, 40), (0, 80), (150, 80)])
    parts = [shapely.box(0, 0, 60, 60), shapely.box(80, 0, 130, 50), shapely.box(20, 80, 110, 115)]
    return {
        "three objectives": {"sink": "centre", "objectives": ["coverage", "movement", "energy"]},
        "all in one corner": {"mobile": (12 * rng.random((40, 2))).tolist()},
        "all at one point": {"mobile": [[30.0, 30.0]] * 40},
        "narrow corridors": {"field": corridors.buffer(3, 1, "flat", "mitre"), "mobile": 26},
        "separate parts": {"field": shapely.MultiPolygon(parts)},
        "mixed radii": {"radius": rng.choice([5.0, 9.0, 15.0], 40).tolist()},
        "k = 3": {"k": 3, "radius": 17},
        "probabilistic": {"sensing": "probabilistic", "radius": 12, "uncertainty": 3},
        "square sensing": {"sensing": "square", "radius": 8.5},
        "connected": {"sink": "centre", "radio_range": 16, "connected": True},
        "tight max_move": {"max_move": 3},
        "total movement": {"movement": "total"},
        "max movement": {"movement": "max"},
        "energy under a range": {
            "sink": "centre",
            "radio_range": 20,
            "objectives": ["coverage", "energy"],
        },
    }


def study(names: list[str], seconds: float, seeds: int) -> dict[str, Any]:
    plain = {
        "field": "100x100",
        "radius": 10,
        "max_move": None,
        "objectives": ["coverage", "movement"],
    }
    problems = []
    for name in names:
        parameters = plain | cases()[name]
        drawn = {} if isinstance(parameters.get("mobile"), list) else {"layout_seed": "run"}
        problems.append({"source": "relocation", "label": name, "parameters": parameters, **drawn})
    rivals: list[dict[str, Any]] = [{"name": name} for name in BASELINES + PAPERS]
    rivals += [
        {"name": "weight-sweep", "label": f"swept {name}", "parameters": {"algorithm": name}}
        for name in SWEPT
    ]
    rivals += tuned_rivals()
    for rival in rivals:
        rival["problems"] = [p["label"] for p in problems if _accepts(rival, p)]
    return {
        "version": 1,
        "seeds": seeds,
        "budgets": [{"seconds": seconds}],
        "trace": False,
        "problems": problems,
        "algorithms": [{"name": "front-tracer"}, *(rival for rival in rivals if rival["problems"])],
    }


def tuned_rivals() -> list[dict[str, Any]]:
    """The comparison's strongest rivals, with the settings that `studies.tuning` found."""
    comparison = tomllib.loads((HERE / "moea-comparison.toml").read_text(encoding="utf-8"))
    tables = {table["label"]: table for table in comparison["algorithms"]}
    return [tables[label] | {"label": ours} for label, ours in TUNED.items()]


def _accepts(rival: dict[str, Any], problem: dict[str, Any]) -> bool:
    algorithm = wsn.get_algorithm(rival["name"], **rival.get("parameters", {}))
    try:
        algorithm.setup(wsn.get_problem(problem["source"], **problem["parameters"]))
    except ValueError:
        return False
    return True


def table() -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        runs = wsn.run_study(study(list(cases()), SECONDS, SEEDS), folder, figures=False).runs
    if runs["error"].ne("").any():
        raise RuntimeError(f"Runs failed: {runs['error'].unique()}")
    rows = []
    for case, of_case in runs.groupby("problem", sort=False):
        volumes = of_case.pivot(index="seed", columns="algorithm", values="hypervolume")
        ours = volumes.pop("front-tracer")
        means = volumes.mean()
        is_baseline = means.index.isin([*BASELINES, "seeded-nsga2"])
        baseline, paper = means[is_baseline].idxmax(), means[~is_baseline].idxmax()
        rows.append(
            {
                "Case": case,
                "FrontTracer": f"{ours.mean():.3f}",
                "Best baseline": f"{means[baseline]:.3f} {baseline}",
                "Best of the papers": f"{means[paper]:.3f} {paper}",
                "Seeds won": f"{(ours > volumes.max(axis=1)).sum()} of {len(ours)}",
            }
        )
    return pd.DataFrame(rows)
