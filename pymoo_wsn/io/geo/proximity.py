"""Whether nodes and the sink lie where the field is, and the likely cause if they do not."""

import re
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo.coordinate_systems import fits_degrees, in_metres, offset_of, sample, span_of
from pymoo_wsn.io.geo.layers import NodeLayer
from pymoo_wsn.io.geo.projection import PLAIN, Projection
from pymoo_wsn.io.reading import counted, listed
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field

# Farther from the field than this many of its diagonals is a mistake, not a depot.
FAR = 10
# A node this close to the field, in metres, is on its edge.
ON_EDGE = 1e-3


def gaps_to(field: Field, xy: Floats) -> Floats:
    """How far each point is outside the field. One that is in a wall is not outside."""
    gaps, outline = np.zeros(len(xy)), field.ground.outline
    outside = ~shapely.intersects_xy(outline, *xy.T)
    # Unlike distance, shortest_line uses the index of a prepared outline.
    shapely.prepare(outline)
    lines = shapely.shortest_line(outline, shapely.points(xy[outside]))
    gaps[outside] = shapely.length(lines)
    return gaps


def keep_inside(layer: NodeLayer, field: Field, projection: Projection | None) -> list[str]:
    """Drop the nodes that are outside the field, and return a note that lists them."""
    inside = gaps_to(field, in_metres(layer, projection)) <= ON_EDGE
    if not inside.any():
        raise ValueError(
            f"No node of {layer.name} is inside the field, so --inside-only leaves none. "
            f"{_cause(layer, field, projection)}"
        )
    names = [layer.id_of(row) for row in np.flatnonzero(~inside).tolist()]
    shown = listed(names) if layer.ids else f"number {listed(names)} in the order given"
    layer.keep(np.flatnonzero(inside))
    note = f"Left out {counted(len(names), 'node')} outside the field or in an obstacle: {shown}."
    return [note] * bool(names)


def check_near(
    layer: NodeLayer, field: Field, projection: Projection | None, radius: float, sensors: bool
) -> list[str]:
    """Refuse nodes that are nowhere near the field, and return a note on those outside it."""
    gaps = gaps_to(field, in_metres(layer, projection))
    size, worst = field.ground.diagonal + radius, int(gaps.argmax())
    outside = int((gaps > ON_EDGE).sum())
    can_choose = sensors and outside < len(gaps)
    choice = can_choose * (
        f" {len(gaps) - outside:,} of {len(gaps):,} are inside the field; --inside-only keeps only "
        "those, and --where COLUMN=VALUE picks rows."
    )
    if gaps.min() > size or np.median(gaps) > FAR * size:
        raise ValueError(
            f"The {layer.noun}s of {layer.name} lie nowhere near the field: most are "
            f"{_distance(np.median(gaps))} from it.{choice} {_cause(layer, field, projection)}"
        )
    if gaps[worst] > FAR * size:
        stray = _stray(layer, worst, f"{_distance(gaps[worst])} from the field")
        raise ValueError(f"{stray}{choice}")
    if not outside:
        return []
    return [
        f"Outside the field or in an obstacle: {outside} of {len(gaps)} {layer.noun}s, the "
        f"farthest ({layer.id_of(worst)}) by {_distance(gaps[worst])}."
        + " --inside-only leaves them out." * can_choose
        + (f" {_cause(layer, field, projection)}" if outside > 0.9 * len(gaps) else "")
    ]


def check_together(layer: NodeLayer, xy: Floats, radius: float) -> None:
    """Refuse a node so far from the rest that it would stretch a field drawn around them."""
    gaps = np.hypot(*(xy - np.median(xy, axis=0)).T)
    if gaps.max() > FAR**2 * (np.quantile(gaps, 0.8, method="lower") + radius):
        where = f"{_distance(gaps.max())} from the others (if that is right, give --field)"
        raise _stray(layer, int(gaps.argmax()), where)


def place_sink(
    value: Any, field: Field, projection: Projection | None, notes: list[str]
) -> tuple[float, float]:
    """A sink given in the input's coordinates, in metres. Degrees may come in either order."""
    try:
        parts = re.split(r"[,;\s]+", value.strip(" ()[]")) if isinstance(value, str) else value
        x, y = (float(part) for part in parts)
    except (TypeError, ValueError):
        raise ValueError(f'--sink is {value!r}; give X,Y, such as 20,16, or "centre".') from None
    point = checks.points("sink", [(x, y)])
    # With no centre, a projection changes nothing.
    projection = projection or Projection(PLAIN)
    readings = [point, point[:, ::-1]] if projection.geographic else [point]
    readings = [one for one in readings if fits_degrees(one) or not projection.geographic]
    gaps = [
        shapely.distance(field.polygon, shapely.Point(*projection.from_input(one)))
        for one in readings
    ]
    if min(gaps, default=np.inf) > _farthest_sink(field):
        middle = projection.to_input(shapely.centroid(field.polygon).coords[0])
        raise ValueError(
            f"The sink at {x:.10g},{y:.10g} is nowhere near the field; give --sink in the "
            f"coordinates of the input, where the field's middle is {middle[0]:.8g},"
            f"{middle[1]:.8g}."
        )
    # The stated order holds wherever it is plausible.
    best = readings[0 if gaps[0] <= field.ground.diagonal else int(np.argmin(gaps))][0]
    if projection.geographic:
        notes.append(f"The sink is at longitude {best[0]:.10g}, latitude {best[1]:.10g}.")
    east, north = projection.from_input(best)
    return float(east), float(north)


def check_sinks(layer: NodeLayer, field: Field, projection: Projection | None) -> None:
    """Refuse a sink of a file that is nowhere near the field."""
    gaps = gaps_to(field, in_metres(layer, projection))
    if gaps.max() > _farthest_sink(field):
        raise _stray(layer, int(gaps.argmax()), f"{_distance(gaps.max())} from the field")


def _farthest_sink(field: Field) -> float:
    return max(FAR * field.ground.diagonal, 20_000)


def _cause(layer: NodeLayer, field: Field, projection: Projection | None) -> str:
    def lands(xy: Floats) -> bool:
        try:
            metres = projection.from_input(xy, layer.crs) if projection else xy
        except ValueError:
            return False
        return bool(shapely.intersects_xy(shapely.box(*field.bounds), *metres.T).mean() > 0.5)

    if lands(layer.xy[:, ::-1]):
        return "They fit with the two coordinates swapped; name the right ones with --columns."
    if lands(layer.xy * (-1, 1)) or lands(layer.xy * (1, -1)) or lands(-layer.xy):
        return "They fit with a sign changed; west and south are negative."
    if projection:
        return "Check that both files are of the same site, and --crs."
    if offset_of(layer.xy) > 20 * span_of(layer.xy):
        return (
            "They look like map coordinates, while the field does not (a WIDTHxHEIGHT field "
            "starts at 0,0); give --field an outline in their coordinates, or leave it out."
        )
    return "Check that both are in metres, from the same origin."


def _stray(layer: NodeLayer, row: int, where: str) -> ValueError:
    return ValueError(
        f"{layer.noun.capitalize()} {layer.id_of(row)!r} of {layer.name}, at "
        f"{sample(layer, row)}, is {where}; look for a lost sign or decimal mark, swapped "
        "coordinates or a missing GPS fix, and mend or remove that row."
    )


def _distance(metres: Any) -> str:
    return f"{metres / 1000:,.0f} km" if metres >= 10_000 else f"{metres:,.1f} m"
