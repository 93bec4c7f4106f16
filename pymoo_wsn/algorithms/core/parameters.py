"""Real signatures for algorithms, and the refusal of keywords that pymoo would swallow.

A constructor names its own parameters and ends with ``**options: Unpack[RunOptions]``.
`publish_signature` then spells those options out for `inspect.signature` and `help`.
"""

import inspect
import re
from collections.abc import Callable, Iterable
from typing import Any, TypedDict

import numpy as np
from pymoo.core.algorithm import Algorithm

from pymoo_wsn.model import checks


class RunOptions(TypedDict, total=False):
    """pymoo's options of a run, which a constructor takes as well as `minimize`."""

    termination: Any
    seed: int | None
    verbose: bool
    callback: Callable[[Any], Any] | None
    save_history: bool
    return_least_infeasible: bool
    output: Any
    display: Any
    evaluator: Any


_DESCRIPTIONS = {
    "termination": 'When the run ends, such as ``("n_eval", 5000)``. Each algorithm has a default.',
    "seed": "The seed of all random draws. The same seed repeats a run.",
    "verbose": "Whether to print one line per generation.",
    "callback": "A function that is called with the algorithm after each generation.",
    "save_history": "Whether `res.history` keeps a copy of the algorithm from each generation.",
    "return_least_infeasible": "Whether to return the nearest miss when nothing is feasible.",
    "output": "A pymoo `Output`, which chooses the columns that `verbose` prints.",
    "display": "A pymoo `Display`, which prints them.",
    "evaluator": "A pymoo `Evaluator`, whose `n_eval` counts the evaluations.",
}
_ARGS = re.compile(r"(?m)^Args:\n(?: .*\n)+")
_KEYWORD_ONLY = inspect.Parameter.KEYWORD_ONLY
_VAR_KEYWORD = inspect.Parameter.VAR_KEYWORD


def publish_signature(kind: type) -> None:
    """Replace the constructor's ``**options`` with the keywords that it passes on.

    Their descriptions join the ``Args:`` section of the class's docstring.
    """
    parameters = _parameters_of(kind)
    constructor = vars(kind).get("__init__")
    if inspect.isfunction(constructor):
        signature = inspect.signature(constructor)
        own = [p for p in signature.parameters.values() if p.kind is not _VAR_KEYWORD]
        passed_on = [
            parameter.replace(kind=_KEYWORD_ONLY)
            for name, parameter in parameters.items()
            if name not in signature.parameters
        ]
        vars(constructor)["__signature__"] = signature.replace(parameters=own + passed_on)
    if kind.__doc__ and kind.__module__.startswith("pymoo_wsn."):
        kind.__doc__ = _with_all_arguments(kind, parameters)


def _with_all_arguments(kind: type, names: Iterable[str]) -> str:
    """The docstring, where an argument that it leaves out is described as an ancestor does."""
    text = inspect.cleandoc(kind.__doc__ or "") + "\n"
    known = {name: f"    {name}: {description}\n" for name, description in _DESCRIPTIONS.items()}
    for ancestor in reversed(kind.__mro__[1:]):
        if ancestor.__module__.startswith("pymoo_wsn."):
            known |= _described(inspect.cleandoc(ancestor.__doc__ or "") + "\n")
    own = _described(text)
    lines = "".join(dict.fromkeys(known.get(name, "") for name in names if name not in own))
    if _ARGS.search(text):
        return _ARGS.sub(lambda section: section[0] + lines, text, count=1)
    summary, heading, rest = text.partition("\nRaises:\n" if "Raises:" in text else "\nExample:\n")
    return f"{summary}\nArgs:\n{lines}{heading}{rest}"


def _described(docstring: str) -> dict[str, str]:
    """The lines of the ``Args:`` section for each argument."""
    section = _ARGS.search(docstring)
    entries = re.finditer(r"(?m)^ {4}(\w[\w, ]*):.*\n(?: {8}.*\n)*", section[0] if section else "")
    return {name: entry[0] for entry in entries for name in entry[1].split(", ")}


def check_parameters(kind: type, given: Iterable[str]) -> None:
    """Refuse the keywords that the constructor of `kind` does not take."""
    for name in given:
        known = _parameters_of(kind)
        reason = getattr(kind, "no_warm_start", None)
        if name == "sampling" and name not in known and reason:
            raise ValueError(f"{kind.__name__} takes no warm start (sampling): {reason}")
        checks.choice(f"{kind.__name__} parameter", name, known)


def flag(name: str, value: Any) -> bool:
    """`value` if it is True or False. Text such as "no" would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} is {value!r}; give True or False.")
    return bool(value)


def check_run_options(kind: type, given: Iterable[str]) -> None:
    """Refuse unknown keywords of `minimize`, which pymoo would set as attributes."""
    options = [*RunOptions.__annotations__, "progress"]
    for name in given:
        if name not in options and name in _parameters_of(kind):
            raise ValueError(f"{name} is a parameter; give it to {kind.__name__}(...).")
        checks.choice("option of minimize", name, options)


def _parameters_of(kind: type) -> dict[str, inspect.Parameter]:
    """What the constructors along the chain name, as far as they pass keywords on."""
    found: dict[str, inspect.Parameter] = {}
    for ancestor in kind.__mro__[:-1]:
        if "__init__" not in vars(ancestor):
            continue
        _, *parameters = inspect.signature(vars(ancestor)["__init__"]).parameters.values()
        if ancestor is Algorithm and _is_ours(kind):
            # Ours keep a `front`; pymoo's archive is lost in a pickle and truncates unseeded.
            named = {p.name: p for p in parameters}
            parameters = [
                named[name].replace(annotation=annotation)
                for name, annotation in RunOptions.__annotations__.items()
            ]
        for parameter in parameters:
            if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, _KEYWORD_ONLY):
                found.setdefault(parameter.name, parameter)
        if all(p.kind is not _VAR_KEYWORD for p in parameters):
            break
    return found


def _is_ours(kind: type) -> bool:
    return any(ancestor.__module__.startswith("pymoo_wsn.") for ancestor in kind.__mro__)
