"""`n_eval` is the work that was done, counted here at the kernels and not by the algorithm."""

import pytest
from contract import EVENT_ALGORITHMS, build, problem_of

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.core.archive import Archive
from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.kiani2023 import fred
from pymoo_wsn.algorithms.registry import entries
from pymoo_wsn.algorithms.soleimanzadeh2010.steering import EventSwarm
from pymoo_wsn.kernels import coevolution, hopping
from pymoo_wsn.metrics import soft, squares  # noqa: F401  (so that their classes are found)
from pymoo_wsn.metrics.base import Coverage


def family(kind):
    return [kind, *(member for child in kind.__subclasses__() for member in family(child))]


@pytest.fixture
def work(monkeypatch):
    """Each scored layout, gradient, one-sensor update and local fitness adds 1 to its sum."""
    counts, reading = [], []

    def count(owner, name, size):
        original = getattr(owner, name)

        def counted(*arguments):
            counts.append(0 if reading else size(*arguments))
            return original(*arguments)

        monkeypatch.setattr(owner, name, counted)

    sizes = {
        "_totals": lambda metric, rows: len(rows),
        "_marginal": lambda metric, x, who, spots: len(spots) - 1,  # The first is where it stands.
        "with_gradient": lambda metric, x: 1,
    }
    for kind in {*family(Coverage), soft.SoftCoverage} - {Coverage}:
        for name in sizes.keys() & vars(kind).keys():
            count(kind, name, sizes[name])
    count(wsn.EventCoverageProblem, "_evaluate", lambda problem, X, out: len(X))
    count(EventSwarm, "remember", lambda swarm, distances: len(distances))
    count(coevolution, "evolve", lambda raster, pool, *rest: len(pool) + rest[-2] * rest[-1])
    count(fred, "wish_to_move", lambda gains, distances: len(gains))

    # This kernel counts for itself, which test_front_tracer_starts.py checks.
    hop = hopping.hop
    monkeypatch.setattr(hopping, "hop", lambda *task: counts.append((out := hop(*task))[2]) or out)

    # Reading the front scores its estimated members again, which is for the result alone.
    members = Archive._members.fget

    def read(archive):
        reading.append(archive)
        shown = members(archive)
        reading.pop()
        return shown

    monkeypatch.setattr(Archive, "_members", property(read))
    return counts


def counted_evaluations(name, case):
    generations = 20 if name == "front-tracer" else 4
    algorithm = build(name).setup(problem_of(case), termination=("n_gen", generations), seed=1)
    while algorithm.has_next():
        algorithm.next()
    return algorithm.evaluator.n_eval


# OptimalCover counts the work of its solver, which no kernel of ours does.
@pytest.mark.parametrize("name", [name for name in entries() if name != "optimal-cover"])
@pytest.mark.parametrize("cases", [("plain", "events"), ("rastered", "awkward events")])
def test_n_eval_is_the_work_done(name, cases, work):
    assert counted_evaluations(name, cases[name in EVENT_ALGORITHMS]) == sum(work) > 0


def test_an_algorithm_that_charges_a_quarter_of_its_samples_is_caught(work, monkeypatch):
    charge, calls = ArchiveAlgorithm._charge, []

    def cheap(algorithm, count):
        calls.append(count)
        return charge(algorithm, count) if count > 1 or len(calls) % 4 == 0 else count

    monkeypatch.setattr(ArchiveAlgorithm, "_charge", cheap)
    assert counted_evaluations("front-tracer", "plain") < sum(work) / 2
