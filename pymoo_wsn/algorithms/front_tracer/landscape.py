"""A problem's objectives and constraints as one list of smooth terms."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pymoo_wsn.algorithms.front_tracer.linearisation import Linearisation
from pymoo_wsn.metrics.coverage import covered_area
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.deployment import DeploymentProblem
from pymoo_wsn.terms.base import Smooth, Term
from pymoo_wsn.terms.movement import SmoothMovement


class Sample(NamedTuple):
    """A layout, with one entry for each term of the landscape."""

    x: Floats
    values: list[float]  # what is descended on
    gradients: Floats  # (terms, n_var), of `values`
    costs: list[float]  # as in F, where the value is a square, or is rounded


class Bound(NamedTuple):
    """A constraint of the problem: the cost of a term must be at most `level`."""

    term: int
    level: float


class Landscape:
    """Scores one layout at a time.

    Attributes:
        terms: The columns of `F` in order, then the other terms that have a bound.
        forms: Their smooth forms, then those of the companions that surrogates need.
        bounds: The constraints that no repair meets.
        coverage: The index of that term, or None. Gaps in coverage guide the perturbations.
        movement: The index of that term, or None. Its price is the opening's parameter.
        drivers: The indices of the other objectives.
        learned: The terms whose slopes are learned during the run, by index.
        is_exact: Whether a sample gives the problem's own `F` and `G`, and not a surrogate's.
        is_flat: Whether a term has no gradient, as coverage on a terrain has none.
        sightlines: What makes the landscape rugged; None if it is smooth.
        pull: The strongest pull of coverage on one sensor, per metre.
    """

    def __init__(self, problem: DeploymentProblem, most_calls: float = np.inf) -> None:
        """`most_calls` is what one estimate of a gradient may cost."""
        scenario = problem.scenario
        self.radius = scenario.typical_radius
        self.pull = 2 * self.radius / covered_area(scenario)
        terms = list(dict.fromkeys((*problem.terms, *(limit.term for limit in problem.limits))))
        self.terms, self.forms = terms, [_form(problem, term, most_calls) for term in terms]
        self.bounds = [Bound(terms.index(limit.term), limit.level) for limit in problem.limits]
        self.companions: dict[int, list[int]] = {}
        for index, form in enumerate(self.forms[: len(terms)]):
            for companion in form.companions:
                if companion.name not in (term.name for term in terms[len(problem.terms) :]):
                    self.companions.setdefault(index, []).append(len(self.forms))
                    self.forms.append(_form(problem, companion, most_calls))

        coverage = problem.metrics.coverage_term
        self.coverage = terms.index(coverage) if coverage in terms else None
        self.sightlines = None if self.coverage is None else coverage.sightlines
        self.movement: int | None = None
        self.moves: SmoothMovement | None = None
        self.learned: dict[int, Linearisation] = {}
        for index, form in enumerate(self.forms):
            if isinstance(form, SmoothMovement):
                self.movement, self.moves = index, form
            elif isinstance(form, Linearisation):
                self.learned[index] = form
        self.n_objectives = len(problem.terms)
        known = (self.coverage, self.movement)
        self.drivers = [index for index in range(self.n_objectives) if index not in known]
        self.is_flat = any(form.is_flat for form in self.forms)
        self.is_exact = problem.is_plain and all(form.is_exact for form in self.forms)

    def sample(self, x: Floats) -> Sample:
        gradients = np.zeros((len(self.forms), len(x)))
        values, costs = [], []
        for form, gradient in zip(self.forms, gradients, strict=True):
            value, cost = form.sample(x, gradient)
            values.append(value)
            costs.append(cost)
        return Sample(x, values, gradients, costs)

    @property
    def revision(self) -> int:
        """Changes when earlier samples are out of date; `remodel` then mends one."""
        return sum(form.revision for form in self.learned.values())

    def remodel(self, sample: Sample) -> None:
        """Bring `sample` up to date with what has been learned since. It costs no evaluation."""
        for index, form in self.learned.items():
            cost, gradient = sample.costs[index], sample.gradients[index]
            sample.values[index] = form.modelled(sample.x, cost, gradient)

    def refine(
        self,
        sample: Sample,
        prices: Sequence[float],
        is_accepted: bool,
        spend: Callable[[], None],
        rng: np.random.Generator,
    ) -> None:
        """Improve, at the latest sample, the slopes of the learned terms that have a price."""
        learning = [
            form.refine(sample.x, sample.costs[index], is_accepted, spend, rng)
            for index, form in self.learned.items()
            if prices[index]
        ]
        if any(learning):
            self.remodel(sample)

    def floor(self, weights: Sequence[float]) -> float:
        """The weighted sum that progress is measured against, where it is not 0."""
        return sum(weights[index] * form.least for index, form in self.learned.items())

    def scores(self, costs: Floats) -> tuple[Floats, Floats]:
        """`F` and the summed violation, from the (n, terms) costs of exact samples."""
        violation = np.zeros(len(costs))
        for term, level in self.bounds:
            violation += np.maximum(costs[:, term] - level, 0)
        return costs[:, : self.n_objectives], violation


def _form(problem: DeploymentProblem, term: Term, most_calls: float) -> Smooth:
    form = term.smooth()
    if form is None or form.is_foreign:
        return Linearisation(problem, term, most_calls)
    return form.finer() if problem.terms == (term,) else form
