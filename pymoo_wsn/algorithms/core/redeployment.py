"""What the algorithms share in which one layout changes round by round."""

import numpy as np

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.operators.sampling import sample_around_start
from pymoo_wsn.problems.deployment import DeploymentProblem


def first_layout(problem: DeploymentProblem, warm: Floats, rng: np.random.Generator) -> Floats:
    """(n_var,) the first row of `warm`, or else the start with new sensors at random points."""
    if len(warm):
        return warm[0]
    return sample_around_start(problem, 1, stream_for_new_sensors(problem.scenario, rng))[0]


def stream_for_new_sensors(scenario: Scenario, rng: np.random.Generator) -> np.random.Generator:
    """A random layout may share the run's seed, and `rng` would put new sensors right on it."""
    return np.random.default_rng(rng.integers(2**63)) if scenario.new else rng


def cost_of_a_metre(problem: DeploymentProblem) -> float:
    """The movement objective, in the units of F, when every mobile sensor goes one metre."""
    metres = problem.metrics.movement.combined(np.ones((1, len(problem.scenario.mobile))))
    return float(metres[0]) / problem.scales["movement"]


def covering_radii(scenario: Scenario) -> Floats:
    """(n_sensors,) how far each sensor covers on its own: to the threshold, where sensing fades."""
    return scenario.sensing.covering_radii(scenario.radii)
