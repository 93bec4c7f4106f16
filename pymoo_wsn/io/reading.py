"""What the user says about how to read a file, and how what was left out is listed."""

import difflib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

# A note names this many columns or attributes, and counts the rest.
MOST_COLUMNS = 60


@dataclass(frozen=True)
class Reading:
    """The keywords of `read_nodes` that bear on one file, and the columns that are wanted."""

    columns: Any = None
    crs: Any = None
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None
    where: Any = None
    skip_incomplete: bool = False
    roles: tuple[str, ...] = ("radius", "mobile")
    on_terrain: bool = False


def split_selector(source: str) -> tuple[str, list[str]]:
    """The file and the selector, if any, of FILE#SELECTOR. Both may hold a # of their own."""
    if "#" not in source or os.path.exists(source):
        return source, []
    marks = [place for place, letter in enumerate(source) if letter == "#"]
    place = next((p for p in reversed(marks) if os.path.isfile(source[:p])), marks[-1])
    return source[:place], [source[place + 1 :]]


def switch(name: str, value: Any) -> bool:
    """A setting that is on or off. The text "false" must not count as on."""
    if value is not None and not isinstance(value, bool):
        raise ValueError(f"{name} is {value!r:.60}; give true or false.")
    return bool(value)


def flag_of(setting: str) -> str:
    """The flag that gives a setting on the command line."""
    return f"--{setting.replace('_', '-')}"


def listed(items: Iterable[Any], most: int = 20) -> str:
    """The first items with commas between them, and a count of the rest."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence, after a space, that offers the known name which is nearest, if one is near."""
    matches = difflib.get_close_matches(name.lower(), known, n=1)
    return f" Did you mean {matches[0]!r}?" if matches else ""


def counted(count: int, noun: str) -> str:
    """Such as "1 row" and "2 rows"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
