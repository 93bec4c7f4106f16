"""Where a site's settings let sensors stand: candidate points, or allowed lines and polygons."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pymoo_wsn.io.reading import counted, listed
from pymoo_wsn.io.scenarios import poses, sensing_keys
from pymoo_wsn.io.scenarios.layout import Layout
from pymoo_wsn.io.scenarios.site import Candidates, unused_ids
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats


class Standing(NamedTuple):
    """Either `allowed` shapes, or `candidates` with their `ids` and any `masts`, or neither."""

    allowed: list[Any] | None = None
    candidates: Candidates | None = None
    ids: tuple[str, ...] = ()
    masts: Floats | None = None

    @property
    def sites(self) -> Floats | None:
        """(c, 2) the positions of the candidates."""
        return None if self.candidates is None else self.candidates.sites


def standing_of(
    settings: Mapping[str, Any], layout: Layout, taken: tuple[str, ...], rng: np.random.Generator
) -> Standing:
    """The setting `sites` in metres. No site gets one of the ids that are `taken`."""
    items, notes = layout.sources.sites, layout.notes
    if not layout.sources.selects:
        for name in sorted(settings.keys() & {"site_cost", "site_radius"}):
            raise ValueError(f"{name} needs candidate sites; give their points with --sites.")
        if items is None:
            return Standing()
        shapes, kept = layout.placed(items, "site")
        notes.append("The sites are lines or polygons, so sensors may stand anywhere on them.")
        return Standing(list(shapes[kept]))
    if items is None:
        given = layout.points("sites", rng)
        kept, columns, names = np.arange(len(given)), {}, None
    else:
        (given, kept), columns, names = layout.placed(items, "site"), items.columns, items.names
    if not len(kept):
        raise ValueError("There are no sites; give at least one that lies in the field.")
    ids = _ids(names, len(given), kept, taken, notes)

    def completed(role: str, setting: str, default: Any) -> Floats:
        """A row's own value, else the setting. A setting that is text has named the column."""
        value = settings.get(setting)
        is_column = isinstance(value, str) and items is not None and items.layer.origin
        value = default if value is None or is_column else value
        rest = np.nan if value is None else checks.amounts(setting, value, len(given), "site")
        own = columns.get(role, np.full(len(given), np.nan))
        return np.where(np.isnan(own), rest, own)[kept]

    usual = None if np.ndim(settings.get("radius", 0)) else settings.get("radius")
    cost, radius = completed("cost", "site_cost", 1), completed("radius", "site_radius", usual)
    _require(radius, ids, "radius", "fill in a radius column, or give --radius in metres")
    if "radius" in columns and settings.keys() & {"radius", "site_radius"}:
        notes.append("Sites keep the radius that their file gives; --radius is for any others.")
    xy = poses.set_outside(layout, given[kept], ids, "site")
    heading = None
    if sensing_keys.is_directional(settings):
        own = columns.get("heading", np.full(len(given), np.nan))[kept]
        heading = poses.site_headings(settings, layout, xy, own)
        mend = "give a heading column, and repeat a site's row for each heading that it offers"
        _require(heading, ids, "heading, and choosing sites cannot aim sensors", mend)
    notes.append(_summary(xy, cost, "cost" in columns or "site_cost" in settings))
    masts = columns["height"][kept] if "height" in columns else None
    return Standing(None, Candidates(xy, cost, radius, heading), ids, masts)


def _ids(
    names: list[str] | None, count: int, kept: Any, taken: tuple[str, ...], notes: list[str]
) -> tuple[str, ...]:
    """Ids that differ from each other and from the nodes', as those of a plan must."""
    if names is None:
        numbered = unused_ids("site", count, taken)
        return tuple(numbered[site] for site in kept)
    names = [names[site] for site in kept]
    counts, used, ids = Counter([*names, *taken]), {*names, *taken}, []
    numbers = Counter[str]()
    for name in names:
        own = name
        while counts[name] > 1 and own in used:
            numbers[name] += 1
            own = f"{name}-{numbers[name]}"
        used.add(own)
        ids.append(own)
    if numbers:
        notes.append(
            f"Sites that share their id with another site or a node are numbered: "
            f"{listed((new for new, old in zip(ids, names, strict=True) if new != old), 8)}."
        )
    return tuple(ids)


def _require(numbers: Floats, ids: tuple[str, ...], what: str, mend: str) -> None:
    for site in np.flatnonzero(np.isnan(numbers)):
        raise ValueError(f"The site {ids[site]!r} has no {what}; {mend}.")


def _summary(xy: Floats, cost: Floats, has_costs: bool) -> str:
    places = len(np.unique(xy + 0.0, axis=0))
    kinds = f" at {counted(places, 'place')}, with at most one to a place" * (places < len(xy))
    price = f"cost {cost.min():,.10g}" + f" to {cost.max():,.10g}" * bool(np.ptp(cost))
    price = f"They {price}" if has_costs else "No costs are given, so each costs 1"
    return f"Sensors are chosen among {counted(len(xy), 'site')}{kinds}. {price}."
