"""Refuses the keywords that pymoo would swallow."""

import inspect
from collections.abc import Iterable

from pymoo.core.algorithm import Algorithm

from pymoo_wsn.model import checks


def check_parameters(kind: type, given: Iterable[str]) -> None:
    """For the keywords of a constructor."""
    for name in given:
        checks.choice(f"{kind.__name__} parameter", name, _parameters_of(kind))


def check_run_options(kind: type, given: Iterable[str]) -> None:
    """For the keywords of `minimize`, which pymoo sets as attributes, unchecked."""
    for name in given:
        options = _parameters_of(Algorithm)
        if name not in options and name in _parameters_of(kind):
            raise ValueError(f"{name} is a parameter; give it to {kind.__name__}(...).")
        checks.choice("option of minimize", name, [*options, "progress"])


def _parameters_of(kind: type) -> list[str]:
    """What the constructors along the chain name, as far as they pass keywords on."""
    names: list[str] = []
    for ancestor in kind.__mro__[:-1]:
        if "__init__" not in vars(ancestor):
            continue
        _, *parameters = inspect.signature(vars(ancestor)["__init__"]).parameters.values()
        names += [p.name for p in parameters if p.kind is not p.VAR_KEYWORD]
        if all(p.kind is not p.VAR_KEYWORD for p in parameters):
            break
    # Ours keep a `front`; pymoo's archive is lost in a pickle and truncates without the seed.
    unused = {"archive"} if kind is Algorithm or _is_ours(kind) else set()
    return [name for name in dict.fromkeys(names) if name not in unused]


def _is_ours(kind: type) -> bool:
    return any(ancestor.__module__.startswith("pymoo_wsn.") for ancestor in kind.__mro__)
