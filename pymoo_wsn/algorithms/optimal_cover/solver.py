"""The maximal covering location problem, put to HiGHS."""

import math
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from pymoo_wsn.algorithms.optimal_cover.reduction import Reduced
from pymoo_wsn.algorithms.optimal_cover.staircase import Question, Staircase
from pymoo_wsn.model.checks import Floats

_Status = highspy.HighsModelStatus
_MOST_NODES = 2**31 - 1
_SHORT_OF = 0.5  # of a step of weight: the cut-off lies this far below what is wanted
_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    # The model is reduced already. On covering problems, these cost more time than they save.
    "presolve": "off",
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 2,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    # The local search has mostly found the best choice, and only the proof is left.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Programme(NamedTuple):
    """Columns are the sites, then the points. Rows are the points, the conflicts, the budget."""

    matrix: sparse.csc_array
    limits: Floats  # the upper bounds of the rows
    worth: Floats  # of the columns
    is_whole: np.ndarray  # whether a column must be 0 or 1


def programme_of(model: Reduced) -> Programme:
    cover, count = model.cover, len(model.sites)
    ones = np.ones(len(cover.numbers))
    covers = sparse.csc_array((ones, cover.numbers, cover.starts), (len(cover.needs), count))
    posts = sparse.csr_array((np.ones(count), (model.posts, np.arange(count))))
    one, other = np.arange(count).repeat(np.diff(cover.rival_starts)), cover.rivals
    pairs = np.column_stack([one, other])[(one < other) & (model.posts[one] != model.posts[other])]
    apart = sparse.csr_array(
        (np.ones(pairs.size), pairs.ravel(), np.arange(0, pairs.size + 1, 2)), (len(pairs), count)
    )
    conflicts = sparse.vstack([posts[np.diff(posts.indptr) > 1], apart])
    needs = sparse.diags_array(cover.needs * 1.0)
    blocks = [[-covers, needs], [conflicts, None], [sparse.csr_array(cover.costs[None]), None]]
    return Programme(
        sparse.block_array(blocks, format="csc"),
        np.concatenate([np.zeros(len(cover.needs)), np.ones(conflicts.shape[0]), [model.budget]]),
        np.append(np.zeros(count), cover.weights),
        np.append(np.ones(count, bool), cover.needs > 1),
    )


class Solver:
    """Answers the questions of a staircase, and writes what it learns into it."""

    def __init__(self, stairs: Staircase) -> None:
        self._stairs, self._model = stairs, stairs.model
        self._programme = programme_of(stairs.model)
        self._relaxed: highspy.Highs | None = None

    def relax(self, question: Question, seconds: float) -> None:
        """Solve with parts of sites allowed, from the basis of the last such solution."""
        model, programme, stairs = self._model, self._programme, self._stairs
        if self._relaxed is None:
            self._relaxed = _highs(programme._replace(is_whole=programme.is_whole & False))
        highs = self._relaxed
        highs.changeRowBounds(len(programme.limits) - 1, -math.inf, question.budget)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() != _Status.kOptimal:
            return
        solution = highs.getSolution()
        stairs.cap(question.budget, -highs.getObjectiveValue())
        stairs.add(np.array(solution.col_value[: len(model.sites)]) > 1 - 1e-6)

    def solve(self, question: Question, seconds: float, nodes: float) -> int:
        """Branch and bound, for at most these `seconds` and `nodes`. Returns the nodes it took."""
        model, programme, stairs = self._model, self._programme, self._stairs
        highs = _highs(programme._replace(limits=np.append(programme.limits[:-1], question.budget)))
        cut_off = question.wanted - _SHORT_OF * model.weight_step
        highs.setOptionValue("objective_bound", -cut_off)
        highs.setOptionValue("mip_abs_gap", _SHORT_OF * model.weight_step)
        highs.setOptionValue("time_limit", seconds)
        highs.setOptionValue("mip_max_nodes", int(min(nodes, _MOST_NODES)))
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            stairs.add(np.array(highs.getSolution().col_value[: len(model.sites)]) > 0.5)
        # What was cut off is not in HiGHS's own bound.
        if status in (_Status.kInfeasible, _Status.kObjectiveBound):
            stairs.cap(question.budget, cut_off)
        elif status in (_Status.kOptimal, _Status.kTimeLimit, _Status.kSolutionLimit):
            stairs.cap(question.budget, max(-info.mip_dual_bound, cut_off))
        return max(int(info.mip_node_count), 1)

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_relaxed": None}


def _highs(programme: Programme) -> highspy.Highs:
    highs, lp, matrix = highspy.Highs(), highspy.HighsLp(), programme.matrix
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = -programme.worth
    lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.ones(lp.num_col_)
    lp.row_lower_, lp.row_upper_ = np.full(lp.num_row_, -math.inf), programme.limits
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    if programme.is_whole.any():
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        lp.integrality_ = [kinds[is_whole] for is_whole in programme.is_whole.tolist()]
    highs.passModel(lp)
    return highs
