"""Candidate sites, and the solutions that choose among them."""

import dataclasses

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array
from scipy.spatial import cKDTree

from pymoo_wsn.model import checks
from pymoo_wsn.model.encoding import Layout, require_solutions
from pymoo_wsn.model.scenario import Scenario, clear_of_walls, require_scenario
from pymoo_wsn.model.sensing import checked_radius

Choices = NDArray[np.bool_]

MAX_SITES = 200_000
MAX_CONFLICTS = 20_000_000
_INCLUSIVE = 1 - 1e-12  # Sites that are just `min_spacing` apart are far enough.


class SiteEncoding(checks.FrozenArrays):
    """A solution is a 0 or a 1 for each site. Sensors are numbered stationary, then by site.

    Attributes:
        sites: (c, 2) metres.
        costs: (c,) what each site costs.
        candidates: A scenario in which every site has its sensor, as a stationary one.
        posts: (c,) a number for each site, which is the same for sites at one position.
        conflicts: A sparse (c, c) matrix of the pairs that cannot both be chosen.
        is_barred: (c,) whether a site is too near a stationary sensor.
    """

    aimed = np.zeros(0, np.intp)

    def __init__(
        self,
        scenario: Scenario,
        sites: ArrayLike,
        cost: ArrayLike,
        radius: ArrayLike | None,
        heading: ArrayLike | None,
    ) -> None:
        _check_scenario(scenario)
        sites = checks.points("sites", sites)
        if not 0 < len(sites) <= MAX_SITES:
            raise ValueError(f"There are {len(sites):,} sites; give from 1 to {MAX_SITES:,}.")
        self.n_var, self._fixed = len(sites), len(scenario.stationary)
        self.costs = checks.amounts("cost", cost, self.n_var, "site")
        self.sites = clear_of_walls(scenario.field, "sites", sites)
        if scenario.field.terrain is not None:
            scenario.field.terrain.require_under("sites", self.sites)
        radii = np.append(scenario.radii, self._site_radii(scenario, radius))
        sensing = scenario.sensing.posed(radii, self._all_headings(scenario, heading))
        self._scenario, self._radii = scenario, radii
        self._headings = sensing.headings(len(radii))
        self._positions = np.concatenate([scenario.stationary, self.sites])
        self.candidates = dataclasses.replace(scenario, sensing=sensing, stationary=self._positions)
        self.posts = np.unique(self.sites + 0.0, axis=0, return_inverse=True)[1].ravel()
        self._find_conflicts((scenario.min_spacing or 0.0) * _INCLUSIVE)
        if self._fixed + (posts := self.posts.max() + 1) < scenario.k:
            raise ValueError(
                f"k is {scenario.k}, but there are only {self._fixed + posts} places for sensors; "
                "lower k or add sites."
            )

    def rows(self, X: ArrayLike) -> Choices:
        """One solution or several as a checked (n, n_var) array of booleans."""
        require_solutions(X)
        rows = np.atleast_2d(X)
        if rows.ndim != 2 or rows.shape[1] != self.n_var:
            raise ValueError(
                f"X has shape {np.shape(X)}; give rows of {self.n_var} numbers, a 0 or a 1 for "
                "each site."
            )
        if rows.dtype != bool:
            for row, column in np.argwhere((rows != 0) & (rows != 1))[:1]:
                raise ValueError(
                    f"X[{row}, {column}] is {rows[row, column]}; give a 0 or a 1 for each site. "
                    "pymoo's algorithms need its binary operators, such as BinaryRandomSampling, "
                    "TwoPointCrossover and BitflipMutation."
                )
        return rows.astype(bool, copy=False)

    def layout(self, x: ArrayLike) -> Layout:
        """The sensors that stand in one solution: the stationary ones, then the chosen sites."""
        numbers = self.standing(self.rows(np.ravel(x))[0])
        headings = None if self._headings is None else self._headings[numbers]
        return Layout(self._positions[numbers], headings, self._radii[numbers], numbers)

    def solution(self, layout: Layout) -> Choices:
        """The inverse of `layout`. One that has no `numbers` holds only the stationary sensors."""
        numbers = np.arange(len(layout.positions)) if layout.numbers is None else layout.numbers
        return np.isin(np.arange(self.n_var), numbers - self._fixed)

    def standing(self, x: Choices) -> NDArray[np.intp]:
        """The numbers of the sensors that stand."""
        return np.append(np.arange(self._fixed), self._fixed + np.flatnonzero(x))

    def rivals(self, site: int | np.integer) -> NDArray[np.intp]:
        """The sites that cannot be chosen together with `site`."""
        first, last = self.conflicts.indptr[site : site + 2]
        return self.conflicts.indices[first:last]

    def deployed(self, x: ArrayLike) -> Scenario:
        """The scenario with the chosen sites as further stationary sensors."""
        layout, scenario = self.layout(x), self._scenario
        if not len(layout.positions):
            return scenario
        assert layout.radii is not None
        sensing = scenario.sensing.posed(layout.radii, layout.headings)
        return dataclasses.replace(scenario, sensing=sensing, stationary=layout.positions)

    def _site_radii(self, scenario: Scenario, radius: ArrayLike | None) -> checks.Floats:
        if radius is None:
            radius = scenario.sensing.radius
            if np.ndim(radius):
                raise ValueError(
                    "The sensing model has a radius for each stationary sensor, and so none for "
                    "the sites; give radius=, as one number or one for each site."
                )
        return checks.amounts("radius", checked_radius(radius), self.n_var, "site")

    def _all_headings(self, scenario: Scenario, heading: ArrayLike | None) -> checks.Floats | None:
        sensing = scenario.sensing
        if (fixed := sensing.headings(self._fixed)) is None:
            if heading is not None:
                raise ValueError(f"{sensing.name} has no heading; leave it out, or give a Sector.")
            return None
        if heading is None:
            heading = sensing.parameters.get("heading")
            heading = np.nan if heading is None or np.ndim(heading) else heading
        given = checks.floats("heading", heading)
        if given.shape not in ((), (self.n_var,)):
            raise ValueError(f"heading has shape {given.shape}; give a number, or one per site.")
        headings = np.append(fixed, np.broadcast_to(given, self.n_var))
        for row in np.flatnonzero(~np.isfinite(headings))[:1]:
            name = f"stationary[{row}]" if row < self._fixed else f"sites[{row - self._fixed}]"
            raise ValueError(
                f"{name} has a free heading, but choosing sites cannot aim sensors; give every "
                "heading. To offer several at one site, repeat its row with another heading=."
            )
        return headings

    def _find_conflicts(self, spacing: float) -> None:
        tree = cKDTree(self.sites)
        if (count := tree.count_neighbors(tree, spacing) - self.n_var) > MAX_CONFLICTS:
            raise ValueError(
                f"{count // 2:,} pairs of sites share a position or are within min_spacing, past "
                f"the limit of {MAX_CONFLICTS // 2:,}; give fewer sites."
            )
        pairs = tree.query_pairs(spacing, output_type="ndarray")
        both = np.concatenate([pairs, pairs[:, ::-1]]).T
        matrix = coo_array((np.ones(2 * len(pairs), np.int32), both), (self.n_var, self.n_var))
        self.conflicts, self.is_barred = matrix.tocsr(), np.zeros(self.n_var, bool)
        if spacing and self._fixed:
            self.is_barred = cKDTree(self._scenario.stationary).query(self.sites)[0] <= spacing


def _check_scenario(scenario: Scenario) -> None:
    require_scenario(scenario)
    if len(scenario.mobile):
        raise ValueError(
            "Choosing sites moves no sensor, but the scenario has mobile ones; make them "
            "stationary, or use a DeploymentProblem."
        )
    if scenario.new:
        raise ValueError(
            "The chosen sites are the new sensors, so the scenario takes no new= (--add); leave it "
            "out, and limit their number with max_cost (--max-cost)."
        )
    if scenario.allowed is not None:
        raise ValueError("The sites take the place of allowed; leave one of them out.")
    terrain, radio = scenario.field.terrain, scenario.radio
    for name, owner in (("sensor_height", terrain), ("initial_energy", radio)):
        if np.ndim(getattr(owner, name, 0)):
            raise ValueError(f"Sites take one {name} for all sensors; give a single number.")
