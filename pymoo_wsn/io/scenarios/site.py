"""A scenario together with what its files said about it."""

import dataclasses
import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from shapely.geometry import mapping, shape

from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.model import checks
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.radio import Radio, arguments_of, with_new_sensors
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.sensing import stored as stored_sensing


@dataclass(frozen=True, eq=False)
class Site:
    """What `load_site` understood.

    Args:
        ids: One a sensor, in the scenario's order, new ones included. By default 1, 2, 3...
        projection: The way back to the input's coordinates; None for plain metres.
        notes: Lines that tell the user how the input was read.
        options: Keywords for the problem.
        events: (e, 2) positions in metres, which make the problem one of event coverage.
        inputs: The absolute path of every file that was read. It is not stored in a result.
    """

    scenario: Scenario
    ids: tuple[str, ...] = ()
    projection: Projection | None = None
    notes: tuple[str, ...] = ()
    options: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    events: checks.Floats | None = None
    inputs: tuple[Path, ...] = ()

    def __post_init__(self) -> None:
        count = self.scenario.n_sensors
        ids = tuple(self.ids) or tuple(str(number + 1) for number in range(count))
        if len(ids) != count:
            raise ValueError(f"There are {len(ids)} ids for {count} sensors; give one a sensor.")
        object.__setattr__(self, "ids", ids)

    def problem(self, **overrides: Any) -> Any:
        """The pymoo problem; `overrides` replace the scenario file's problem options."""
        options = {**self.options, **overrides}
        if self.events is not None:
            from pymoo_wsn.problems.events import EventCoverageProblem

            for name in sorted(options.keys() - inspect.signature(EventCoverageProblem).parameters):
                raise ValueError(f"{name} does not apply to a site with events; leave it out.")
            return EventCoverageProblem(self.scenario, self.events, **options)
        from pymoo_wsn.problems.deployment import DeploymentProblem

        return DeploymentProblem(self.scenario, **options)

    def measurer(self) -> Any:
        """What measures layouts as `problem` does, but also where no sensor is free.

        It has `measure`, `quantities`, `coverage_is_exact` and `coverage_bound`.
        """
        if self.events is not None:
            return self.problem()
        from pymoo_wsn.terms.measures import Metrics

        movement, grid = self.options.get("movement", "rms"), self.options.get("grid")
        return Metrics(self.scenario, movement, grid)

    def describe_demand(self) -> list[str]:
        """What is to be covered in place of the field's area, such as ["3 events"]."""
        count = 0 if self.events is None else len(self.events)
        return [f"{count:,} event{'s' * (count != 1)}"] if count else []

    def with_new(self, count: int, radius: float | None = None) -> Self:
        """The same site with `count` new sensors, of `radius` or else that of its last sensor."""
        scenario = with_new(self.scenario, count, radius)
        ids = self.ids[: scenario.n_sensors - count]
        return dataclasses.replace(self, scenario=scenario, ids=ids + unused_ids("new", count, ids))

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values that refer to no file."""
        scenario, ground = self.scenario, self.scenario.field.ground
        unstored = {name: getattr(scenario, name) for name in ("demand", "allowed", "min_spacing")}
        for name, value in {**unstored, "terrain": ground.terrain}.items():
            if value is not None:
                raise ValueError(
                    f"A result folder cannot hold a site with {name}; write the result's `front` "
                    "and `plan` with their to_csv."
                )
        # What the first release does not know is stored only where it is in use.
        later: dict[str, Any] = {}
        if ground.walls:
            later["walls"] = [mapping(wall) for wall in ground.walls]
        if ground.walls or scenario.travel != "straight":
            later["travel"] = scenario.travel
        return _plain(
            {
                "field": mapping(ground.outline),
                **later,
                "preferred": [[mapping(area), weight] for area, weight in scenario.field.preferred],
                "sensing": stored_sensing.to_dict(scenario.sensing),
                "stationary": scenario.stationary,
                "mobile": scenario.mobile,
                "new": scenario.new,
                "k": scenario.k,
                "radio": scenario.radio and arguments_of(scenario.radio),
                "max_move": scenario.max_move,
                "ids": self.ids,
                "projection": self.projection and dataclasses.asdict(self.projection),
                "notes": self.notes,
                "options": self.options,
                "events": self.events,
            }
        )

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        preferred = [(shape(area), weight) for area, weight in stored["preferred"]]
        walls = [shape(wall) for wall in stored.get("walls", ())]
        scenario = Scenario(
            Field(shape(stored["field"]), preferred, walls=walls),
            stored_sensing.from_dict(stored["sensing"]),
            radio=stored["radio"] and Radio(**stored["radio"]),
            **{key: stored[key] for key in ("stationary", "mobile", "new", "k", "max_move")},
            travel=stored.get("travel"),
        )
        projection = stored["projection"]
        if projection is not None:
            centre = projection["centre"]
            projection = Projection(projection["crs"], centre and tuple(centre))
        events = None if stored["events"] is None else checks.points("events", stored["events"])
        ids, notes = tuple(stored["ids"]), tuple(stored["notes"])
        return cls(scenario, ids, projection, notes, dict(stored["options"]), events)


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
    return dataclasses.replace(scenario, sensing=sensing, new=count, radio=radio)


def unused_ids(prefix: str, count: int, taken: tuple[str, ...]) -> tuple[str, ...]:
    """`count` ids of the form prefix-1, prefix-2... that are not among `taken`."""
    used = set(taken)
    candidates = (f"{prefix}-{number + 1}" for number in range(count + len(used)))
    return tuple(name for name in candidates if name not in used)[:count]


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
