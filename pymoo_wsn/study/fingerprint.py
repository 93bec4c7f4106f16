"""Digests of what decides a run's outcome, so that stored runs are found by their definition."""

import dataclasses
import dis
import functools
import hashlib
import inspect
import json
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle
import numpy as np
import shapely
from numba.core.dispatcher import Dispatcher

from pymoo_wsn.problems.base import SensorProblem

# The versions of these packages are part of every run's key, so their code need not be.
_VERSIONED = ("pymoo.", "pymoo_wsn.")
_CLASS_MACHINERY = ("__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl")
# Objects that stand for a function, and the attribute that holds it.
_WRAPPERS: dict[type, str] = {
    property: "fget",
    functools.cached_property: "func",
    staticmethod: "__func__",
    classmethod: "__func__",
    Dispatcher: "py_func",
}


def digest(*values: Any) -> str:
    """The same for equal content in any process, and different for different content."""
    return _hash(json.dumps(_plain(values), sort_keys=True).encode())


def problem_digest(problem: SensorProblem) -> str:
    """Covers the problem as built, and so every file that went into it."""
    derived = ("metrics", "placement")
    settings = {key: value for key, value in _attributes(problem).items() if key not in derived}
    return digest(type(problem), settings)


def _plain(value: Any, parents: tuple[int, ...] = ()) -> Any:
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, bytes):
        return _hash(value)
    if id(value) in parents:
        return "itself"
    parents = (*parents, id(value))
    if isinstance(value, Mapping):
        return {str(key): _plain(item, parents) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, parents) for item in value]
    return _plain(_parts(value), parents)


def _parts(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist() if value.dtype == object else [value.shape, value.tobytes()]
    if isinstance(value, shapely.Geometry):
        return value.wkb
    if isinstance(value, set | frozenset):
        return sorted(digest(item) for item in value)
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if inspect.ismodule(value):
        return value.__name__
    if inspect.iscode(value):
        return [value.co_code, value.co_consts, value.co_names]
    if inspect.isclass(value) or inspect.isfunction(value):
        return [value.__module__, value.__qualname__, _definition(value)]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    for kind, attribute in _WRAPPERS.items():
        if isinstance(value, kind):
            return getattr(value, attribute)
    if isinstance(value, dataclasses.Field):
        return [value.name, value.default]
    if type(value).__module__.startswith(_VERSIONED):
        if dataclasses.is_dataclass(value):
            return [type(value), [getattr(value, f.name) for f in dataclasses.fields(value)]]
        return [type(value), _public(value)]
    return [type(value), _state(value)]


def _state(value: Any) -> Any:
    """What a pickle would hold. Its bytes name a script's classes differently in each process."""
    try:
        recipe = value.__reduce_ex__(4)
    except TypeError:
        return cloudpickle.dumps(value)
    if isinstance(recipe, str):
        return recipe
    return [list(part) if isinstance(part, Iterator) else part for part in recipe[1:]]


def _definition(value: Any) -> Any:
    """A class's or function's source file, or its contents if a script or a closure made it."""
    module = value.__module__ or ""
    if module.startswith(_VERSIONED) or module.partition(".")[0] in sys.stdlib_module_names:
        return None
    file = getattr(sys.modules.get(module), "__file__", None)
    if module != "__main__" and "<" not in value.__qualname__ and file:
        return Path(file).read_bytes()
    if inspect.isclass(value):
        members = {k: v for k, v in vars(value).items() if k not in _CLASS_MACHINERY}
        return [value.__bases__, members]
    used = {name: value.__globals__.get(name) for name in _names(value.__code__)}
    enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
    return [value.__code__, value.__defaults__, value.__kwdefaults__, used, enclosed]


def _names(code: CodeType) -> list[str]:
    """The globals that `code` and the functions inside it read."""
    own = [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
    return own + [name for c in code.co_consts if inspect.iscode(c) for name in _names(c)]


def _public(value: Any) -> dict[str, Any]:
    return {key: item for key, item in _attributes(value).items() if not key.startswith("_")}


def _attributes(value: Any) -> dict[str, Any]:
    """Without the cached ones, so that an object has the same digest before and after its use."""
    return {
        key: item
        for key, item in vars(value).items()
        if not isinstance(getattr(type(value), key, None), functools.cached_property)
    }


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
