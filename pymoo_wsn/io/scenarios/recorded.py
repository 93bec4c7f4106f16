"""The radii, masts and batteries of a plan that is read back. Only its run.json has them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymoo_wsn.io.geo.layers import NodeLayer
from pymoo_wsn.io.scenarios.open_radius import is_to_be_found
from pymoo_wsn.io.tabular.plan_tables import UNUSABLE, bare_ids, recorded_site

# For each role of a column: its words, and the part of a stored site and the setting that give it.
_RECORDED = {
    "radius": ("radii", "sensing", "radius"),
    "height": ("masts", "terrain", "sensor_height"),
    "initial_energy": ("batteries", "radio", "initial_energy"),
}


def add_recorded(layer: NodeLayer, roles: tuple[str, ...], settings: Mapping[str, Any]) -> None:
    """Give the nodes of a plan what its run had for each of `roles` that it has no column for.

    A value that all sensors shared gives way to a setting. Values that differed do not.
    """
    ids = layer.ids or ()
    if not ids or (site := recorded_site(layer.name, ids)) is None:
        return
    taken, columns = [], {"radius": layer.radius, **layer.amounts}
    for role, (words, part, setting) in _RECORDED.items():
        has_column = not np.isnan(columns.get(role, np.nan)).all()
        if role not in roles or has_column or (role == "radius" and is_to_be_found(settings)):
            continue
        recorded = _by_id(site, part, setting)
        if recorded and (setting not in settings or len(set(recorded.values())) > 1):
            columns[role] = np.array([recorded.get(name, np.nan) for name in bare_ids(ids)])
            taken.append(words)
    layer.radius, layer.amounts = columns.pop("radius"), columns
    if taken:
        layer.notes.append(f"Took the {' and the '.join(taken)} from the plan's run.json.")


def _by_id(site: Mapping[str, Any], part: str, setting: str) -> dict[str, float]:
    try:
        values, ids = np.asarray(site[part][setting], float), bare_ids(site["ids"])
    except UNUSABLE:
        return {}
    # The ids of any candidate sites follow those of the sensors that have values.
    return dict(zip(ids, np.full(len(ids), values) if not values.ndim else values, strict=False))
