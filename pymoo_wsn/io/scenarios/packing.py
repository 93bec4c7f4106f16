"""Large arrays as short JSON text, without loss."""

import base64
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.model.checks import Floats

_DIVISORS = (1, 10, 100, 1000)
_MOST_BYTES = 1_000_000_000  # A damaged file must not fill the memory.
_WHOLE = 2**53  # Up to here, a float holds every whole number.


def pack_numbers(values: ArrayLike) -> dict[str, Any]:
    """Floats of any shape. Those with few decimals are stored as steps between whole numbers."""
    flat = np.ravel(values).astype("<f8")
    divisor = next((one for one in _DIVISORS if _is_whole(flat, one)), None)
    if divisor is not None:
        steps = np.diff(np.rint(flat * divisor).astype("<i8"), prepend=0)
        flat = (steps << 1) ^ (steps >> 63)  # The sign goes last, so the high bytes are 0.
    # Like bytes of neighbouring numbers are alike, so they compress best side by side.
    data = _text(flat.view(np.uint8).reshape(-1, 8).T.tobytes())
    return {"shape": list(np.shape(values)), "divisor": divisor, "data": data}


def unpack_numbers(stored: Mapping[str, Any]) -> Floats:
    """The inverse of `pack_numbers`."""
    data = _bytes(stored["data"], 8 * math.prod(stored["shape"]))
    words = np.frombuffer(data, np.uint8).reshape(8, -1).T.copy()
    if stored["divisor"] is None:
        return words.view("<f8").reshape(stored["shape"])
    coded = words.view("<i8").ravel()
    return (np.cumsum((coded >> 1) ^ -(coded & 1)) / stored["divisor"]).reshape(stored["shape"])


def pack_shapes(shapes: Any) -> str:
    """A list of Shapely geometries, as the WKB of their collection."""
    return _text(shapely.to_wkb(shapely.geometrycollections(shapes), byte_order=1))


def unpack_shapes(stored: str) -> NDArray[Any]:
    """The inverse of `pack_shapes`."""
    return shapely.get_parts(shapely.from_wkb(_bytes(stored, _MOST_BYTES)))


def _is_whole(values: Floats, divisor: int) -> bool:
    if not (np.abs(values) < _WHOLE / divisor).all():
        return False
    return bool((np.rint(values * divisor) / divisor == values).all())


def _text(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 4)).decode()


def _bytes(text: str, most: int) -> bytes:
    unpacker = zlib.decompressobj()
    data = unpacker.decompress(base64.b64decode(text), min(max(most, 0), _MOST_BYTES) + 1)
    if not unpacker.eof:
        raise ValueError("an array is cut short, or longer than it says")
    return data
