"""A study's folder: a file for each finished run, and the tables and figures made from them."""

import io
import json
import zipfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_wsn.io.results.atomic import write_atomically, write_together
from pymoo_wsn.study.task import Record, Task, package_versions

FORMAT = "pymoo-wsn study"
VERSION = 1

_ARRAYS = ("X", "F", "reported")
_PLAIN = ("values", "statistics", "measures", "by_weight", "moments", "error", "details")
_TABLES = ("runs.csv", "fronts.csv", "trace.csv", "normalisation.csv", "weights.csv")
_OURS = ("runs", "tables", "figures", "failures.txt", *_TABLES)


class Store:
    """Opens `folder`, which may be new or hold a study, without writing to it.

    Attributes:
        written: The tables and figures that a study wrote, and may replace or remove.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._index = folder / "study.json"
        self.written: list[str] = []
        if self._index.exists():
            self.written = self._read_index()
        elif folder.exists() and not folder.is_dir():
            raise ValueError(f"{folder} is a file; give a folder for the study's results.")
        elif taken := [name for name in _OURS if (folder / name).exists()]:
            raise ValueError(
                f"{folder} holds {taken[0]}, but no study.json, so a study did not make it; "
                "choose another folder."
            )

    def claim(self) -> None:
        """Marks the folder as a study's, which also shows that it can be written."""
        try:
            write_atomically(self._index, _index_text(self.written))
        except OSError as error:
            raise ValueError(
                f"{self.folder} cannot be written ({error.strerror}); choose another folder."
            ) from None

    def keys(self) -> set[str]:
        return {path.stem for path in self.folder.glob("runs/*.npz")}

    def save(self, task: Task, record: Record) -> None:
        about = {"version": VERSION, **{name: getattr(record, name) for name in _PLAIN}}
        about["convergence"] = record.convergence
        arrays = {name: getattr(record, name) for name in _ARRAYS}
        arrays |= {f"history_{number}": F for number, F in enumerate(record.history)}
        stream = io.BytesIO()
        np.savez(stream, about=np.frombuffer(json.dumps(about).encode(), np.uint8), **arrays)
        write_atomically(self._path(task.key), stream.getvalue())

    def load(self, key: str, solutions: bool = False) -> Record | None:
        """None if the run is missing or damaged. `X`, the bulk of it, is read only on request."""
        try:
            with self._path(key).open("rb") as file, np.load(file, allow_pickle=False) as stored:
                about = json.loads(stored["about"].tobytes())
                if about["version"] <= VERSION:
                    return Record(
                        **{name: about[name] for name in _PLAIN},
                        **{name: stored[name] for name in _ARRAYS if solutions or name != "X"},
                        convergence=about.get("convergence", {}),
                        history=[stored[f"history_{n}"] for n in range(len(about["moments"]))],
                    )
        except (FileNotFoundError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile):
            return None
        raise _too_new(self._path(key), about["version"])

    def publish(self, files: Mapping[str, str | bytes], kept: Collection[str] = ()) -> None:
        """Writes tables and figures, and removes the earlier ones that are not `kept`."""
        for name in sorted(files.keys() - {*self.written}):
            if (self.folder / name).exists():
                raise ValueError(
                    f"{self.folder / name} was not written by a study, which now needs that name; "
                    "move it and repeat the command. The finished runs are stored."
                )
        earlier = {*self.written} - {*files, *kept}
        write_atomically(self._index, _index_text([*files, *sorted(kept), *earlier]))
        write_together({self.folder / name: content for name, content in files.items()})
        for path in (*self.folder.glob("*"), *self.folder.glob("*/*")):
            if path.relative_to(self.folder).as_posix() in earlier:
                path.unlink()
        self.written = [*files, *sorted(kept)]
        self.claim()

    def _path(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.npz"

    def _read_index(self) -> list[str]:
        try:
            index = json.loads(self._index.read_bytes())
            if index["format"] != FORMAT:
                raise ValueError
            if index["version"] <= VERSION:
                return [str(name) for name in index["files"]]
        except (OSError, KeyError, TypeError, ValueError):
            raise ValueError(
                f"{self._index} is not the index of a study's folder; choose another folder."
            ) from None
        raise _too_new(self._index, index["version"])


def _index_text(files: list[str]) -> str:
    index = {"format": FORMAT, "version": VERSION, "packages": package_versions(), "files": files}
    return json.dumps(index, indent=2) + "\n"


def _too_new(path: Path, version: Any) -> ValueError:
    return ValueError(
        f"{path} has version {version}, and this pymoo-wsn reads version {VERSION}; upgrade "
        "pymoo-wsn or choose another folder."
    )
