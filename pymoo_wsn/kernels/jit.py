"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from pymoo_wsn.kernels.cache import make_self_healing, source_digest
from pymoo_wsn.kernels.call_types import KernelCompiler
from pymoo_wsn.kernels.linking import LinkingCompiler

_PACKAGE = __name__.rpartition(".")[0] + "."


def _if_known(**options: bool) -> dict[str, bool]:
    """Those of `options` that this numba knows. They are not public, and only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: on for name, on in options.items() if getattr(CPUTargetOptions, name, None)}


_KERNEL = {
    "nogil": True,
    "error_model": "numpy",
    "pipeline_class": KernelCompiler,
    **_if_known(no_cfunc_wrapper=True),
}
_NESTED = _KERNEL | {"pipeline_class": LinkingCompiler, **_if_known(no_cpython_wrapper=True)}
_INNER = _NESTED | _if_known(_nrt=False)
_INLINED = _INNER | _if_known(forceinline=True)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use, without the GIL, and keep the code on disk.

    Numba falls back on the user's cache folder where the package's own is read-only.
    """
    digest = source_digest(function)
    if digest is None:
        return _uncached(function, _KERNEL)
    function.__qualname__ += "_" + digest
    try:
        dispatcher = numba.njit(cache=True, **_KERNEL)(function)
    except (RuntimeError, OSError):  # No folder can be written at all.
        return _uncached(function, _KERNEL)
    make_self_healing(dispatcher, digest)
    return _without_literals(dispatcher)


def nested(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call, and that makes or returns arrays."""
    return _uncached(function, _NESTED)


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call, and that neither makes nor returns an array.

    It skips reference counting, whose atomic steps would cost more than the work in a hot loop.
    """
    return _uncached(function, _INNER)


def inlined(function: Callable[..., Any]) -> Any:
    """`inner` for a short, hot function: a call would copy every array's description.

    Numba passes this on to each function that an inlined one is the first to call.
    """
    return _uncached(function, _INLINED)


def _uncached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return _without_literals(numba.njit(**options)(function))


def _without_literals(dispatcher: Any) -> Any:
    """Numba would compile a function anew for each constant that a caller passes to it."""
    if template_for := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda args, kws: template_for(
            tuple(map(numba.types.unliteral, args)), kws
        )
    return dispatcher


def on_compile(callback: Callable[[], object]) -> None:
    """Call `callback` once, when a kernel is first compiled rather than read from the cache."""
    event.register("numba:compile", _FirstCompile(callback))


class _FirstCompile(event.Listener):
    def __init__(self, callback: Callable[[], object]) -> None:
        self.pending = [callback]

    def on_start(self, started: event.Event) -> None:
        if self.pending and started.data["dispatcher"].py_func.__module__.startswith(_PACKAGE):
            self.pending.pop()()

    def on_end(self, ended: event.Event) -> None:
        pass
