"""What the scripts of report.html get to know of a demand, and of what stays uncovered."""

from typing import Any

import numpy as np

from pymoo_wsn.io.reading import counted
from pymoo_wsn.io.results.plan import in_input_coordinates
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.io.results.uncovered import places_of, uncovered_items
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.report import geometry, labels, style
from pymoo_wsn.report.demand_view import DemandView, Group
from pymoo_wsn.report.page_tables import Tables, packed
from pymoo_wsn.report.scene import Scene

MOST_LISTED = 100  # uncovered items, for each solution
_MOST_EXACT = 1500  # polygons times solutions; each exact share takes a few milliseconds


def demand_data(
    result: ResultData, rows: Any, scenes: list[Scene], view: geometry.Extent, tables: Tables
) -> dict[str, Any]:
    """The demand and, for the solutions `rows`, which points are covered and what is missed."""
    demand, corner = DemandView(scenes[0].roster, view), (view[0], view[2])

    def stored(group: Group) -> dict[str, Any]:
        return {
            "corners": [packed(corners - corner, "<f4") for corners in group.corners],
            "width": style.demand_width(group.level) * 4 / 3,
            "fills": {state: style.demand_fill(state, group.level) for state in ("met", "unmet")},
            "label": group.label,
        }

    order = np.argsort(-demand.widths, kind="stable")  # Small dots lie on top.
    return {
        "corner": corner,  # Offsets from it need only half the digits.
        "points": packed(demand.points[order] - corner, "<f4"),
        "widths": packed(demand.widths[order], "<f4"),
        "pointKeys": demand.point_keys,
        "met": tables.add_bits([demand.met(scene)[order] for scene in scenes]),
        "lines": [*map(stored, demand.lines)],
        "areas": [*map(stored, demand.areas)],
        "uncovered": _uncovered(result, rows, scenes, demand),
    }


def _uncovered(
    result: ResultData, rows: Any, scenes: list[Scene], view: DemandView
) -> dict[str, Any]:
    """For each solution, a sentence, and the items that miss the most weight."""
    demand = result.site.scenario.demand
    assert demand is not None
    is_exact = len(demand.polygons.items) * len(rows) <= _MOST_EXACT
    sentences, lists = [], []
    for row, scene in zip(rows, scenes, strict=True):
        is_scored = is_exact or row == result.chosen
        shares = (
            result.problem.demand_covered(result.X[row])
            if is_scored
            else view.estimated_shares(scene)
        )
        missed, short = demand.weights * (1 - shares), uncovered_items(demand, shares)
        listed = short[:MOST_LISTED]
        sentences.append(_sentence(len(short), missed, demand.weights, is_scored))
        lists.append((listed, shares[listed]))
    items = np.unique(np.concatenate([listed for listed, _ in lists]))
    places = places_of(demand, items)
    return {
        "sentences": sentences,
        "listed": [packed(items.searchsorted(listed), "<i4") for listed, _ in lists],
        "shares": [packed(shares, "<f4") for _, shares in lists],
        "names": [result.site.demand_names[item] for item in items],
        "weights": [labels.number(weight) for weight in demand.weights[items]],
        "places": packed(places),
        "inputPlaces": packed(in_input_coordinates(result.site, places)),
    }


def _sentence(count: int, missed: Floats, weights: Floats, is_exact: bool) -> str:
    if not count:
        return "All of the demand is covered." if is_exact else "No sample of it is uncovered."
    sentence = (
        f"{count:,} of {counted(len(weights), 'item')} {'is' if count == 1 else 'are'} not "
        f"fully covered, which leaves a weight of {labels.number(missed.sum())} out of "
        f"{labels.number(weights.sum())}."
    )
    if count > MOST_LISTED:
        sentence += f" These {MOST_LISTED} miss the most; uncovered.csv has all for the chosen one."
    return sentence + ("" if is_exact else " The shares are estimated on samples.")
