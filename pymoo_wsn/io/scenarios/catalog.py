"""The ready-made scenarios in ``problems/``."""

import tomllib
from importlib import resources
from pathlib import Path

# An entry belongs to a family if it has the family's name, alone or before a hyphen.
_FAMILIES = {
    "bvfpso": "Kiani and Imanparast 2023",
    "dcc": "Jiang, Chen and Yu 2008",
    "dpsosa": "Wang, Ma, Wang and Bi 2007",
    "placement": "Coverage alone, with new sensors on an empty field",
    "square-covering": "Cover the unit square with discs",
    "vfcpso": "Wang, Wang and Ma 2007",
}


def paths() -> dict[str, Path]:
    """Each entry's scenario file, by name."""
    folder = Path(str(resources.files("pymoo_wsn.catalog")))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def entries() -> dict[str, str]:
    """Each entry's description, by name."""
    return {
        name: tomllib.loads(path.read_text(encoding="utf-8")).get("description", "")
        for name, path in paths().items()
    }


def families() -> dict[str, str]:
    """As `entries`, but with one line for each family, which names all its members."""
    lines = entries()
    for family, description in _FAMILIES.items():
        members = [name for name in lines if f"{name}-".startswith(f"{family}-")]
        first, *others = sorted(members, key=lambda name: (len(name), name))
        for name in members:
            del lines[name]
        endings = ", ".join(name.removeprefix(family) for name in others)
        lines[f"{family}*"] = f"{description}: {first}, {endings}"
    return dict(sorted(lines.items()))
