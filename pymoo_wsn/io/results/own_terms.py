"""A user's objectives and constraints in a stored result, which holds no code."""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.terms.own import Constraint, Objective, as_own

_KINDS: dict[str, Any] = {"objectives": Objective, "constraints": Constraint}
_STORED = ("name", "scale", "maximize", "unit")


def entries(options: Mapping[str, Any], key: str) -> list[Any]:
    """The "objectives" or "constraints" of a problem's options: names, and a user's own terms."""
    given = options.get(key)
    if given is None:
        return []
    listed = given if np.iterable(given) and not isinstance(given, str) else [given]
    return [entry if isinstance(entry, str) else as_own(_KINDS[key], entry) for entry in listed]


def described(options: Mapping[str, Any]) -> dict[str, Any]:
    """`options` with a description in place of each of the user's terms."""
    stored = dict(options)
    for key in _KINDS:
        if options.get(key) is not None:
            stored[key] = [
                entry
                if isinstance(entry, str)
                else {field: getattr(entry, field) for field in _STORED if hasattr(entry, field)}
                for entry in entries(options, key)
            ]
    return stored


def restored(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `described`. Such a term refuses to be evaluated, so none is lost unseen."""
    options = dict(stored)
    for key, kind in _KINDS.items():
        if isinstance(stored.get(key), list):
            options[key] = [
                kind(function=_not_stored, **entry) if isinstance(entry, dict) else entry
                for entry in stored[key]
            ]
    return options


def _not_stored(positions: Floats) -> NoReturn:
    raise ValueError(
        "a result folder holds no code, so give the term again, as objectives= or constraints="
    )
