"""Loads a user's algorithm or problem, in a form that a worker without the user's files can run."""

import os
import pkgutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from pymoo_wsn.study.fingerprint import digest


def pack_own(target: Any, folder: Path) -> tuple[bytes, str]:
    """The pickled class or function that "module:Name" names, and a digest of its code.

    Modules in `folder` are read afresh, so that the digest describes the code that runs, and they
    are pickled with their code instead of by name.
    """
    if callable(target):
        return cloudpickle.dumps(target), digest(target)
    with _importing_from(folder, target.replace(":", ".").partition(".")[0]):
        try:
            factory = pkgutil.resolve_name(target)
        except (Exception, SystemExit) as error:
            raise ValueError(
                f"{target!r} cannot be imported ({type(error).__name__}: {error}); give "
                '"module:name" of a module that is installed or lies beside the study file.'
            ) from None
        if not callable(factory):
            raise ValueError(f"{target!r} is no class or function; name one, as in module:name.")
        own = _modules_in(folder)
        sources = {name: Path(str(module.__file__)).read_bytes() for name, module in own.items()}
        with ExitStack() as stack:
            for module in own.values():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
            return cloudpickle.dumps(factory), digest(target, factory, sources)


@contextmanager
def _importing_from(folder: Path, package: str) -> Iterator[None]:
    hidden = _modules_in(folder)
    if package in sys.modules and (folder / f"{package}.py").is_file():
        hidden[package] = sys.modules[package]
    for name in hidden:
        del sys.modules[name]
    sys.path.insert(0, str(folder))
    # Bytecode is trusted by the source's size and second, which a quick edit leaves alone.
    no_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = no_bytecode
        sys.path.remove(str(folder))
        for name in _modules_in(folder):
            del sys.modules[name]
        sys.modules.update(hidden)


def _modules_in(folder: Path) -> dict[str, ModuleType]:
    # Strings, because making a Path of each of thousands of modules takes most of a small study.
    found, prefix = {}, os.path.join(folder, "")
    for name, module in list(sys.modules.items()):
        package = name.partition(".")[0]
        file = str(getattr(module, "__dict__", {}).get("__file__"))
        beside = file == f"{prefix}{package}.py" or file.startswith(prefix + package + os.sep)
        if beside and package not in ("pymoo_wsn", "__main__"):
            found[name] = module
    return found
