"""Warnings about what a front or a plan does that its figures alone would hide."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from pymoo_wsn.io.reading import counted
from pymoo_wsn.io.results import measuring, plan
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.metrics.obstacles import can_cut_off
from pymoo_wsn.report.labels import metres, percent_for, radio_stoppers, routed_measures

# Sensors this close, as a share of the smallest sensing radius, stand in one place.
_SAME_PLACE = 0.02
_LOW_KNEE = 0.5  # of the best coverage
_IDS_SHOWN = 5


def all_notes(result: ResultData) -> tuple[str, ...]:
    """The notes of the run, and then the warnings."""
    return (*result.run_notes, *warnings(result))


def warnings(result: ResultData) -> list[str]:
    """Sentences about the front as a whole, and then about the chosen solution."""
    kinds = (_cut_off, _low_knee, _carried_in, _broken_network, _stacked, _limit_on_an_average)
    return [line for kind in kinds for line in kind(result)]


def _cut_off(result: ResultData) -> Iterator[str]:
    count, total = int(result.cut_off.sum()), len(result.X)
    if not count:
        return
    where = f"{count} of the {total} solutions" if total > 1 else "this solution"
    lost = routed_measures(result.quantities)
    line = f"Sensors are cut off from the sink in {where}, so the {lost} is undefined there."
    if result.cut_off[result.chosen] and total > 1:
        line += f" The chosen solution, {result.chosen}, is one of them."
    if result.problem.connected is False:
        line += " --connected rules such solutions out."
    if stops := radio_stoppers(result.site.scenario).capitalize():
        line += f" {stops} stop the radio, unless --wall-loss gives the decibels that one costs."
    yield line


def _low_knee(result: ResultData) -> Iterator[str]:
    """Where several objectives favour few sensors, they outvote coverage."""
    coverage, wanted = result.front["coverage"], result.site.options.get("min_coverage")
    chosen, best = coverage.iloc[result.chosen], coverage.max()
    if chosen >= _LOW_KNEE * best or result.limits or wanted is not None:
        return
    if result.chosen == result.default_choice():
        yield (
            f"Solution {result.chosen} is the knee of all objectives, but covers only "
            f"{percent_for(result.problem, chosen)} where the front reaches "
            f"{percent_for(result.problem, best)}. pick --min-coverage chooses another."
        )


def _carried_in(result: ResultData) -> Iterator[str]:
    scenario = result.site.scenario
    polygon = scenario.field.polygon
    outside = np.flatnonzero(~shapely.intersects_xy(polygon, *scenario.mobile.T))
    gaps = shapely.distance(polygon, shapely.points(scenario.mobile[outside]))
    far = [i for i in np.argsort(-gaps, kind="stable") if gaps[i] >= plan.LEAST_MOVE]
    if not far:
        return
    ids = [result.site.ids[len(scenario.stationary) + outside[i]] for i in far[:_IDS_SHOWN]]
    moves = [f"{name} in by {metres(gaps[i])} or more" for name, i in zip(ids, far, strict=False)]
    others = len(far) - len(ids)
    rest = f", and {others:,} more" if others else ""
    mend = "--inside-only" if others else f"--inside-only or --failed {','.join(ids)}"
    one = len(far) == 1
    yield (
        f"{counted(len(far), 'mobile sensor')} {'stands' if one else 'stand'} outside the field. "
        f"Every solution carries {', '.join(moves)}{rest}. "
        f"To leave {'it' if one else 'them'} out, give {mend}."
    )


def _broken_network(result: ResultData) -> Iterator[str]:
    standing = measuring.without_new(result.site.scenario)
    if standing is None or not can_cut_off(standing):
        return
    scenario, x = result.problem.deployed(result.x)
    if Network(scenario).gap(x)[0] <= 0:
        return
    if Network(standing).gap(measuring.start_solution(standing))[0] > 0:
        return
    from pymoo_wsn.metrics.health import network_health

    isolated = len(network_health(scenario, x).isolated)
    can_ask = result.problem.connected is False
    yield (
        f"The network is connected at the start, but solution {result.chosen} breaks it and "
        f"isolates {isolated} of the {scenario.n_sensors} sensors."
        + (" --connected prevents this." if can_ask else "")
    )


def _stacked(result: ResultData) -> Iterator[str]:
    scenario, layout = result.site.scenario, result.layout()
    positions = layout.positions
    if len(positions) < 2:
        return
    radii = scenario.radii if layout.radii is None else layout.radii
    places = _places(positions, _SAME_PLACE * radii.min())
    # Sensors that the user has put side by side, and that stay there, are no news.
    sent = plan.move_lengths(scenario, layout) >= plan.LEAST_MOVE
    sent[scenario.n_sensors - scenario.new :] = True
    sizes = np.bincount(places)
    shared = sizes[np.intersect1d(places[sent], np.flatnonzero(sizes > 1))]
    if not len(shared):
        return
    who = "the" if shared.sum() == len(positions) else f"{shared.sum():,} of the"
    where = f"only {len(shared):,} places, up to {shared.max():,} together"
    cause = f"k = {scenario.k} counts each of them, but one" if scenario.k > 1 else "One"
    yield (
        f"In solution {result.chosen}, {who} {len(positions):,} sensors stand in "
        f"{where if len(shared) > 1 else 'one place'}. {cause} accident can destroy all the "
        "sensors of a place." + " --min-spacing keeps them apart." * (scenario.min_spacing is None)
    )


def _places(positions: np.ndarray, tolerance: float) -> np.ndarray:
    """(n,) a number for each sensor, which it shares with those within about `tolerance`."""
    # One point per small cell, because a heap of n sensors has n squared close pairs.
    cell = tolerance / 4
    cells, cell_of = np.unique(np.round(positions / cell), axis=0, return_inverse=True)
    pairs = KDTree(cells).query_pairs(tolerance / cell, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(cells), len(cells)))
    return connected_components(links, directed=False)[1][cell_of.ravel()]


def _limit_on_an_average(result: ResultData) -> Iterator[str]:
    limit = result.limits.get(result.move_measure or "")
    if limit is None or result.movement not in ("rms", "mean"):
        return
    longest = plan.move_lengths(result.site.scenario, result.layout()).max()
    mend = f" To limit every move, run optimize with --max-move {limit:g}."
    yield (
        f"The limit of {limit:g} m is on the {result.movement} of the moves, not on each move. "
        f"The longest move of solution {result.chosen} is {metres(longest)}."
        + (mend if longest > limit > 0 else "")
    )
