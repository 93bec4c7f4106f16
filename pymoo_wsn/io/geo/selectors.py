"""Which of a file's shapes a name, a number, a layer or ATTRIBUTE=VALUE chooses."""

from collections import Counter
from typing import Any

from pymoo_wsn.io.geo.layers import Feature
from pymoo_wsn.io.names import name_key, text_of
from pymoo_wsn.io.reading import listed

Labelled = dict[str, Feature]


def labelled(features: list[Feature]) -> Labelled:
    """Each feature under its number from 1, followed by its name if it has one."""
    return {
        f"{number}" + (f" {one.title!r}" if one.title else ""): one
        for number, one in enumerate(features, 1)
    }


def choose(
    name: str, found: Labelled, usual: list[str], wanted: list[Any], noun: str = "polygon"
) -> Labelled:
    """The `usual` shapes, or all that any selector picks: among those if it can, else among all."""
    labels = set() if wanted else set(usual)
    for selector in wanted:
        picked = _picked({label: found[label] for label in usual}, selector)
        picked = picked or _picked(found, selector)
        if not picked:
            raise ValueError(f"{name} has no {noun} {selector!r}; {_choices(found, selector)}")
        labels.update(picked)
    return {label: one for label, one in found.items() if label in labels}


def attributes_of(wanted: list[Any]) -> list[str]:
    """The attributes that selectors of the form ATTRIBUTE=VALUE name."""
    return [str(one).partition("=")[0].strip() for one in wanted if "=" in str(one)]


def not_chosen(left: Labelled, wanted: list[Any]) -> list[str]:
    """A note on the shapes that were left: by name if they are few, else by what sorts them."""
    shown = listed(left, 8)
    if len(left) > 8:
        key = next(iter(attributes_of(wanted)), None)
        sorts = Counter(one.group if key is None else _value(one, key) for one in left.values())
        if any(sorts):
            counts = listed(f"{sort or 'none'} ({count:,})" for sort, count in sorts.items())
            return [f"Not chosen, by {key or 'layer'}: {counts}."]
    return [f"Not chosen: {shown}."] * bool(left)


def _value(feature: Feature, attribute: str) -> str:
    given = (v for key, v in feature.properties.items() if name_key(key) == name_key(attribute))
    return next((text_of(value) for value in given if value is not None and value == value), "")


def _picked(found: Labelled, selector: Any) -> list[str]:
    key = name_key(selector)
    attribute, equals, value = str(selector).partition("=")

    known = equals and name_key(attribute) in map(name_key, _keys(found))
    for matches in (
        lambda label, one: isinstance(selector, str) and key and name_key(one.title) == key,
        lambda label, one: label.split()[0] == key,
        lambda label, one: known and name_key(_value(one, attribute)) == name_key(value),
        lambda label, one: key in map(name_key, one.groups),
        lambda label, one: key and key in map(name_key, one.properties.values()),
    ):
        if picked := [label for label, one in found.items() if matches(label, one)]:
            return picked
    return []


def _keys(found: Labelled) -> list[str]:
    return list(dict.fromkeys(key for one in found.values() for key in one.properties))


def _choices(found: Labelled, selector: Any) -> str:
    for attribute in attributes_of([selector]):
        if seen := list(filter(None, dict.fromkeys(_value(f, attribute) for f in found.values()))):
            return f"its values of {attribute} are {listed(map(repr, seen))}."
    groups = list(dict.fromkeys(repr(one.group) for one in found.values() if one.group))
    return (
        f"after --feature or FILE#, give a number or a name from: {listed(found)}."
        + f" Its layers are {listed(groups)}." * bool(groups)
        + f" ATTRIBUTE=VALUE chooses by {listed(_keys(found))}." * bool(_keys(found))
    )
