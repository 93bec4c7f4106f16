import itertools
import json

import numpy as np
import pandas as pd
import pytest

import pymoo_wsn as wsn
from pymoo_wsn.cli import summary
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.scenarios.site import Candidates, Site
from pymoo_wsn.planning.assessment import assess_result, assess_site

FIELD = wsn.Field.rectangle(100, 20)
DEMAND = wsn.Demand([(10, 10), (20, 10), (50, 10), (90, 10), (99, 0)], [1, 2, 4, 8, 1])
PLACES = np.array([(15, 10), (15, 10), (50, 12), (88, 10), (30, 10.0)])
SITES = Candidates(PLACES, cost=np.array([1, 3, 2.5, 4, 1]), radius=np.array([2, 6, 3, 3, 10.5]))
IDS = ("small", "large", "=mid", "east", "hill")


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    for drawing in ("pictures.front_png", "pictures.deployment_png", "page.report_html"):
        monkeypatch.setattr(f"pymoo_wsn.report.{drawing}", lambda result: b"")


def site(projection=None, **scenario):
    scenario = wsn.Scenario(FIELD, wsn.Disc(3), demand=DEMAND, **scenario)
    ids = ("old",) * scenario.n_sensors + IDS
    return Site(scenario, ids, projection, candidates=SITES)


def text(result):
    facts = assess_result(result)
    return "\n".join(summary.of_front(result, facts) + summary.of_plan(result, facts))


def test_the_front_is_that_of_brute_force_and_is_called_optimal():
    covers = np.linalg.norm(PLACES[:, None] - DEMAND.geometry, axis=2) <= SITES.radius[:, None]
    choices = np.array(list(itertools.product([False, True], repeat=5)))
    choices = choices[~choices[:, :2].all(axis=1)]
    pairs = sorted(zip(choices @ SITES.cost, -((choices @ covers) @ DEMAND.weights), strict=True))
    best = [(c, -w) for n, (c, w) in enumerate(pairs) if all(w < v for _, v in pairs[:n])]
    result = wsn.optimize_site(site())
    assert list(zip(result.front.cost, 16 * result.front.coverage, strict=True)) == best
    assert "Proof          optimal" in text(result)


def test_a_front_that_is_not_proven_gives_its_gap_and_never_reads_optimal():
    rng = np.random.default_rng(0)
    demand = wsn.Demand(rng.uniform(0, 20, (300, 2)), rng.integers(1, 9, 300))
    scenario = wsn.Scenario(FIELD, wsn.Disc(3), demand=demand)
    many = Site(scenario, candidates=Candidates(rng.uniform(0, 20, (80, 2))))
    result = wsn.optimize_site(many, evaluations=10)
    assert result.run["details"]["gap"] > 0
    assert "Proof          gap of" in text(result) and "optimal" not in text(result)
    assert "Proof" not in text(wsn.optimize_site(site(), "nsga2", evaluations=100))


def test_the_default_plan_spends_a_budget_and_reaches_a_coverage_cheaply():
    assert wsn.optimize_site(site(), max_cost=6.5).plan["id"].tolist() == ["=mid", "east"]
    assert wsn.optimize_site(site(), min_coverage=0.5).plan["id"].tolist() == ["east"]
    assert wsn.optimize_site(site(), max_cost=0).plan.empty


def test_the_default_plan_builds_something():
    result = wsn.optimize_site(
        site(radio=wsn.Radio((0, 0))), objectives="coverage,cost,energy", evaluations=300
    )
    assert result.run["algorithm"] == "seeded-nsga2" and result.x.any()


@pytest.mark.parametrize("projection", [None, Projection("EPSG:4326", (14.4, 50.1))])
def test_the_folder_reopens_and_every_solution_can_be_picked(tmp_path, projection):
    result = wsn.optimize_site(site(projection, stationary=[(10, 10)], radio=wsn.Radio((0, 0))))
    result.save(tmp_path)
    assert json.loads((tmp_path / "run.json").read_text())["format_version"] == 2
    stored = wsn.read_result(tmp_path)
    assert (stored.X == result.X).all() and stored.front.equals(result.front)
    for row in range(len(stored.X)):
        stored.pick(row).save()
        assert pd.read_csv(tmp_path / "plan.csv").cost.sum() == stored.front.cost[row]
    picked = stored.pick(max_cost=5)
    assert picked.plan[["id", "cost", "radius"]].to_numpy().tolist() == [
        ["old", 0, 3],
        ["east", 4, 3],
        ["hill", 1, 10.5],
    ]
    assert picked.uncovered.weight.tolist() == [4, 1]
    assert assess_result(picked)["plan"]["first_to_die"]["id"] in ("east", "hill")
    assert "Sites          2 of 5: east, hill" in text(picked)


def test_a_choice_of_nothing_is_a_plan_too(tmp_path):
    nothing = wsn.optimize_site(site(radio=wsn.Radio((0, 0), range=200))).pick(0)
    nothing.save(tmp_path)
    assert "0 of 5: none" in text(nothing) and wsn.read_result(tmp_path).plan.empty


@pytest.mark.parametrize("row", ["1,east,88.0,10.0,3", "99,east,0,0,3", "1,east"])
def test_an_edited_choice_is_refused(tmp_path, row):
    wsn.optimize_site(site()).save(tmp_path)
    with (tmp_path / "solutions.csv").open("a") as stream:
        stream.write(row)
    with pytest.raises(ValueError, match=r"solutions\.csv cannot be used"):
        wsn.read_result(tmp_path)


@pytest.mark.parametrize(
    ("scenario", "request_", "cause"),
    [
        ({}, {"min_coverage": 1}, "all of them together cover at most 93.8 %"),
        ({}, {"min_coverage": 0.75, "max_cost": 5}, "--max-cost binds: .* at a cost of 6.5"),
        ({"min_spacing": 40}, {"min_coverage": 0.75}, "--min-spacing binds: .* cost of 6.5"),
        (
            {"radio": wsn.Radio((0, 10), range=21)},
            {"min_coverage": 0.5, "connected": True},
            "--connected binds: .* at a cost of 4",
        ),
    ],
)
def test_an_unmet_request_names_its_cause(scenario, request_, cause):
    result = wsn.optimize_site(site(**scenario), evaluations=400, **request_)
    assert not result.met and "is not met" in result.notes[0] and "optimal:" not in text(result)
    assert pd.Series(result.notes).str.contains(cause).any(), result.notes


def test_evaluate_measures_what_stands_beside_what_all_sites_would_cover():
    facts = assess_site(site(stationary=[(10, 10)]))[0]
    assert (facts["coverage"], facts["coverage_bound"]) == (1 / 16, 15 / 16)
    assert assess_site(site())[0]["coverage"] == 0


@pytest.mark.parametrize("add", [2, "auto"])
def test_new_sensors_are_refused_by_name(add):
    with pytest.raises(ValueError, match="--add does not apply"):
        wsn.optimize_site(site(), add=add, min_coverage=0.5)


def test_the_health_of_a_choice_goes_by_the_numbers_of_the_sites():
    places = [(3, 9), (10, 5), (20, 5), (45, 5)]
    site = wsn.load_site(field="50x10", radius=5, sites=places, sink=(0, 5), radio_range=12)
    for subject in (site, site.problem()):
        health = wsn.network_health(subject, [0, 1, 1, 1])
        assert (health.isolated, health.cut_nodes, health.busiest_relay) == ((3,), {1: 1}, (1, 1))
    with pytest.raises(ValueError, match="chooses no site"):
        wsn.network_health(site, [0, 0, 0, 0])
    with pytest.raises(ValueError, match="no sensors"):
        wsn.network_health(site)
