import moocore
import naive
import numpy as np
import pytest
from pymoo.core.termination import TerminateIfAll, TerminateIfAny
from pymoo.termination import get_termination
from pymoo.termination.default import DefaultMultiObjectiveTermination
from scipy.spatial.distance import cdist

from pymoo_wsn import DeploymentProblem, Disc, Field, Radio, Scenario
from pymoo_wsn.algorithms.core.archive import Archive
from pymoo_wsn.algorithms.core.budget import limits_of

SCENARIO = Scenario(Field.rectangle(9, 9), Disc(2), mobile=[(1, 1)], radio=Radio((0, 0)))


def filled(F, size=1000, CV=None):
    problem = DeploymentProblem(
        SCENARIO, ["movement", "energy", "coverage", np.sum][: F.shape[1]], min_coverage=0
    )
    archive, CV = Archive(problem, size), np.zeros(len(F)) if CV is None else np.array(CV, float)
    for rows in np.array_split(np.arange(len(F)), 7):
        archive.add(F[rows][:, [0, 0]], F[rows], CV[rows], CV[rows, None])
    return archive


@pytest.mark.parametrize("n_obj", [1, 2, 3])
def test_keeps_exactly_the_non_dominated_with_ties_and_without_nan(n_obj):
    F = np.random.default_rng(0).integers(0, 30, (300, n_obj)).astype(float)
    archive = filled(np.vstack([np.full(n_obj, np.nan), F]))
    assert list(map(tuple, archive.F.tolist())) == naive.non_dominated(F)
    assert (archive.X[:, 0] == archive.F[:, 0]).all()


def test_feasible_comes_first_and_else_the_least_violation():
    F = np.array([[0, 0], [1, 1], [2, 2], [3, 3], [0, 0.0]])
    assert filled(F, CV=[3, 1, 2, 5, 4]).F.tolist() == [[1, 1]]
    assert filled(F, CV=[3, 1, 0, 0, 4]).F.tolist() == [[2, 2]]


@pytest.mark.parametrize("n_obj", [2, 3, 4])
def test_thinning_keeps_the_ends_and_beats_a_random_choice(n_obj):
    F = np.abs(np.random.default_rng(0).normal(size=(900, n_obj)))
    F = 1 - F / np.linalg.norm(F, axis=1, keepdims=True)
    kept = filled(F, size=30).F
    assert len(kept) == 30
    assert (kept.min(axis=0) == F.min(axis=0)).all()

    def worth(front):
        """Hypervolume up to three objectives and spread beyond, as the archive thins."""
        if n_obj > 3:
            return -cdist(F, front).min(axis=1).max()
        return moocore.hypervolume(front, ref=[1.1] * n_obj)

    assert worth(kept) > max(map(worth, np.split(F, 30)))


def test_an_estimate_is_shown_with_the_problems_own_score():
    problem, x = DeploymentProblem(SCENARIO), np.array([[4.0, 5]])
    archive = Archive(problem, 5)
    archive.add(x, problem.evaluate(x) + 1e-3, np.zeros(1))
    assert (problem.evaluate(x) == archive.F).all()


def test_limits_are_found_inside_combined_terminations():
    few, many = get_termination("n_eval", 10), get_termination("n_eval", 99)
    assert limits_of(TerminateIfAny(many, few, get_termination("time", 5))) == (10, np.inf, 5)
    assert limits_of(TerminateIfAll(many, few)).evaluations == 99
    assert limits_of(DefaultMultiObjectiveTermination(n_max_gen=7, n_max_evals=8))[:2] == (8, 7)
