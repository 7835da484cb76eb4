"""Proves, in no particular order, that most of a level's edges change no homology.

`before` is the graph without the level's edges and `after` the graph with them. In both, a vertex is its own
neighbour. An edge's lune is the set of other vertices next to both ends. If that is connected and not empty,
the edge neither makes nor fills a loop.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64
from numba.cpython.unsafe.numbers import trailing_zeros

from monitor.features.rips.bitsets import (
    below,
    bit_count,
    central,
    contains,
    empty_sets,
    first,
    last,
    neighbours,
    occupied_words,
    set_neighbours,
    word_of,
)
from monitor.features.rips.compiled import helper, leaf
from monitor.features.rips.edges import ends_of

_REMEMBERED = 15  # witnesses a vertex carries from one level to the next
_TOO_FEW_TO_SHARE = 5  # edges at one vertex
_BATCH = 128  # edges whose searches advance together
_BURST = 8
_ONE = np.uint64(1)


class Screen(NamedTuple):
    witnesses: np.ndarray  # by vertex: the size of its group, then the first members
    edges: np.ndarray  # the batch, then one vertex's edges
    loose: np.ndarray  # by place in the batch: the part of the lune that is not yet reached
    vertex: np.ndarray  # by place in the batch: in turn a loose vertex, and the witness that reaches it
    searching: np.ndarray  # the places whose search goes on


def new_screen(points: int) -> Screen:
    places = _BATCH + _TOO_FEW_TO_SHARE
    return Screen(
        witnesses=np.empty((points, 1 + _REMEMBERED), np.int16),
        edges=np.empty(places + points + _BURST, np.int64),
        loose=empty_sets(points, places),
        vertex=np.empty(places, np.int64),
        searching=np.empty(places, np.int64),
    )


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
def doubtful_edges(before: np.ndarray, after: np.ndarray, screen: Screen, out: np.ndarray) -> int:
    """Writes to `out`, as u << 16 | v with u > v, the new edges it cannot clear. Gives their number."""
    count = batched = int64(0)  # for a plain 0, numba would compile the helpers a second time
    for u in range(len(before)):
        pending = below(neighbours(after, u) - neighbours(before, u), u)
        if pending:
            batched, count = _by_groups(before, after, u, pending, screen, batched, out, count)
        if batched >= _BATCH or u == len(before) - 1:
            count = _one_by_one(before, after, batched, screen, out, count)
            batched = int64(0)
    return count


@leaf
def _by_groups(
    before: np.ndarray,
    after: np.ndarray,
    u: int,
    pending: object,
    screen: Screen,
    batched: int,
    out: np.ndarray,
    count: int,
) -> tuple[int, int]:
    """Judges one vertex's edges until few are left, and adds those to the batch. Gives `batched` and `count`.

    Vertex u has a group of witnesses: neighbours of u, connected to each other, all in `before`.
    `served` holds the vertices next to every witness, and `uncovered` u's neighbours next to none.
    If v is served and has no uncovered neighbour, the lune of (u, v) is connected whenever the edge goes in.
    """
    edges, group, uncovered = screen.edges, screen.witnesses[u], neighbours(after, u)
    size, served = group[0], uncovered - uncovered
    if size:
        served = neighbours(before, group[1])
        uncovered = uncovered - served
        for slot in range(2, size + 1):
            reach = neighbours(before, group[uint64(slot)])
            served, uncovered = served & reach, uncovered - reach
        if not uncovered:
            pending = pending - served
    start, stop = batched, _list_edges(u, pending, edges, batched)
    in_use = size > 0
    while in_use or stop - start > _TOO_FEW_TO_SHARE:
        waiting = stop
        for i in range(stop - 1, start - 1, -1):  # a group that serves an outlying end serves many others
            edge = edges[uint64(i)]
            v = ends_of(edge)[1]
            if not contains(served, v):
                if in_use:  # use up this group before starting another
                    waiting -= 1
                    edges[uint64(waiting)] = edge
                    continue
                hub = _most_central(neighbours(before, u) & neighbours(before, v))
                if hub < 0:
                    out[uint64(count)] = edge
                    count += 1
                    continue
                size, group[1], in_use, served = 1, hub, True, neighbours(before, hub)
                uncovered = neighbours(after, u) - served
            loose = uncovered & neighbours(after, v)
            while loose:
                shared = neighbours(before, u) & neighbours(before, v)
                witness = _most_central((shared - loose) & neighbours(before, last(loose)))
                if witness < 0:
                    out[uint64(count)] = edge
                    count += 1
                    break
                if size < _REMEMBERED:
                    size += 1
                    group[uint64(size)] = witness
                reach = neighbours(before, witness)
                served, uncovered, loose = served & reach, uncovered - reach, loose - reach
        start, in_use = waiting, False
    group[0] = size
    for i in range(_TOO_FEW_TO_SHARE):  # a fixed number, to save a branch
        edges[uint64(batched + i)] = edges[uint64(start + i)]
    return batched + stop - start, count


@leaf
def _list_edges(u: int, ends: object, out: np.ndarray, count: int) -> int:
    """Writes in bursts that overrun the end: cheaper than a loop whose length the processor cannot guess."""
    words = occupied_words(ends)
    while words:
        word = int64(trailing_zeros(words))
        words &= words - _ONE
        bits = word_of(ends, word)
        at = count
        count += bit_count(bits)
        while bits:
            for offset in range(_BURST):
                out[uint64(at + offset)] = (u << 16) + 64 * word + int64(trailing_zeros(bits))
                bits &= bits - _ONE
            at += _BURST
    return count


@leaf
def _most_central(members: object) -> int:
    """The lowest member, or -1 if there is none."""
    if central(members):
        return first(central(members))
    return first(members) if members else -1


@leaf
def _one_by_one(
    before: np.ndarray,
    after: np.ndarray,
    batched: int,
    screen: Screen,
    out: np.ndarray,
    count: int,
) -> int:
    """The same search, with a group for each edge. Gives `count`.

    One search is a chain of loads, each waiting for the last. So each loop here takes one step of many
    searches, with hardly a branch, and the processor overlaps them.
    """
    _, edges, loose, vertex, searching = screen
    going = 0
    for i in range(batched):
        u, v = ends_of(edges[i])
        witness = _most_central(neighbours(before, u) & neighbours(before, v))
        vertex[i], searching[uint64(going)], out[uint64(count)] = witness, i, edges[i]
        going, count = going + (witness >= 0), count + (witness < 0)
    tried, going = going, int64(0)
    for k in range(tried):
        place = uint64(searching[k])
        u, v = ends_of(edges[place])
        lune = neighbours(after, u) & neighbours(after, v)
        going = _reach(lune - neighbours(before, vertex[place]), place, screen, going)
    while going:
        tried, going = going, int64(0)
        for k in range(tried):
            place = uint64(searching[k])
            u, v = ends_of(edges[place])
            shared = neighbours(before, u) & neighbours(before, v)
            witness = _most_central((shared - neighbours(loose, place)) & neighbours(before, vertex[place]))
            vertex[place], searching[uint64(going)], out[uint64(count)] = witness, place, edges[place]
            going, count = going + (witness >= 0), count + (witness < 0)
        tried, going = going, int64(0)
        for k in range(tried):
            place = uint64(searching[k])
            going = _reach(neighbours(loose, place) - neighbours(before, vertex[place]), place, screen, going)
    return count


@leaf
def _reach(still_loose: object, place: int, screen: Screen, going: int) -> int:
    """Keeps the search going if any vertex is still loose, with the most outlying as its aim."""
    set_neighbours(screen.loose, place, still_loose)
    screen.vertex[place], screen.searching[uint64(going)] = last(still_loose), place
    return going + (occupied_words(still_loose) != 0)
