"""What one cell of a table says: a number, an angle, yes or no."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

from pymoo_wsn.io.names import MARKS, folded

METRES = {
    "km": 1000.0,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
    "yd": 0.9144,
    "mi": 1609.344,
    "miles": 1609.344,
}
METRES |= dict.fromkeys(("m", "metre", "metres", "meter", "meters", "metros"), 1.0)
METRES |= dict.fromkeys(("kilometres", "kilometers"), 1000.0)
METRES |= dict.fromkeys(("centimetres", "centimeters"), 0.01)
METRES |= dict.fromkeys(("millimetres", "millimeters"), 0.001)
METRES |= dict.fromkeys(("ft", "feet", "foot"), 0.3048) | {"yards": 0.9144}
METRES |= dict.fromkeys(("inch", "inches"), 0.0254)


def vocabulary(text: str) -> frozenset[str]:
    """The words of `text`, as `folded` spells them."""
    return frozenset(folded(text).split())


MOVES = vocabulary("mobile movable moveable moving mobil móvil")
STAYS = vocabulary("stationary static fixed immobile fest fijo fixe")
YES = vocabulary("yes y true t 1 1.0 x on ja j sí oui sim wahr vrai verdadero да \u2713 \u2714")
NO = vocabulary("no n false f 0 0.0 off nein nee non não falsch faux falso нет - \u2717")
MISSING = vocabulary("na n/a #n/a nan null none - \u2013 \u2014") | {""}

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_SPACED = re.compile(r"[+-]?\d{1,3}([ '\u2019]\d{3})+([.,]\d+)?")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in (".,", ",.")
}
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WITH_UNIT = re.compile(rf"(.*\d) ?({'|'.join(METRES)})")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO]?) ?([+-]?){_PART}(?: ?(?:°|DEG|D|:) ?| |(?=[NSEWO]?$))"
    rf"(?:{_PART}(?: ?['M:] ?| |(?=[NSEWO]?$))(?:{_PART} ?(?:''|\")? ?)?)?([NSEWO]?)"
)
_LONGEST = 60
# Stands in a workbook's cell whose formula was never calculated.
UNCALCULATED = "=?"


class CellError(ValueError):
    """Why a cell cannot be read; the caller adds where it is."""


def lacks_number(cell: Any) -> bool:
    """Whether a cell is empty or holds only words, such as "n/a" and "not surveyed"."""
    if not isinstance(cell, str):
        return False
    return cell != UNCALCULATED and (cell == "#DIV/0!" or not any(map(str.isdigit, cell)))


def is_missing(cell: Any) -> bool:
    """Whether a cell is empty or says that it is."""
    return isinstance(cell, str) and cell.lower() in MISSING


def is_length(cell: Any) -> bool:
    """Whether a cell can be read as a length, under either decimal mark."""
    return _reads(length, cell)


def is_numeric(cell: Any) -> bool:
    """Whether a cell can be read as a length or an angle. "N12" is a name."""
    if isinstance(cell, str) and cell.isalnum() and not cell[0].isdigit():
        return False
    return _reads(length, cell) or _reads(angle, cell)


def decimal_marks(column: Iterable[Any]) -> tuple[set[str], set[str]]:
    """The marks that some cell proves to be decimal, and those in cells such as 1,234."""
    proven, open_ended = set(), set()
    for cell in column:
        if not isinstance(cell, str) or (last := max(cell.rfind("."), cell.rfind(","))) < 0:
            continue
        mark = cell[last]
        if _TWO_WAYS.fullmatch(_split_unit(_tidy(cell))[0]):
            open_ended.add(mark)
        else:
            proven.add(mark if cell.count(mark) == 1 else _other(mark))
    return proven, open_ended


def length(cell: Any, decimal: str, unit: float = 1.0) -> float:
    """Metres, from a number of `unit` or one with its own. `decimal` settles such as 1,234."""
    if isinstance(cell, str) and not _PLAIN.fullmatch(cell[:_LONGEST]):
        cell, own = _split_unit(_tidy(cell))
        unit = own or unit
    return _number(cell, decimal) * unit


def number(cell: Any, decimal: str) -> float:
    """A number that has no unit. `decimal` settles such as 1,234."""
    return _number(_tidy(cell) if isinstance(cell, str) else cell, decimal)


def angle(cell: Any, hemispheres: str = ".", letter_o: str = "") -> float:
    """Degrees, from a decimal or from degrees, minutes and seconds.

    Args:
        hemispheres: "NS" or "EW" to refuse the other axis's letters.
        letter_o: What O stands for: W for oeste or ouest, E for Ost.
    """
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell[:_LONGEST]):
        return _number(cell, ".")
    match = _ANGLE.fullmatch(_tidy(cell).upper())
    if not match or (match[1] and match[6]):
        raise CellError("is not a number of degrees")
    parts = [float(part.replace(",", ".")) for part in match.group(3, 4, 5) if part]
    if max(parts[1:], default=0) > 60 or not all(part.is_integer() for part in parts[:-1]):
        raise CellError("is not degrees, minutes and seconds")
    letter = match[1] or match[6]
    if letter and hemispheres != ".":
        if letter == "O" and not letter_o:
            raise CellError("has an O, which is east in some languages and west in others")
        letter = letter_o if letter == "O" else letter
        if letter not in hemispheres:
            raise CellError(f"is marked {letter}, so it belongs to the other coordinate")
    if match[2] == "-" and letter in ("N", "E"):
        raise CellError(f"is both negative and marked {letter}")
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if match[2] == "-" or letter in ("S", "W") else size


def hemisphere(cell: Any) -> str:
    """The letter on an angle, if it has one."""
    match = isinstance(cell, str) and _ANGLE.fullmatch(_tidy(cell).upper())
    return (match[1] or match[6]) if match else ""


def _number(cell: Any, decimal: str) -> float:
    if isinstance(cell, str):
        if _SPACED.fullmatch(cell):
            cell = re.sub("[ ']", "", cell).replace(",", ".")
        elif _TWO_WAYS.fullmatch(cell):
            cell = cell.replace(_other(decimal), "")
        else:
            for mark, grouped in _GROUPED.items():
                if mark in cell and grouped.fullmatch(cell):
                    cell = cell.replace(mark, "")
                    break
        cell = cell.replace(",", ".")
        readable = len(cell) <= _LONGEST and bool(_PLAIN.fullmatch(cell))
    else:
        readable = not isinstance(cell, bool) and abs(cell) < 1e300
    if not readable or not math.isfinite(float(cell)):
        raise CellError("is not a number")
    return float(cell)


def _tidy(cell: str) -> str:
    """One spelling for minus, space and the angle marks, less a spreadsheet's text prefix."""
    if len(cell) > _LONGEST:
        return ""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(MARKS))
    return cell.removeprefix("'").strip()


def _split_unit(cell: str) -> tuple[str, float | None]:
    match = cell[-1:].isalpha() and _WITH_UNIT.fullmatch(cell.lower())
    return (match[1], METRES[match[2]]) if match else (cell, None)


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _reads(read: Callable[[Any, str], float], cell: Any) -> bool:
    try:
        read(cell, ".")
    except CellError:
        return False
    return True
