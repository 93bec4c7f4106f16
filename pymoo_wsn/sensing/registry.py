"""Every built-in sensing model by name. Nothing heavy is imported until one is asked for.

A model's constructor gives its keys in scenario files. Its line here gives its flags.
"""

import importlib
import inspect
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from pymoo_wsn.model.sensing import SensingModel


class _Entry(NamedTuple):
    kind: str  # the class, in the module that has the model's name
    flags: Mapping[str, str] = {}  # for each parameter that is a flag, "METAVAR Its help."
    implied_by: str = ""  # a parameter that chooses the model where none is named


_THRESHOLD = "SHARE The probability that covers a point (0.9 by default), or none for its mean."

_ENTRIES = {
    "disc": _Entry("Disc"),
    "square": _Entry("Square"),
    "sector": _Entry(
        "Sector", {"angle": "DEGREES The full width of the field of view."}, implied_by="angle"
    ),
    "probabilistic": _Entry(
        "Probabilistic",
        {"uncertainty": "METRES Half the width of the fading band.", "threshold": _THRESHOLD},
    ),
    "elfes": _Entry(
        "Elfes",
        {
            "certain": "METRES The distance up to which detection is certain.",
            "decay": "RATE How fast the probability falls beyond that distance.",
            "beta": "POWER The power of the distance in the decay.",
            "threshold": _THRESHOLD,
        },
    ),
}

NAMES = tuple(_ENTRIES)


def model_class(name: str) -> "type[SensingModel]":
    """The class of the model called `name`."""
    from pymoo_wsn.model import checks

    entry = _ENTRIES[checks.choice("sensing model", name, NAMES)]
    return getattr(importlib.import_module(f"pymoo_wsn.sensing.{name}"), entry.kind)


def implied(parameters: Collection[str]) -> str | None:
    """The model that one of these parameters stands for, if any does."""
    return next((name for name, entry in _ENTRIES.items() if entry.implied_by in parameters), None)


def parameters_of(name: str) -> dict[str, bool]:
    """A model's parameters other than the radius, and whether each must be given."""
    _, *parameters = inspect.signature(model_class(name)).parameters.values()
    return {parameter.name: parameter.default is parameter.empty for parameter in parameters}


def flags() -> dict[str, tuple[str, str]]:
    """For each parameter that is a flag, its metavar and a help that names its models."""
    texts = {key: text for entry in _ENTRIES.values() for key, text in entry.flags.items()}
    described = {}
    for key, text in texts.items():
        owners = ", ".join(name for name, entry in _ENTRIES.items() if key in entry.flags)
        metavar, _, sentence = text.partition(" ")
        described[key] = metavar, f"{sentence} ({owners})"
    return described


def name_of(sensing: Any) -> str | None:
    """The name of the built-in model that `sensing` behaves as, or None for a user's own."""
    for name in NAMES:
        kind = model_class(name)
        if type(sensing) is kind or (kind.is_binary and isinstance(sensing, kind)):
            return name
    return None
