"""What a column's name says about its content."""

import itertools
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from pymoo_wsn.io.names import folded, text_of
from pymoo_wsn.io.tabular.values import METRES, MOVES, STAYS, vocabulary

# In order of strength: "Latitude (N)" is a latitude, not a northing.
_AXES = {
    "lat": vocabulary(
        "lat lats latitude latitudes lattitude latitud latitudine breite breitengrad breedtegraad "
        "szerokość enlem широта 纬度 緯度 위도"
    ),
    "lon": vocabulary(
        "lon lons lng long longitude longitudes longtitude longitud longitudine länge laenge "
        "längengrad laengengrad lengtegraad długość boylam долгота 经度 経度 經度 경도"
    ),
    "x": vocabulary("x easting eastings east e rechtswert ostwert ost este"),
    "y": vocabulary("y northing northings north n hochwert nordwert nord norte"),
}
_GLUE = "coord|coords|coordinate|pos|position|loc|location|utm|gps|dd|deg|dec"
_GLUED = re.compile(rf"({_GLUE})?(x|y|lat|lon|long|lng|latitude|longitude)({_GLUE})?")
_GRID_AXIS = re.compile(r"(utm|mga|bng|grid)(e|n|east|north|easting|northing)")
_NOT_POSITIONS = vocabulary(
    "err error accuracy acc std sd stdev sigma rms precision uncertainty vel velocity speed accel "
    "acceleration gyro mag size ref hemisphere dir direction"
)
DEGREES = vocabulary("deg degree degrees dd ° grad grados")
HEIGHTS = vocabulary(
    "z height elevation elev ele altitude alt depth höhe hoehe hoogte altura altitud altitudine "
    "elevación hauteur"
)
STOREYS = vocabulary("floor storey story etage")
_RADIO = vocabulary("radio communication comm comms transmission tx")
_LETTER = "(letter)"
_THINGS = "node|sensor|mote|device|station|point|site|unit|logger"
_ID = re.compile(rf"({_THINGS})?id|id({_THINGS})|identifier")
_LABEL = re.compile(
    rf"({_THINGS})?(name|label|code|no|nr|num|number|serial|#)|{_THINGS}|codigo|nombre|nom|naam"
)
_RADIUS = re.compile(
    r"(sensing|sensor|coverage|detection|sense)?radius|(sensing|sensor|detection)range|r|rs|rayon"
)


class Pair(NamedTuple):
    """Two columns that hold a position. `ordered` is False if either might be the latitude."""

    east: int
    north: int
    degrees: bool
    ordered: bool = True


@lru_cache(maxsize=4096)
def _words(label: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", label[:200])
    return tuple(re.findall(r"[^\W_]+|[°#]", folded(spaced.replace("\u00ba", "°"))))


def words(label: Any) -> tuple[str, ...]:
    """A label's words, in lower case and without accents."""
    text = text_of(label)
    whole = _words(text.lower())
    # "lAtItUdE" is one word, "posX" is two.
    return whole if any(set(whole) & names for names in _AXES.values()) else _words(text)


def unit(label: Any) -> float | None:
    """The metres in the unit of length that a label names."""
    inches = METRES["inch"] if words(label)[-1:] == ("in",) else None
    return next((METRES[word] for word in words(label) if word in METRES), inches)


def axis(label: Any) -> tuple[str, tuple[str, ...]] | None:
    """("x", "y", "lon" or "lat", the label's other words), if it names a coordinate."""
    parts: list[str] = []
    for word in words(label):
        glued = _GLUED.fullmatch(word) or _GRID_AXIS.fullmatch(word)
        parts += filter(None, glued.groups()) if glued else [word]
    found = [name for name, names in _AXES.items() if names.intersection(parts)]
    both = any(set(parts) >= set(two) for two in ("ns", "ew")) and found[:1] in (["x"], ["y"])
    if not found or both or _NOT_POSITIONS.intersection(parts) or {"lat", "lon"} <= set(found):
        return None
    dropped = DEGREES.union(METRES, *_AXES.values(), ("s", "w", "south", "west", "#"))
    # A bare E pairs with a bare N only: an "n" beside x and y counts something.
    lettered = found[0] in "xy" and set(parts) & _AXES[found[0]] <= {"e", "n"}
    return found[0], tuple(word for word in parts if word not in dropped) + (_LETTER,) * lettered


def pairs(header: Sequence[Any]) -> list[Pair]:
    """Every pair of coordinate columns, matched by the rest of their names."""
    axes = {column: named for column, label in enumerate(header) if (named := axis(label))}
    found = []
    for east, north in (("lon", "lat"), ("x", "y")):
        easts = [column for column, named in axes.items() if named[0] == east]
        norths = [column for column, named in axes.items() if named[0] == north]
        matched = [(e, n) for e in easts[:20] for n in norths[:20] if axes[e][1] == axes[n][1]]
        # Unlike names still pair when there is no choice, but not "e mail" with "n samples".
        if not matched and len(easts) == len(norths) == 1:
            lettered = _LETTER in axes[easts[0]][1] + axes[norths[0]][1]
            matched = [] if lettered else [(easts[0], norths[0])]
        for first, second in matched:
            found.append(Pair(first, second, east == "lon" or in_degrees(header[first])))
    return found


def in_degrees(label: Any) -> bool:
    """Whether a label names degrees as its unit."""
    return bool(DEGREES.intersection(words(label)))


def joined(upper: list[str], lower: list[str]) -> list[str]:
    """One heading per column from two rows. The upper counts where the lower says too little."""
    labels, group = [], ""
    for above, label in itertools.zip_longest(upper, lower, fillvalue=""):
        group = above or group  # A heading spans the empty cells on its right.
        completes = label and not role(label) and role(f"{group} {label}") == "radius"
        if completes or (role(label) == "radius" and _RADIO.intersection(words(group))):
            label = f"{group} {label}"
        elif above != label and (set(words(label)) <= set(METRES) or lower.count(label) > 1):
            label = f"{above} {label}".strip()
        elif not unit(label) and (bracket := re.search(r"[(\[]\w+[)\]]", above)):
            label += f" {bracket[0]}" * bool(unit(bracket[0]))
        labels.append(label)
    return labels


def role(label: Any) -> str | None:
    """One of id, label (an id if it is unique), radius, mobile, fixed and kind, or None."""
    parts = [word for word in words(label) if word not in METRES and word not in ("in", "is")]
    name = "".join(
        word for word in parts if word not in ("yes", "no", "y", "n") or word == parts[0]
    )
    if _ID.fullmatch(name.lstrip("#")):
        return "id"
    if _LABEL.fullmatch("".join(parts)):
        return "label"
    if _RADIUS.fullmatch(name):
        return "radius"
    if name.removeprefix("is") in MOVES | {"mobility", "canmove", "mobilenode", "mobilesensor"}:
        return "mobile"
    if name.removeprefix("is") in STAYS:
        return "fixed"
    return "kind" if re.fullmatch(rf"({_THINGS})?(type|kind|role)", name) else None
