"""Each release's names, arguments, flags and catalog still mean what they meant."""

import json
from pathlib import Path

import pytest
import released_interface

import pymoo_wsn as wsn

RELEASED = json.loads((Path(__file__).parent / "stored" / "v1" / "interface.json").read_text())


def each(section):
    return pytest.mark.parametrize(
        ("name", "then"), RELEASED[section].items(), ids=list(RELEASED[section])
    )


@each("signatures")
def test_a_call_binds_as_it_did(name, then):
    now = released_interface.parameters_of(getattr(wsn, name))
    assert now["positional"][: len(then["positional"])] == then["positional"]
    for parameter, default in then["defaults"].items():
        assert parameter in now["defaults"]
        assert default in ("required", now["defaults"][parameter]), parameter
    required = {p for p, default in now["defaults"].items() if default == "required"}
    assert required <= then["defaults"].keys()


@each("algorithms")
def test_an_algorithm_keeps_its_names_and_keywords(name, then):
    assert type(wsn.get_algorithm(name)) is type(wsn.get_algorithm(then["class"]))
    with pytest.raises(ValueError, match="Choose from: ") as refusal:
        wsn.get_algorithm(name, no_such_keyword=1)
    offered = str(refusal.value).split("Choose from: ")[1].rstrip(".").split(", ")
    assert {*then["keywords"], "termination", "callback", "seed", "verbose"} <= {*offered}


@each("flags")
def test_a_command_keeps_its_flags(name, then):
    assert released_interface.flags()[name].items() >= then.items()


def test_every_setting_is_still_known():
    with pytest.raises(ValueError, match="Choose from: ") as refusal:
        wsn.get_problem("relocation", no_such_setting=1)
    offered = str(refusal.value).split("Choose from: ")[1].rstrip(".").split(", ")
    assert {*RELEASED["settings"]["names"]} <= {*offered}


@each("catalog")
def test_a_catalog_entry_gives_the_same_problem(name, then):
    problem = wsn.get_problem(name)
    scenario = problem.scenario
    assert list(problem.objectives) == then["objectives"]
    assert list(problem.constraints) == then["constraints"]
    assert (problem.n_var, scenario.n_sensors) == (then["n_var"], then["sensors"])
    assert scenario.field.area == pytest.approx(then["area"], rel=1e-5, abs=0.01)
    placed = scenario.stationary.sum() + scenario.mobile.sum()
    assert placed == pytest.approx(then["start_sum"], abs=0.01)


def test_the_documented_base_class_keeps_its_import_and_hooks():
    from pymoo.optimize import minimize
    from pymoo.termination.max_gen import MaximumGenerationTermination

    from pymoo_wsn.algorithms.weighted import WeightedAlgorithm

    class Climber(WeightedAlgorithm):
        def _default_termination(self):
            return MaximumGenerationTermination(4)

        def _start(self):
            self.x = self.problem.start
            self.f = self._evaluate(self.x[None]).F[0]

        def _step(self):
            places = self.problem.repair(self.x + 0.1)[None, :2]
            assert self._fitness(self._evaluate_moves(self.x, self.f, 0, places)).shape == (1,)

    result = minimize(wsn.get_problem("relocation"), Climber(weights=[1, 1]), seed=1)
    assert result.algorithm.evaluator.n_eval == 4
