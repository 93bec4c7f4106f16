"""Compiling with a memory for the types of operations.

Numba searches its templates anew for every sum, comparison and index, and several times for each.
Here it does so once for each kind of operation.
"""

from typing import Any

from numba.core import compiler
from numba.core.types import Boolean, Function, Number
from numba.core.types.iterators import RangeType
from numba.core.types.misc import NoneType

_Function: Any = Function
_PLAIN = Number, Boolean, NoneType, RangeType

_call_type = _Function.get_call_type
_signatures: dict[tuple[Any, ...], Any] = {}


class KernelCompiler(compiler.Compiler):
    """Numba's pipeline. It runs under numba's lock, so other code never meets the memory."""

    def compile_extra(self, func: Any) -> Any:
        before = _Function.get_call_type
        _Function.get_call_type = _remembered_call_type
        try:
            return super().compile_extra(func)
        finally:
            _Function.get_call_type = before


def _remembered_call_type(function: Any, context: Any, args: Any, kws: Any) -> Any:
    key = function, tuple(args), tuple(dict(kws).items())
    if signature := _signatures.get(key):
        return signature
    signature = _call_type(function, context, args, kws)
    # Code that returns an array differs between callers that count references and those that don't.
    if signature and isinstance(signature.return_type, _PLAIN):
        _signatures[key] = signature
    return signature
