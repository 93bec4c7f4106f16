import numpy as np
import pytest
from pymoo.optimize import minimize
from scipy.spatial.distance import cdist

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.core.redeployment import covering_radii


@pytest.mark.parametrize("name", ["lloyd", "kiani-vfa"])
def test_new_sensors_do_not_start_on_a_layout_drawn_with_the_same_seed(name):
    problem = wsn.get_problem("hole-filling", seed=3)
    x = minimize(problem, wsn.get_algorithm(name), ("n_gen", 1), seed=3).X
    assert cdist(x.reshape(-1, 2), problem.scenario.stationary).min() > 0.01


def test_a_fading_sensor_covers_as_far_as_its_threshold():
    # With beta2 = 0 the chance is exp(-metres past the band's inner edge).
    sensing = wsn.Probabilistic(7, uncertainty=3, threshold=0.5, beta2=0)
    scenario = wsn.Scenario(wsn.Field.rectangle(9, 9), sensing, new=1)
    assert covering_radii(scenario) == pytest.approx([4 + np.log(2)], abs=0.01)
