"""A problem's arguments `objectives` and `constraints`, checked."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.terms.own import Constraint, Objective, as_own, mend

Function = Callable[[Floats], float]


def checked_objectives(given: Any, reserved: tuple[str, ...]) -> list[Any]:
    """The names of the built-in objectives and the user's own, in order."""
    if isinstance(given, Mapping):
        raise ValueError(
            "objectives is a dict; give a list. Weights go to the algorithm, and for an objective "
            f"of your own {mend(Objective)}."
        )
    entries = [
        e if isinstance(e, str) else as_own(Objective, e) for e in _listed("objectives", given)
    ]
    if not entries:
        raise ValueError(f"objectives is empty; give one or more of: {', '.join(reserved)}.")
    names: list[str] = []
    for entry in entries:
        if not isinstance(entry, str):
            _require_free_name(entry, (*reserved, *names))
        elif entry in names:
            raise ValueError(f"The objective {entry!r} is given twice; give each one once.")
        names.append(entry if isinstance(entry, str) else entry.name)
    return entries


def checked_constraints(given: Any, reserved: tuple[str, ...]) -> list[Any]:
    """The user's own constraints, in order."""
    if isinstance(given, Mapping):
        raise ValueError(
            f"constraints is a dict; give a list, and for each one {mend(Constraint)}."
        )
    entries = [
        as_own(Constraint, e) for e in _listed("constraints", () if given is None else given)
    ]
    for index, entry in enumerate(entries):
        _require_free_name(entry, (*reserved, *(e.name for e in entries[:index])))
    return entries


def _listed(name: str, given: Any) -> list[Any]:
    if isinstance(given, set | frozenset):
        raise ValueError(f"{name} is a set, which has no order; give a list or a tuple.")
    return list(given) if np.iterable(given) and not isinstance(given, str) else [given]


def _require_free_name(own: Objective | Constraint, taken: tuple[str, ...]) -> None:
    if own.name in taken:
        kind = "Objective" if isinstance(own, Objective) else "Constraint"
        raise ValueError(
            f"The name {own.name!r} is taken by a built-in or an earlier {kind.lower()}; "
            f"give yours another with {kind}(name, function)."
        )
