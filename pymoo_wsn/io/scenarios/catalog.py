"""The ready-made scenarios in ``problems/``."""

import tomllib
from importlib import resources
from pathlib import Path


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
