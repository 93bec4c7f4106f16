"""A demand as the picture and the page draw it: by weight, and by whether it is covered."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand import LINES, POLYGONS
from pymoo_wsn.model.demand_samples import least_spacing, samples
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.report import geometry, labels
from pymoo_wsn.report.scene import Scene

if TYPE_CHECKING:
    from pymoo_wsn.metrics.detector import Detector

MOST_POINTS = 250_000  # that are drawn
_INK = 0.1  # the share of the map that the points would fill side by side
_WIDEST = 1 / 36  # of the map's side, for the heaviest point
_LEVELS = 6  # of weight per metre, or per square metre
_DETAIL = 1 / 10_000  # of the map's side, by which an outline may be simplified
_SAMPLES = 100_000  # on which shares are estimated


class Group(NamedTuple):
    """Lines or polygons of about one density."""

    level: float  # from 0 for the lightest to 1 for the heaviest
    corners: list[Floats]  # of each line, or of each ring
    label: str  # for the legend, on the lightest and the heaviest; else empty


class DemandView:
    """The demand of `roster`, on a map that shows `view`.

    Attributes:
        points: (p, 2) the points that are drawn.
        widths: (p,) their diameters as shares of the map's side. Area is in proportion to weight.
        point_keys: The label and the width of the dots that explain this, if weights differ.
        lines: The lines, from the lightest on.
        areas: The polygons likewise.
    """

    def __init__(self, roster: Scenario, view: geometry.Extent) -> None:
        assert roster.demand is not None
        self._roster, self._demand = roster, roster.demand
        self._side = math.sqrt((view[1] - view[0]) * (view[3] - view[2]))
        parts = self._demand.points
        weights = self._demand.weights_of(parts)
        kept = _at_most(MOST_POINTS, weights)
        self.points, weights = parts.shapes[kept], weights[kept]
        heaviest = weights.max(initial=0) or 1.0
        widest = min(math.sqrt(4 / math.pi * _INK * heaviest / (weights.sum() or 1)), _WIDEST)
        self.widths = widest * np.sqrt(weights / heaviest)
        marks = {
            float(f"{w:.2g}") for w in (heaviest, max(weights.min(initial=1e300), heaviest / 9))
        }
        self.point_keys = [
            (f"weight {labels.number(weight)}", widest * math.sqrt(weight / heaviest))
            for weight in (sorted(marks, reverse=True) if len(weights) and len(marks) > 1 else ())
        ]
        self.lines, self.areas = list(self._groups(LINES)), list(self._groups(POLYGONS))

    def met(self, scene: Scene) -> NDArray[np.bool_]:
        """(p,) whether each of `points` is covered; with no threshold, from a chance of a half."""
        if not (len(self.points) and len(scene.numbers)):
            return np.zeros(len(self.points), bool)
        return _credits(self._point_detector, scene) >= 0.5

    def estimated_shares(self, scene: Scene) -> Floats:
        """(n_items,) the covered share of each item, counted on samples of lines and polygons."""
        parts, detector = self._sampled
        covered = parts.shares * _credits(detector, scene)
        return np.bincount(parts.items, covered, len(self._demand)).astype(float)

    @cached_property
    def _point_detector(self) -> "Detector":
        return self._detector(self.points)

    @cached_property
    def _sampled(self) -> tuple[Any, "Detector"]:
        demand = self._demand
        parts = samples(demand, least_spacing(demand, _SAMPLES) or 1.0, demand.bounds)
        return parts, self._detector(parts.shapes)

    def _detector(self, points: Floats) -> "Detector":
        from pymoo_wsn.metrics.detector import Detector
        from pymoo_wsn.metrics.walls import Sightlines

        roster = self._roster
        return Detector(roster, points, Sightlines(roster) if roster.field.walls else None)

    def _groups(self, dimension: int) -> Iterator[Group]:
        items = np.flatnonzero(self._demand.dimensions == dimension)
        if not len(items):
            return
        shapes, is_line = self._demand.shapes[items], dimension == LINES
        metres, unit = (1000.0, "km") if self._side > 3000 else (1.0, "m")
        sizes = (shapely.length if is_line else shapely.area)(shapes) / metres**dimension
        densities = self._demand.weights[items] / sizes
        # One sliver with a weight of its own must not leave all the others pale.
        low, high = densities.min(), np.quantile(densities, 0.95, method="higher")
        high = high if high > 1.001 * low else densities.max()
        levels = np.full(len(items), 0.5)
        if high > 1.001 * low:
            levels = np.rint(np.interp(densities, (low, high), (0, _LEVELS - 1))) / (_LEVELS - 1)
        ends = {0.0: labels.number(low), 1.0: labels.number(high)}
        ends[1.0] = "≥ " * bool(densities.max() > 1.001 * high) + ends[1.0]
        shapes = shapely.simplify(shapes, _DETAIL * self._side)
        for level in np.unique(levels).tolist():
            corners = (geometry.lines if is_line else geometry.rings)(shapes[levels == level])
            label = (
                f"weight {ends[level]} per {unit}{'' if is_line else '²'}" if level in ends else ""
            )
            yield Group(level, corners, label)


def _credits(detector: "Detector", scene: Scene) -> NDArray[Any]:
    layout, tally = scene.layout, detector.empty_tally()
    if len(layout.positions):
        hits = detector.detect(layout.positions, scene.numbers, layout.headings)
        tally = detector.added(tally, hits)
    return detector.credits(tally)


def _at_most(count: int, weights: Floats) -> NDArray[np.intp]:
    """All points, or a sample by weight that is the same every time."""
    if len(weights) <= count:
        return np.arange(len(weights))
    luck = weights / np.random.default_rng(0).exponential(size=len(weights))
    return np.sort(np.argpartition(-luck, count)[:count])
