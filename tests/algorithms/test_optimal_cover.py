import naive
import numpy as np
import pytest
import shapely
from contract import BASELINES
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.optimal_cover import heuristic
from pymoo_wsn.algorithms.registry import entries

COUNT = 11
EVERY = ((np.arange(2**COUNT)[:, None] >> np.arange(COUNT)) & 1).astype(bool)


def small_case(seed):
    """A problem, and the coverage, cost and feasibility of every choice, by brute force."""
    rng = np.random.default_rng(seed)
    points, sites = rng.uniform(0, 30, (50, 2)), rng.uniform(0, 30, (COUNT, 2))
    stationary, k = rng.uniform(0, 30, (rng.integers(3), 2)), int(rng.choice([1, 1, 2, 3]))
    if seed % 2:
        sites[:3] = sites[[-1, -1, -2]]
    weights = [np.ones(50), rng.integers(0, 900, 50), rng.random(50)][rng.integers(3)]
    costs = [np.ones(COUNT), rng.integers(0, 30, COUNT) / 10, rng.random(COUNT)][seed % 3]
    radii, spacing = rng.uniform(4, 13, COUNT), 6 if seed % 5 == 0 else None
    limits = {"max_cost": costs.sum() / 3} if seed % 4 == 1 else {}
    limits |= {"min_coverage": 0.2} if seed % 7 < 2 else {}
    demand, field = wsn.Demand(points, weights), wsn.Field.rectangle(30, 30)
    scenario = wsn.Scenario(field, wsn.Disc(5), stationary, k=k, demand=demand, min_spacing=spacing)

    def apart(a, b):
        return np.linalg.norm(a[:, None] - b, axis=2)

    depths = EVERY * 1 @ (apart(sites, points) <= radii[:, None]) + (
        apart(stationary, points) <= 5
    ).sum(0)
    coverage, cost = (depths >= k) @ weights / weights.sum(), EVERY @ costs
    near = (apart(sites, sites) < (spacing or 1e-9)) & ~np.eye(COUNT, dtype=bool)
    is_allowed = ~((EVERY @ near) & EVERY).any(axis=1) & ~(
        EVERY @ (apart(sites, stationary) < (spacing or 0))
    ).any(axis=1)
    is_allowed &= (cost <= limits.get("max_cost", np.inf) + 1e-12) & (
        coverage >= limits.get("min_coverage", 0)
    )
    table = np.column_stack([-coverage, cost])[is_allowed].round(10)
    return lambda **options: wsn.SiteSelectionProblem(
        scenario, sites, costs, radii, **limits, **options
    ), table


def figures(problem, X):
    return (problem.measure(X).to_numpy() * (-1, 1)).round(10)


def town(count=70, **options):
    rng = np.random.default_rng(4)
    demand = wsn.Demand(rng.uniform(0, 100, (300, 2)), rng.integers(1, 50, 300))
    radio = wsn.Radio((50, 50), range=30)
    scenario = wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(15), radio=radio, demand=demand)
    return wsn.SiteSelectionProblem(scenario, rng.uniform(0, 100, (count, 2)), **options)


@pytest.mark.parametrize("has_heuristic", [True, False], ids=["searched", "solver alone"])
@pytest.mark.parametrize("seed", range(18))
def test_the_front_is_that_of_brute_force(seed, has_heuristic, monkeypatch):
    if not has_heuristic:
        monkeypatch.setattr(heuristic, "search", lambda *arguments: None)
        monkeypatch.setattr(heuristic, "deepen", lambda *arguments: None)
    make, table = small_case(seed)
    res = minimize(make(), wsn.OptimalCover(), seed=1)
    assert res.algorithm.statistics()["gap"] == 0
    if len(table):
        assert figures(make(), res.X) == pytest.approx(np.array(naive.non_dominated(table)))
    else:
        assert res.X is None


@pytest.mark.parametrize("seed", [1, 7, 8, 14, 21])
@pytest.mark.parametrize(("objective", "column"), [("coverage", 0), ("cost", 1)])
def test_a_single_objective_has_its_optimum(seed, objective, column):
    make, table = small_case(seed)
    res = minimize(make(objectives=objective), wsn.OptimalCover(), seed=1)
    found = [] if res.X is None else figures(make(), res.X)[:, column]
    assert found == pytest.approx(np.sort(table[:, column])[:1])
    assert res.algorithm.statistics()["gap"] == 0


@pytest.mark.parametrize("seed", [2, 3, 4, 6, 10, 11])
@pytest.mark.parametrize(
    ("budget", "size"), [(("n_eval", 4), 99), (("n_gen", 1), 99), (("time", 1e-9), 99), (None, 3)]
)
def test_the_gap_is_no_less_than_what_is_missed(seed, budget, size):
    make, table = small_case(seed)
    res = minimize(make(), wsn.OptimalCover(size), budget, seed=1)
    found = figures(make(), res.X)
    missed = max(found[found[:, 1] <= cost, 0].min(initial=0) - lack for lack, cost in table)
    assert missed - 1e-9 <= res.algorithm.statistics()["gap"] <= 1
    assert res.algorithm.evaluator.n_eval <= (4 if budget == ("n_eval", 4) else np.inf)


def test_lagranges_bounds_hold_and_are_close():
    problem = town()
    proven = minimize(problem, wsn.OptimalCover(), seed=1)
    rough = minimize(problem, wsn.OptimalCover(), ("n_eval", len(proven.X) + 2), seed=1)
    best, found = (problem.measure(res.X).groupby("cost").coverage.max() for res in (proven, rough))
    assert proven.algorithm.statistics()["gap"] == 0
    assert (best - found).max() <= rough.algorithm.statistics()["gap"] < 0.04


def test_lines_among_walls_are_proven_too():
    rng = np.random.default_rng(3)
    field = wsn.Field.rectangle(40, 30, walls=shapely.LineString([(25, 3), (17, 22)]))
    demand = wsn.Demand(
        [shapely.LineString(rng.uniform(0, 30, (4, 2))), shapely.Point(9, 9)], [9, 1]
    )
    scenario = wsn.Scenario(field, wsn.Sector(14, 200, 0), [(3, 3)], demand=demand)
    problem = wsn.SiteSelectionProblem(
        scenario, rng.uniform(0, 30, (7, 2)), heading=rng.uniform(0, 360, 7)
    )
    res = minimize(problem, wsn.get_algorithm(problem.default_algorithm))
    assert res.algorithm.statistics()["gap"] == 0 and len(res.X) > 2
    assert figures(problem, res.X) == pytest.approx(
        np.array(naive.non_dominated(figures(problem, EVERY[:128, :7])))
    )


def test_surpassed_sites_are_dropped_and_equal_points_merged():
    demand = wsn.Demand([(0, 0), (1, 0), (8, 0), (20, 0), (21, 0), (90, 0)])
    scenario = wsn.Scenario(wsn.Field.rectangle(99, 9), wsn.Disc(5), demand=demand)
    problem = wsn.SiteSelectionProblem(scenario, [(0, 0), (4, 0), (20, 0), (21, 0), (50, 0)])
    statistics = minimize(problem, wsn.OptimalCover()).algorithm.statistics()
    assert statistics == {"gap": 0, "reduced_sites": 2, "reduced_points": 2}
    useless = wsn.SiteSelectionProblem(scenario, [(50, 0)])
    assert minimize(useless, wsn.OptimalCover()).X.tolist() == [[False]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"objectives": ["coverage", "energy"]}, "'energy'"), ({"connected": True}, "'connected'")],
)
def test_what_cannot_be_proven_goes_to_seeded_nsga2(options, cause):
    problem = town(25, **options)
    with pytest.raises(ValueError, match=f"{cause}; use 'seeded-nsga2'"):
        minimize(problem, wsn.OptimalCover())
    algorithm = wsn.get_algorithm(problem.default_algorithm, pop_size=30)
    res = minimize(problem, algorithm, ("n_eval", 600), seed=1)
    assert problem.measure(res.X).coverage.max() > 0.95 * problem.coverage_bound()
    assert not problem.cut_off(res.X).any()


@pytest.mark.parametrize("name", [name for name in entries() if name != "age-moea2"])
def test_every_algorithm_chooses_sites_or_names_one_that_does(name):
    problem = town(25, max_cost=6)
    if name not in (*BASELINES, "optimal-cover"):
        with pytest.raises(ValueError, match="use 'optimal-cover'"):
            minimize(problem, wsn.get_algorithm(name), ("n_eval", 50))
        return
    best = minimize(problem, wsn.OptimalCover(), seed=1)
    options = {"pop_size": 20} if name in BASELINES else {}
    cold, warm = (
        minimize(problem, wsn.get_algorithm(name, sampling=X, **options), ("n_eval", n), seed=1)
        for X, n in [(None, 400), (best.X, 60)]
    )
    assert cold.X.dtype == bool and cold.X.sum(axis=1).max() <= 6
    assert 1 - cold.F[:, 0].min() > 0.85 * (1 - best.F[:, 0].min())
    assert pytest.approx(best.F) == warm.F


def test_a_warm_start_of_positions_is_refused():
    with pytest.raises(ValueError, match="a 0 or a 1 for each site"):
        minimize(town(4), wsn.OptimalCover(sampling=[3, 4, 5, 6]))


def test_sites_run_in_a_study(tmp_path):
    study = {"version": 1, "seeds": 2, "budgets": [{"evaluations": 300}]}
    study["problems"] = [{"source": town(25), "label": "town"}]
    study["algorithms"] = [{"name": "optimal-cover"}, {"name": "nsga2"}]
    runs = wsn.run_study(study, tmp_path, jobs=1, figures=False).runs.groupby("algorithm")
    assert runs.gap.max()["optimal-cover"] == 0
    assert runs.hypervolume.min()["optimal-cover"] > runs.hypervolume.max()["nsga2"] > 0
