import itertools

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from pymoo_wsn import DeploymentProblem, Disc, Field, Scenario, SiteSelectionProblem, match_targets

FIELD = Field.rectangle(10, 10)


@pytest.mark.parametrize("kind", ["rms", "total", "max"])
@pytest.mark.parametrize("reach", [None, 6])
@pytest.mark.parametrize("seed", range(4))
def test_is_the_best_of_all_permutations(kind, reach, seed):
    rng, radii = np.random.default_rng(seed), np.array([1, 1, 2, 1, 1, 1.0])
    scenario = Scenario(
        FIELD, Disc(radii), mobile=rng.uniform(0, 10, (5, 2)), new=1, max_move=reach
    )
    problem = DeploymentProblem(scenario, movement=kind)
    x = problem.repair(rng.uniform(0, 10, 12))
    orders = [o for o in map(list, itertools.permutations(range(6))) if (radii[o] == radii).all()]
    F, G = problem.score([x.reshape(-1, 2)[order].ravel() for order in orders])
    (f,), (g,) = problem.score(match_targets(problem, x))
    assert f == pytest.approx(F[(G <= 0).all(axis=1)].min(axis=0))
    assert (g <= 0).all()


def test_a_large_network_is_matched_nearly_as_well_in_neighbourhoods():
    rng = np.random.default_rng(0)
    starts = rng.uniform(0, 10, (1500, 2))
    targets = starts + rng.normal(0, 0.3, starts.shape)
    problem = DeploymentProblem(Scenario(FIELD, Disc(0.1), mobile=starts))
    x = match_targets(problem, targets.ravel())
    costs = cdist(starts, targets, "sqeuclidean")
    best = np.sqrt(costs[linear_sum_assignment(costs)].mean())
    assert sorted(x.reshape(-1, 2).tolist()) == sorted(targets.tolist())
    assert best <= problem.measure(x).movement[0] + 1e-12 < 1.02 * best


def test_a_choice_of_sites_is_refused_by_name():
    scenario = Scenario(Field.rectangle(9, 9), Disc(2))
    with pytest.raises(ValueError, match=r"match_targets moves sensors, but .* chooses sites"):
        match_targets(SiteSelectionProblem(scenario, [(1, 1), (5, 5)]), [1, 0])
