"""Proves, in no particular order, that most of a level's edges change no homology.

`before` is the graph without the level's edges and `after` the graph with them. An edge's lune is the set of
neighbours common to its ends. If that is connected and not empty, the edge neither makes nor fills a loop.
"""

import numpy as np
from numba import int64, uint64
from numba.cpython.unsafe.numbers import trailing_zeros

from monitor.features.rips.bitsets import (
    below,
    bit_count,
    contains,
    first,
    last,
    neighbours,
    occupied_words,
    without,
    word_of,
)
from monitor.features.rips.compiled import helper, leaf

REMEMBERED = 15  # witnesses a vertex carries from one level to the next
_ONE = np.uint64(1)
_BURST = 8


@helper
def no_births(before: np.ndarray, after: np.ndarray) -> bool:
    """True if the ends of every new edge already share a neighbour, so that none can start a loop."""
    for u in range(len(before) - 1, 0, -1):  # outlying points fail soonest
        pending = below(neighbours(after, u) - neighbours(before, u), u)
        while pending:
            shared = neighbours(before, u) & neighbours(before, last(pending))
            if not shared:
                return False
            pending = pending - neighbours(before, first(shared))
    return True


@helper
def doubtful_edges(before: np.ndarray, after: np.ndarray, witnesses: np.ndarray, edges: np.ndarray) -> int:
    """Writes to `edges`, as u << 16 | v with u > v, the new edges it cannot clear. Gives their number.

    Vertex u has a group of witnesses: neighbours of u, connected to each other, all in `before`.
    `served` holds the vertices next to every witness, and `uncovered` u's neighbours next to none.
    If v is served and has no uncovered neighbour, the lune of (u, v) is connected whenever the edge goes in.
    `witnesses[u]` is the size of the group, then its first members.
    """
    count = 0
    ends = np.empty(len(before) + _BURST, np.int64)
    for u in range(len(before)):
        pending = below(neighbours(after, u) - neighbours(before, u), u)
        if not pending:
            continue
        uncovered = neighbours(after, u)
        served = uncovered - uncovered
        size = witnesses[u, 0]
        if size:
            served = neighbours(before, witnesses[u, 1])
            uncovered = without(uncovered - served, witnesses[u, 1])
            for slot in range(2, size + 1):
                reach = neighbours(before, witnesses[u, uint64(slot)])
                served, uncovered = served & reach, uncovered - reach
            if not uncovered:
                pending = pending - served
        start, stop = 0, _list_members(pending, ends)
        in_use = size > 0
        while start < stop:
            waiting = stop
            for i in range(stop - 1, start - 1, -1):  # a group that serves an outlying end serves many others
                v = ends[uint64(i)]
                if not contains(served, v):
                    if in_use:  # use up this group before starting another
                        waiting -= 1
                        ends[uint64(waiting)] = v
                        continue
                    shared = neighbours(before, u) & neighbours(before, v)
                    if not shared:
                        edges[uint64(count)] = u << 16 | v
                        count += 1
                        continue
                    witness = first(shared)
                    size, witnesses[u, 1], in_use = 1, witness, True
                    served = neighbours(before, witness)
                    uncovered = without(neighbours(after, u) - served, witness)
                loose = uncovered & neighbours(after, v)
                while loose:
                    shared = neighbours(before, u) & neighbours(before, v)
                    links = (shared - loose) & neighbours(before, last(loose))
                    if not links:
                        edges[uint64(count)] = u << 16 | v
                        count += 1
                        break
                    witness = first(links)
                    if size < REMEMBERED:
                        size += 1
                        witnesses[u, uint64(size)] = witness
                    reach = neighbours(before, witness)
                    served, uncovered, loose = served & reach, uncovered - reach, loose - reach
            start, in_use = waiting, False
        witnesses[u, 0] = size
    return count


@leaf
def _list_members(members: object, out: np.ndarray) -> int:
    """Writes in bursts that overrun the end: cheaper than a loop whose length the processor cannot guess."""
    count = 0
    words = occupied_words(members)
    while words:
        word = int64(trailing_zeros(words))
        words &= words - _ONE
        bits = word_of(members, word)
        at = count
        count += bit_count(bits)
        while bits:
            for offset in range(_BURST):
                out[uint64(at + offset)] = 64 * word + int64(trailing_zeros(bits))
                bits &= bits - _ONE
            at += _BURST
    return count
