"""The radius of a site that is given none, or whose radius is still to be found."""

from collections.abc import Mapping
from typing import Any


class _Placeholder(float):
    """A number to build a scenario with, which the loader can tell from any that a user gives."""


TO_BE_FOUND: float = _Placeholder(1)


class NoRadius(ValueError):
    """Neither the settings nor a file gives a sensing radius."""

    def __str__(self) -> str:
        return "No sensing radius is given; give --radius in metres."


def is_to_be_found(settings: Mapping[str, Any]) -> bool:
    """Whether the radius is the placeholder, on which no note and no area to cover may depend."""
    return isinstance(settings.get("radius"), _Placeholder)
