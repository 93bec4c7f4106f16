"""Checks for a run that its user drives: values handed to `tell`, and a second `setup`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.util.misc import termination_from_tuple

from pymoo_wsn.algorithms.core.archive import Archive
from pymoo_wsn.model.checks import Floats


def check_tell_keywords(given: Mapping[str, Any]) -> None:
    """Refuse the keywords of `tell` that pymoo would drop."""
    for name in given:
        raise ValueError(
            f"tell() takes no {name}=; give it infills=, the Population that ask() returned."
        )


def check_unchanged(kind: type, infills: Any, asked: Archive | None) -> None:
    """Refuse solutions or values other than those of the front that `ask` returned."""
    individuals = [infills] if isinstance(infills, Individual) else infills
    if asked is not None and isinstance(infills, Individual | Population):
        rows = zip(asked.X.astype(float), asked.F, asked.G, strict=True)
        known = {x.tobytes(): (f, g) for x, f, g in rows}
        if all(_is_known(individual, known) for individual in individuals):
            return
    raise ValueError(
        f"{kind.__name__} evaluates its own solutions, so tell() takes only what ask() returned, "
        "with the same values. Put values of your own into an Objective, give solutions as "
        "sampling=, or use a baseline such as 'nsga2', which uses what it is told."
    )


def _is_known(individual: Individual, known: Mapping[bytes, tuple[Floats, Floats]]) -> bool:
    scores = known.get(np.asarray(individual.X, dtype=float).tobytes())
    return scores is not None and all(
        not np.size(told) or _agree(told, own)
        for told, own in zip((individual.F, individual.G), scores, strict=True)
    )


def _agree(first: Floats, second: Floats) -> bool:
    return np.shape(first) == np.shape(second) and np.allclose(first, second, 1e-9, 1e-12)


def resume(algorithm: Any, problem: Any, options: Mapping[str, Any]) -> None:
    """`setup` for a run that has begun: it keeps its state, and takes the new options."""
    if not _is_same_problem(algorithm.problem, problem, algorithm.front.X):
        raise ValueError(
            f"This {type(algorithm).__name__} has run on another problem; make a new one, and give "
            "it sampling= to start from the old result."
        )
    for name, value in options.items():
        if name == "seed":  # In place, because the algorithm's parts share the generator.
            state = np.random.default_rng(value).bit_generator.state
            algorithm.random_state.bit_generator.state = state
        elif name == "termination":
            value = algorithm.termination if value is None else termination_from_tuple(value)
        setattr(algorithm, name, value)


def _is_same_problem(own: Any, given: Any, X: Floats) -> bool:
    """`minimize` and pickle copy a problem, so a copy is known by how it scores the front."""
    if given is own:
        return True
    if type(given) is not type(own) or given.n_var != own.n_var:
        return False
    return all(map(_agree, given.score(X), own.score(X)))
