"""FrontTracer: follow the front by its gradients."""

from typing import TYPE_CHECKING, Unpack

import numpy as np
from pymoo.core.termination import Termination

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.front_tracer import layouts
from pymoo_wsn.algorithms.front_tracer.descent import Descent
from pymoo_wsn.algorithms.front_tracer.effort import (
    WHOLE_UP_TO,
    DefaultBudget,
    can_hop,
    expected_evaluations,
    most_poses,
)
from pymoo_wsn.algorithms.front_tracer.landscape import Landscape
from pymoo_wsn.algorithms.front_tracer.ledger import Ledger, Spent
from pymoo_wsn.algorithms.front_tracer.opening import Opening
from pymoo_wsn.algorithms.front_tracer.poses import PoseSearch
from pymoo_wsn.algorithms.front_tracer.search import IteratedSearch, improve_front
from pymoo_wsn.algorithms.front_tracer.stacking import StackedSearch, stacks_of
from pymoo_wsn.algorithms.front_tracer.starts import Starts
from pymoo_wsn.algorithms.front_tracer.stepped import climbed
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.matching import Matcher
from pymoo_wsn.operators.sampling import WarmStart, warm_start

if TYPE_CHECKING:
    from pymoo_wsn.algorithms.front_tracer.pool import PoolSearch

_TILE = 160  # sensors matched at a time
_DRAWN = 20  # layouts, where the warm start is a pymoo Sampling
_WARM_STEPS = 12  # generations on a warm start before the opening
_ESTIMATE_SHARE = 0.05  # of the budget: a gradient that costs more to estimate does not pay
_POSE_SHARE = 0.4  # of the budget, for the table of poses
_POSE_SHARE_IF_FLAT = 0.5
_FEWEST_POSES = 4  # for each sensor: a smaller table does not pay


class FrontTracer(ArchiveAlgorithm):
    """Gradient descent on every objective, with matching, continuation and perturbations.

    It opens by tracing the front from the start layout to free movement and back, and then
    improves it for as long as the budget lasts. It has nothing to tune.

    Args:
        archive_size: The most solutions in the returned front.
        sampling: A warm start: one solution, (n, n_var) of them such as an earlier `res.X`, a
            pymoo Population or a Sampling. Each is scored first, so the result is no worse.

    Raises:
        ValueError: If the problem is not a `DeploymentProblem`, or `sampling` does not fit it.

    Example:
        >>> problem = wsn.get_problem("placement", new=10)
        >>> res = minimize(problem, wsn.FrontTracer(), ("n_eval", 300), seed=1)
        >>> round(float(problem.measure(res.X).coverage[0]), 3)
        0.314
    """

    max_warm_layouts = np.inf
    turns_sensors = True

    def __init__(
        self,
        archive_size: int = 200,
        *,
        sampling: WarmStart | None = None,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(archive_size, **options)
        self.sampling = sampling

    def _default_termination(self) -> Termination:
        return DefaultBudget(self.problem)

    def _start(self) -> None:
        problem, rng = self.problem, self.random_state
        budget = expected_evaluations(problem, self._limits)
        self.landscape = landscape = Landscape(problem, _ESTIMATE_SHARE * budget)
        matches = landscape.moves or "max_move" in problem.constraints
        self._matcher = Matcher(problem, _TILE) if matches else None
        if self.sampling is not None:
            self._evaluate(warm_start(problem, self.sampling, rng, _DRAWN))
        # A warm start is improved first, so that a short run is not all spent on the opening.
        self._warm_steps = 0 if self.sampling is None else _WARM_STEPS
        best = self.front.entries[0].x if self._warm_steps else None
        first = layouts.first_layout(problem, rng)
        self._evaluate(first[None])
        self._starts = Starts(problem, self._tabulate_poses(min(budget, self._remaining)))
        self._opening = Opening(problem, landscape, first, budget)
        self._search: IteratedSearch | PoolSearch = IteratedSearch(best, is_settled=best is None)
        self._stacks = None
        if landscape.coverage in range(problem.n_obj) and len(members := stacks_of(problem)):
            self._stacks = StackedSearch(problem, members, FrontTracer(), budget)

    def _step(self) -> None:
        descent = Descent(
            self.problem,
            self.landscape,
            self._matcher,
            self._starts,
            self._ledger(),
            self.random_state,
        )
        try:
            if self._opening.legs and not self._warm_steps:
                self._opening.advance(descent)
                if not self._opening.legs:
                    descent.offer()
                    has_choice = self.sampling is not None or self.landscape.sightlines
                    x = self.front.entries[0].x if has_choice else self._opening.x
                    self._search = self._search_from(x)
            elif self._stacks and self._stacks.is_due(descent, self.front, self.evaluator.n_eval):
                self._stacks.advance(descent, self.front)
            elif climbed(descent, self.front):
                pass
            elif self.problem.n_obj > 1:
                improve_front(descent, self.front)
            else:
                self._search.advance(descent, self.front)
        except Spent:
            pass
        descent.offer()
        self._warm_steps = max(self._warm_steps - 1, 0)
        has_known_ideal = self.problem.is_plain and not self.landscape.learned
        if has_known_ideal and self.front.violation == 0 and not self.front.values.any():
            self._finish()

    def _search_from(self, x: Floats) -> "IteratedSearch | PoolSearch":
        problem = self.problem
        if problem.n_obj > 1 or problem.scenario.n_free > WHOLE_UP_TO or not can_hop(problem):
            return IteratedSearch(x)
        from pymoo_wsn.algorithms.front_tracer.pool import PoolSearch

        return PoolSearch(x)

    def _tabulate_poses(self, budget: float) -> PoseSearch | None:
        problem, rng = self.problem, self.random_state
        share = _POSE_SHARE_IF_FLAT if self.landscape.is_flat else _POSE_SHARE
        rows = min(int(share * budget), most_poses(problem))
        if self.landscape.coverage is None or rows < _FEWEST_POSES * problem.scenario.n_sensors:
            return None
        if (targets := problem.metrics.coverage_term.targets(rng)) is None:
            return None
        search = PoseSearch
        if self.landscape.is_flat and not problem.scenario.sensing.is_directional:
            from pymoo_wsn.algorithms.front_tracer import chains, swaps

            is_chained = problem.connected and problem.scenario.n_sensors <= chains.MOST_NODES
            search = chains.ChainSearch if is_chained else swaps.SwapSearch
        poses = search(problem, targets, rows, rng)
        self._charge(poses.evaluations)
        return poses

    def _ledger(self) -> Ledger:
        return Ledger(
            charge=self._charge,
            remaining=lambda: self._remaining,
            is_spent=lambda: self._spent,
            evaluate=self._evaluate,
            evaluate_moves=self._evaluate_moves,
            offer=self._offer,
        )
