"""The disk cache of compiled kernels.

Numba's own cache notices edits to a kernel's file only, and not to the files it imports. It also
keeps an index apart from the code, so a failed write or a second process can leave the index
pointing at other code. Here each compiled signature is one file, which is replaced in one step
and checked before use. The cache only saves time: whatever is wrong with it, the kernel compiles.
"""

import hashlib
import inspect
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import runtime

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(rb"^[ \t]*(?:from|import) [^(\n]*(?:\([^)]*)?", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# Read before any kernel is imported, so that an edit made while the program runs can be noticed.
_SOURCES = {path.stem: path.read_bytes() for path in _FOLDER.glob("*.py")}


def source_digest(function: Callable[..., Any]) -> str | None:
    """A digest of a kernel's file and of every kernel file that it imports, directly or not.

    It is None if the running code may differ from those files, which rules out caching.
    """
    path = Path(inspect.getfile(function))
    return _module_digest(path.stem) if path.parent == _FOLDER and path.stem in _SOURCES else None


@cache
def _module_digest(module: str) -> str | None:
    needed = [module]
    for name in needed:
        needed.extend(sorted(_imports_of(name).difference(needed)))
    try:
        if any((_FOLDER / f"{name}.py").read_bytes() != _SOURCES[name] for name in needed):
            return None
    except OSError:
        return None
    return hashlib.sha256(b"\0".join(_SOURCES[name] for name in needed)).hexdigest()[:16]


@cache
def _imports_of(module: str) -> set[str]:
    """The kernel files that a module's import statements name. One too many does no harm."""
    statements = b" ".join(_IMPORT.findall(_SOURCES[module])).decode()
    return set(re.findall(r"\w+", statements)) & _SOURCES.keys()


def make_self_healing(dispatcher: Any, digest: str) -> None:
    """Put checked files, and a guard against every failure, around a kernel's cache.

    Numba has no public way to do this. A version without these private attributes keeps its own
    cache, which still serves no old code, because the digest is part of the kernel's name.
    """
    with suppress(AttributeError):
        numba_cache, function = dispatcher._cache, dispatcher.py_func
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        numba_cache._cache_file = _CheckedFiles(Path(numba_cache.cache_path), name, digest)
        dispatcher._cache = _Guarded(numba_cache)


class _CheckedFiles:
    """One file for each signature of a kernel: a checksum, then the pickled code.

    The checksum covers the sources' digest too, so old code fails it just as damaged code does,
    and new code takes the place of both.
    """

    def __init__(self, folder: Path, name: str, digest: str) -> None:
        self.folder, self.name, self.digest = folder, name, digest

    def load(self, key: Any) -> Any:
        path = self._path(key)
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return pickle.loads(code) if checksum == self._checksum(path, code) else None

    def save(self, key: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        path, code = self._path(key), dumps(compiled)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:16]}.tmp")
        try:
            draft.write_bytes(self._checksum(path, code) + code)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self.folder.glob(f"{self.name}.*.kernel"):
            path.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        """Numba's key holds the signature, the processor and a hash of the kernel's bytecode."""
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        variant = hashlib.sha256(repr((key, versions)).encode()).hexdigest()[:16]
        return self.folder / f"{self.name}.{variant}.kernel"

    def _checksum(self, path: Path, code: bytes) -> bytes:
        return hashlib.sha256(f"{self.digest}{path.name}".encode() + code).digest()


class _Guarded:
    """Numba's cache of one kernel, where a failure to load or save means only a compilation."""

    def __init__(self, numba_cache: Any) -> None:
        self.numba_cache = numba_cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self.numba_cache, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return self._loader(context)(signature, context)
        except Exception:  # Unpickling can raise anything.
            with suppress(Exception):
                self.numba_cache.flush()
            return None

    def _loader(self, context: Any) -> Any:
        """Numba's public loader first imports and registers all that it can compile.

        That takes longer than loading every kernel of a run, and compiled code needs only the
        functions that manage its memory.
        """
        try:
            runtime.rtsys.initialize(context)
            return self.numba_cache._load_overload
        except (AttributeError, TypeError):
            return self.numba_cache.load_overload

    def save_overload(self, *args: Any, **kwargs: Any) -> None:
        with suppress(Exception):
            self.numba_cache.save_overload(*args, **kwargs)
