"""Numbers as the scripts of report.html read them."""

import base64

import numpy as np
from numpy.typing import ArrayLike


class Tables:
    """The page's tables of one row per solution. Each is stored once, whoever asks for it."""

    def __init__(self) -> None:
        self.stored: list[dict[str, str]] = []

    def add(self, rows: ArrayLike, dtype: str = "<f8") -> int:
        """Store `rows`, and return their number. A column that never changes is stored once."""
        table = np.asarray(rows, dtype)
        bits = table.view(f"u{table.itemsize}")  # As bits, NaN equals itself.
        varying = np.flatnonzero((bits != bits[0]).any(axis=0))
        entry = {
            "type": np.dtype(dtype).name,
            "first": packed(table[0], dtype),
            "varying": packed(varying, "<i4"),
            "values": packed(table[:, varying], dtype),
        }
        if entry not in self.stored:
            self.stored.append(entry)
        return self.stored.index(entry)

    def add_bits(self, rows: ArrayLike) -> int:
        """`add` for booleans, eight to a byte. `bitOf` in page.js reads one."""
        return self.add(np.packbits(np.asarray(rows, bool), axis=1, bitorder="little"), "u1")


def packed(values: ArrayLike, dtype: str = "<f8") -> str:
    """The exact bits, in half the space of decimal digits."""
    return base64.b64encode(np.asarray(values, dtype).tobytes()).decode()
