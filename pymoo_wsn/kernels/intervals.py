"""How deep intervals lie on a line or a circle, kept as the cuts where the depth changes.

A cut has a key, which is its position, and a tag. The two lowest bits of the tag hold the cut's
step in depth, and the other bits hold an index that is free for the caller to use.
"""

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints, sort_pairs
from pymoo_wsn.kernels.columns import HIGH, LOW, PREVIOUS
from pymoo_wsn.kernels.jit import inlined, inner

ENTER, LEAVE = 1, -1  # steps in depth
PRUNE_FROM = 24  # cuts
BATCH = 64  # neighbours in one even sample of a crowd


@inlined
def tag_of(index: int, step: int) -> int:
    return 4 * index + step + 1


@inlined
def step_of(tag: int) -> int:
    return (tag & 3) - 1


@inlined
def index_of(tag: int) -> int:
    return tag >> 2


@inner
def prune(keys: Floats, tags: Ints, count: int, depth: int, k: int) -> tuple[int, int]:
    """Drop the cuts that lie k deep on both sides: more intervals cannot bring them back.

    `depth` is the depth before the first cut. Returns the new count and that depth, at most k.
    """
    sort_pairs(keys, tags, count)
    kept, before = 0, depth
    for slot in range(count):
        after = before + step_of(tags[slot])
        keys[np.uint64(kept)] = keys[slot]
        tags[np.uint64(kept)] = tags[slot]
        kept += min(before, after) < k
        before = after
    return kept, min(depth, k)


@inlined
def covered_share(chords: Floats, latest: int, needed: int, keys: Floats, steps: Ints) -> float:
    """The share of an edge that lies in `needed` of its chords. `keys` and `steps` are scratch."""
    if needed <= 0:
        return 1.0
    count = 0
    while latest > 0:
        keys[count], keys[count + 1] = chords[latest, LOW], chords[latest, HIGH]
        steps[count], steps[count + 1] = ENTER, LEAVE
        count += 2
        latest = int(chords[latest, PREVIOUS])
    sort_pairs(keys, steps, count)
    share, depth = 0.0, 0
    for slot in range(count - 1):
        depth += steps[slot]
        if depth >= needed:
            share += keys[slot + 1] - keys[slot]
    return share
