"""Comparing text as people type it."""

import unicodedata
from typing import Any

MARKS = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2010\u2011", "-")
    | dict.fromkeys("\u00ba\u02da", "°")
    | dict.fromkeys("\u2032\u2018\u2019\u00b4", "'")
    | dict.fromkeys("\u2033\u201c\u201d", '"')
    | dict.fromkeys("\u00a0\u202f\u2009", " ")
    | dict.fromkeys("\u200b\u200e\u200f")
)


def folded(text: str) -> str:
    """`text` in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


def text_of(cell: Any) -> str:
    """A cell as it was typed; a workbook's 7.0 was 7."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def name_key(name: Any) -> str:
    """A name as it is compared: letter case, accents, and the kinds of quote and space aside."""
    return " ".join(folded(text_of(name).translate(MARKS).replace("\u02bc", "'")).split())
