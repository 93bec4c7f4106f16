"""The sinks that settings name: points, the field's centre, or the points of files."""

import os
import re
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo import coordinate_systems, proximity
from pymoo_wsn.io.geo.layers import NodeLayer
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.reading import Reading, counted
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field

_CENTRE = ("centre", "center")
_FILE_NAME = re.compile(r".+\.[^\W\d]\w*(#.*)?", re.DOTALL)


def names_a_file(entry: Any, folder: str | os.PathLike[str] = ".") -> bool:
    """Whether a sink is given as a file, and not as "X,Y" or "centre"."""
    if not isinstance(entry, str):
        return isinstance(entry, os.PathLike)
    if entry.strip().lower() in _CENTRE:
        return False
    return bool(_FILE_NAME.fullmatch(entry)) or os.path.isfile(os.path.join(folder, entry))


def read_sinks(value: Any, reading: Reading) -> list[Any]:
    """A layer for each file among the sinks, and the others as they were given."""
    if names_a_file(value) or hasattr(value, "columns"):
        from pymoo_wsn.io.nodes import node_layer

        return [node_layer(value, reading, "sink")]
    if isinstance(value, str) or not np.iterable(value):
        return [value]
    entries = value.tolist() if isinstance(value, np.ndarray) else list(value)
    if len(entries) != 1 and all(map(_is_number, entries)):
        return [value]
    return [sink for entry in entries for sink in read_sinks(entry, reading)]


def placed_sinks(
    sinks: list[Any], field: Field, projection: Projection | None, notes: list[str]
) -> Floats:
    """(s, 2) metres, each once, and clear of the walls."""
    points: list[Any] = []
    for sink in sinks:
        if isinstance(sink, NodeLayer):
            points += map(tuple, coordinate_systems.in_metres(sink, projection))
            proximity.check_sinks(sink, field, projection)
        elif isinstance(sink, str) and sink.strip().lower() in _CENTRE:
            points.append(shapely.centroid(field.polygon).coords[0])
        else:
            points.append(proximity.place_sink(sink, field, projection, notes))
    given = np.array(list(dict.fromkeys(points)))
    if repeats := len(points) - len(given):
        notes.append(f"Left out {counted(repeats, 'sink')} at the place of another.")
    cleared = field.ground.set_outside(given)
    for number, shift in enumerate(np.hypot(*(cleared - given).T).tolist(), 1):
        if shift:
            notes.append(
                f"{'The sink' if len(given) == 1 else f'Sink {number}'} was in or on a wall, and "
                f"was set {shift:.3g} m away, just outside the nearest face."
            )
    return cleared


def _is_number(entry: Any) -> bool:
    try:
        float(entry)
    except (TypeError, ValueError):
        return False
    return True
