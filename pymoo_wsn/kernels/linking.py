"""Compiling a function that only kernels call.

Numba optimises every function and makes machine code of it, and then does both again in each
caller, and in the callers of those. Here the function stays intermediate code until a kernel
takes it in. That needs private parts of numba; without them it is compiled in the usual way.
"""

from typing import Any

from numba.core import codegen

from pymoo_wsn.kernels.call_types import KernelCompiler

_Library: Any = getattr(codegen, "JITCodeLibrary", object)
_PRIVATE = ("_optimize_final_module", "_finalize_final_module", "_finalize_dynamic_globals")


class _WithoutEnvironment:
    """Numba's code generator, for code that is not loaded and so has no place for one."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _LinkedOnly(_Library):
    @property
    def codegen(self) -> _WithoutEnvironment:
        return _WithoutEnvironment(self._codegen)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class LinkingCompiler(KernelCompiler):
    """Numba's pipeline, into a library that is only ever linked into others."""

    def compile_extra(self, func: Any) -> Any:
        if all(hasattr(_Library, name) for name in (*_PRIVATE, "_ensure_finalized")):
            self.state.library = _LinkedOnly(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)
