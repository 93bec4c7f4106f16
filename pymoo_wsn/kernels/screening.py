"""Walls on a terrain. They block sight at any height."""

import numpy as np

from pymoo_wsn.kernels.basics import Floats
from pymoo_wsn.kernels.columns import FULL_TURN
from pymoo_wsn.kernels.horizon import REACH, Bits, Lattice, X, Y
from pymoo_wsn.kernels.jit import kernel
from pymoo_wsn.kernels.tally import lowest_bit
from pymoo_wsn.kernels.visibility import PIECE_COLUMNS, Walls, look_around, new_sweep, sees


@kernel
def hide_behind_walls(
    walls: Walls,
    origin: tuple[float, float],
    lattice: Lattice,
    mast: Floats,
    word: int,
    bottom: int,
    bits: Bits,
) -> None:
    """Clear the `bits` of a viewshed whose cells a wall hides. `origin` is that of the walls."""
    pieces = np.empty((2 * len(walls.faces.edges) + 5, PIECE_COLUMNS))
    pose = (mast[X] - origin[X], mast[Y] - origin[Y], mast[REACH], 0.0, FULL_TURN)
    stop, _, _ = look_around(walls, new_sweep(walls), pose, 1, pieces, 0)
    for i in range(bits.shape[0]):
        for row in range(bits.shape[1]):
            rest, dy = bits[i, row], lattice.south + (bottom + row) * lattice.height - mast[Y]
            while rest:
                place = lowest_bit(rest)
                bit = np.uint64(1) << np.uint64(place)
                dx = lattice.west + (64 * (word + i) + place) * lattice.width - mast[X]
                rest ^= bit
                if not sees(pieces, 0, stop, dx, dy):
                    bits[i, row] ^= bit
