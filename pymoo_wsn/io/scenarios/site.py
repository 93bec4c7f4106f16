"""A scenario together with what its files said about it."""

import dataclasses
import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.reading import counted, flag_of
from pymoo_wsn.io.scenarios import stored as stored_scenario
from pymoo_wsn.io.scenarios.packing import pack_numbers, unpack_numbers
from pymoo_wsn.io.scenarios.scenario_file import PROBLEM_OPTIONS
from pymoo_wsn.model import checks
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.radio import with_new_sensors
from pymoo_wsn.model.scenario import Scenario


class Candidates(NamedTuple):
    """The sites to choose among, as the arguments of `SiteSelectionProblem`."""

    sites: checks.Floats  # (c, 2) metres
    cost: Any = 1.0  # one number, or (c,)
    radius: Any = None  # likewise, in metres; None is the sensing model's
    heading: Any = None  # likewise, in degrees from the plane's +y


@dataclass(frozen=True, eq=False)
class Site:
    """What `load_site` understood.

    Args:
        ids: One for each sensor in the scenario's order, new ones included, and then one for each
            candidate site. By default 1, 2, 3... and site-1, site-2...
        projection: The way back to the input's coordinates; None for plain metres.
        notes: Lines that tell the user how the input was read.
        options: Keywords for the problem.
        events: (e, 2) positions in metres, which make the problem one of event coverage.
        inputs: The absolute path of every file that was read. It is not stored in a result.
        demand_names: One for each item of the scenario's demand. By default 1, 2, 3...
        candidates: Sites to choose among, which make the problem one of site selection.
    """

    scenario: Scenario
    ids: tuple[str, ...] = ()
    projection: Projection | None = None
    notes: tuple[str, ...] = ()
    options: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    events: checks.Floats | None = None
    inputs: tuple[Path, ...] = ()
    demand_names: tuple[str, ...] = ()
    candidates: Candidates | None = None

    def __post_init__(self) -> None:
        count, sites = self.scenario.n_sensors, self.n_candidates
        ids = tuple(self.ids) or _numbered(count)
        if len(ids) == count:
            ids += unused_ids("site", sites, ids)
        if len(ids) != count + sites:
            each = f"{count} sensors" + f" and {sites} sites" * bool(sites)
            raise ValueError(f"There are {len(ids)} ids for {each}; give one per sensor.")
        items = len(self.scenario.demand or ())
        names = tuple(self.demand_names) or _numbered(items)
        if len(names) != items:
            raise ValueError(
                f"There are {len(names)} demand_names for {items} items of demand; give one each."
            )
        if sites and self.events is not None:
            raise ValueError("A site with events takes no candidate sites; leave one of them out.")
        object.__setattr__(self, "ids", ids)
        object.__setattr__(self, "demand_names", names)

    @property
    def n_candidates(self) -> int:
        """How many sites there are to choose among; 0 where sensors stand freely."""
        return 0 if self.candidates is None else len(self.candidates.sites)

    def problem(self, **overrides: Any) -> Any:
        """The pymoo problem; `overrides` replace the scenario file's problem options."""
        options = {**self.options, **overrides}
        if self.events is not None:
            from pymoo_wsn.problems.events import EventCoverageProblem

            _require_known(options, EventCoverageProblem, "a site with events")
            return EventCoverageProblem(self.scenario, self.events, **options)
        if self.candidates is not None:
            from pymoo_wsn.problems.sites import SiteSelectionProblem

            _require_known(options, SiteSelectionProblem, "a choice among candidate sites")
            return SiteSelectionProblem(self.scenario, **self.candidates._asdict() | options)
        from pymoo_wsn.problems.deployment import DeploymentProblem

        if "max_cost" in options:
            raise ValueError("--max-cost needs candidate sites; give their points with --sites.")
        return DeploymentProblem(self.scenario, **options)

    def measurer(self) -> Any:
        """What measures layouts as `problem` does, but also where no sensor is free.

        It has `measure`, `quantities`, `coverage_is_exact` and `coverage_bound`.
        """
        if self.events is not None or self.candidates is not None:
            return self.problem()
        from pymoo_wsn.terms.measures import Metrics

        movement, grid = self.options.get("movement", "rms"), self.options.get("grid")
        return Metrics(self.scenario, movement, grid)

    def describe_sensing(self) -> str:
        """Such as "disc radius 5 to 8 m", with the radii of any candidate sites."""
        scenario, sites = self.scenario, self.candidates
        if sites is None or sites.radius is None:
            return scenario.sensing.describe()
        return scenario.sensing.with_radius(np.append(scenario.radii, sites.radius)).describe()

    def describe_demand(self) -> list[str]:
        """What is to be covered in place of the field's area, such as ["3 events"]."""
        counts = {"event": 0 if self.events is None else len(self.events)}
        if (demand := self.scenario.demand) is not None:
            kinds = ("demand point", "demand line", "demand polygon")
            counts |= zip(kinds, np.bincount(demand.dimensions, minlength=3).tolist(), strict=True)
        return [counted(count, noun) for noun, count in counts.items() if count]

    def with_new(self, count: int, radius: float | None = None) -> Self:
        """The same site with `count` new sensors, of `radius` or else that of its last sensor."""
        scenario = with_new(self.scenario, count, radius)
        placed, sites = self.ids[: scenario.n_sensors - count], self.ids[self.scenario.n_sensors :]
        ids = placed + unused_ids("new", count, placed + sites) + sites
        return dataclasses.replace(self, scenario=scenario, ids=ids)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values that refer to no file."""
        later: dict[str, Any] = {}
        if self.demand_names != _numbered(len(self.demand_names)):
            later["demand_names"] = self.demand_names
        if self.candidates is not None:
            given = self.candidates._asdict().items()
            later["candidates"] = {key: pack_numbers(v) for key, v in given if v is not None}
        return _plain(
            {
                **stored_scenario.to_dict(self.scenario),
                "ids": self.ids,
                "projection": self.projection and dataclasses.asdict(self.projection),
                "notes": self.notes,
                "options": self.options,
                "events": self.events,
                **later,
            }
        )

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        scenario, projection = stored_scenario.from_dict(stored), stored["projection"]
        if projection is not None:
            centre = projection["centre"]
            projection = Projection(projection["crs"], centre and tuple(centre))
        events = None if stored["events"] is None else checks.points("events", stored["events"])
        ids, notes, options = tuple(stored["ids"]), tuple(stored["notes"]), dict(stored["options"])
        if (sites := stored.get("candidates")) is not None:
            sites = Candidates(**{key: unpack_numbers(one)[()] for key, one in sites.items()})
        names = tuple(map(str, stored.get("demand_names", ())))
        return cls(scenario, ids, projection, notes, options, events, (), names, sites)


def with_new(scenario: Scenario, count: int, radius: float | None = None) -> Scenario:
    """`scenario` with `count` new sensors, which are like its last one but for any `radius`."""
    placed, sensing = scenario.n_sensors - scenario.new, scenario.sensing
    count = checks.whole("new", count)
    if radius is not None or np.ndim(sensing.radius):
        added = np.full(count, radius or scenario.radii[-1])
        sensing = sensing.with_radius(np.append(scenario.radii[:placed], added))
    headings: Any = getattr(sensing, "heading", None)
    if sensing.is_directional and np.ndim(headings):
        added = np.full(count, headings[-1] if scenario.new else np.nan)
        sensing = dataclasses.replace(sensing, heading=np.append(headings[:placed], added))  # type: ignore[type-var]
    radio = with_new_sensors(scenario.radio, placed, count)
    field = _with_masts(scenario.field, placed, count)
    return dataclasses.replace(scenario, field=field, sensing=sensing, new=count, radio=radio)


def _with_masts(field: Field, placed: int, new: int) -> Field:
    """`field` for its first `placed` sensors and `new` others, as high as its last one."""
    terrain = field.terrain
    if terrain is None or not np.ndim(masts := terrain.sensor_height):
        return field
    masts = np.append(masts[:placed], np.full(new, masts[-1])) if placed else float(masts[-1])
    # The sink's default is the highest sensor, and must not change with their number.
    terrain = dataclasses.replace(terrain, sensor_height=masts, sink_height=terrain.sink_mast)
    return dataclasses.replace(field, polygon=field.ground.outline, terrain=terrain)


def unused_ids(prefix: str, count: int, taken: tuple[str, ...]) -> tuple[str, ...]:
    """`count` ids of the form prefix-1, prefix-2... that are not among `taken`."""
    used = set(taken)
    candidates = (f"{prefix}-{number + 1}" for number in range(count + len(used)))
    return tuple(name for name in candidates if name not in used)[:count]


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, count + 1)))


def _require_known(options: Mapping[str, Any], problem: type, what: str) -> None:
    for name in sorted(options.keys() - inspect.signature(problem).parameters):
        named = flag_of(name) if name in PROBLEM_OPTIONS else name
        raise ValueError(f"{named} does not apply to {what}; leave it out.")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
