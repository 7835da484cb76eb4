"""Pairs births with deaths, by reducing only the squares that the events name.

A chain is a bit vector over the births. It lies in the pool as its first word's number, the number after its
last, then those words. `known[edge]` is the edge's chain if positive, -1 - w if the edge is homologous to the
detour through w, and 0 if screening cleared it, in which case a detour is looked up when needed.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from monitor.features.rips.bitsets import at_most
from monitor.features.rips.compiled import helper, leaf
from monitor.features.rips.insertion import EMPTY_LUNE, edge_index, ends_of

TALLY = np.dtype([(name, np.int64) for name in ("merges", "births", "alive", "oldest_alive", "used")])
_ZERO_CHAIN = 1
_HEADER = 2


class Ledger(NamedTuple):
    tally: np.ndarray  # one TALLY
    parent: np.ndarray  # union-find over vertices
    merges: np.ndarray  # edges that joined components
    loops: np.ndarray  # a row a birth: its edge, the edge that filled it, and the chain that did (0 if alive)
    pool: np.ndarray
    column: np.ndarray  # the chain being summed, in full; all zero between sums


def new_ledger(points: int, pool: np.ndarray, loops: np.ndarray) -> Ledger:
    tally = np.zeros(1, TALLY)
    tally["used"] = _ZERO_CHAIN + _HEADER
    pool[: _ZERO_CHAIN + _HEADER] = 0
    column = np.zeros(len(loops) // 64 + 1, np.int64)
    return Ledger(tally, np.arange(points), np.empty(points, np.int64), loops, pool, column)


@helper
def settle(events: list, ledger: Ledger, levels: np.ndarray, known: np.ndarray, stack: np.ndarray) -> bool:
    """Enters `events` in the ledger. False if it ran out of room."""
    tally = ledger.tally[0]
    for edge, hub, far in events:
        u, v = ends_of(edge)
        if hub != EMPTY_LUNE:
            if tally.alive:
                sides = (u << 16 | hub, v << 16 | hub, u << 16 | far, v << 16 | far)
                if not _fill_square(edge, sides, ledger, levels, known, stack):
                    return False
        elif _joins(ledger.parent, u, v):
            ledger.merges[tally.merges] = edge
            tally.merges += 1
            known[edge_index(u, v)] = _ZERO_CHAIN
        elif tally.births == len(ledger.loops) or _is_full(ledger):
            return False
        else:
            birth = tally.births
            ledger.loops[birth, 0], ledger.loops[birth, 2] = edge, 0
            ledger.column[birth >> 6] = 1 << (birth & 63)
            known[edge_index(u, v)] = _keep(ledger, birth >> 6, (birth >> 6) + 1)
            tally.births += 1
            tally.alive += 1
    return True


@leaf
def _joins(parent: np.ndarray, u: int, v: int) -> bool:
    while parent[u] != parent[v]:  # Rem's algorithm: a parent is never numbered higher than its child
        if parent[u] < parent[v]:
            u, v = v, u
        above, parent[u] = parent[u], parent[v]
        if above == u:
            return True
        u = above
    return False


@helper
def _fill_square(
    edge: int, sides: tuple, ledger: Ledger, levels: np.ndarray, known: np.ndarray, stack: np.ndarray
) -> bool:
    """Reduces the square's boundary. If anything is left, the youngest loop in it dies at `edge`."""
    tally, column, loops = ledger.tally[0], ledger.column, ledger.loops
    for depth in range(4):
        stack[depth] = sides[depth]
    if not _find_chains(stack, 4, ledger, levels, known):
        return False
    for side in sides:
        _add(ledger, known[edge_index(*ends_of(side))])
    word = tally.births - 1 >> 6
    while word >= tally.oldest_alive >> 6:  # older births are all dead, so sums of them are boundaries
        if not column[uint64(word)]:
            word -= 1
            continue
        youngest = uint64(64 * word + 63 - leading_zeros(column[uint64(word)]))
        if loops[youngest, 2]:
            _add(ledger, loops[youngest, 2])
            continue
        loops[youngest, 1], loops[youngest, 2] = edge, _keep(ledger, tally.oldest_alive >> 6, word + 1)
        tally.alive -= 1
        while tally.oldest_alive < tally.births and loops[tally.oldest_alive, 2]:
            tally.oldest_alive += 1
        break
    return True


@leaf
def _find_chains(
    stack: np.ndarray, depth: int, ledger: Ledger, levels: np.ndarray, known: np.ndarray
) -> bool:
    """Gives every edge on the stack its chain, following detours. Leaves room for one more, or says False."""
    while depth and not _is_full(ledger):
        u, v = ends_of(stack[uint64(depth - 1)])
        edge = edge_index(u, v)
        if known[edge] > 0:
            depth -= 1
            continue
        if known[edge] == 0:
            known[edge] = -1 - _earlier_detour(levels, u, v)
        w = -1 - known[edge]
        one, other = known[edge_index(u, w)], known[edge_index(v, w)]
        if one <= 0 or other <= 0:
            stack[uint64(depth)] = (u if one <= 0 else v) << 16 | w
            depth += 1
        elif one == other:
            known[edge] = _ZERO_CHAIN
        elif min(one, other) == _ZERO_CHAIN:
            known[edge] = max(one, other)
        else:
            _add(ledger, one)
            _add(ledger, other)
            stop = max(ledger.pool[one + 1], ledger.pool[other + 1])
            known[edge] = _keep(ledger, ledger.tally[0].oldest_alive >> 6, stop)
    return not _is_full(ledger)


@leaf
def _earlier_detour(levels: np.ndarray, u: int, v: int) -> int:
    """A vertex joined to both ends in an earlier level. Screening clears no edge without one."""
    word = -1
    shared = uint64(0)
    while not shared:
        word += 1
        shared = at_most(levels, u, word, levels[u, v] - 1) & at_most(levels, v, word, levels[u, v] - 1)
    return 64 * word + int64(trailing_zeros(shared))


@leaf
def _is_full(ledger: Ledger) -> bool:
    return ledger.tally[0].used + _HEADER + len(ledger.column) > len(ledger.pool)


@leaf
def _add(ledger: Ledger, chain: int) -> None:
    start, stop = ledger.pool[uint64(chain)], ledger.pool[uint64(chain + 1)]
    for word in range(max(start, ledger.tally[0].oldest_alive >> 6), stop):
        ledger.column[uint64(word)] ^= ledger.pool[uint64(chain + _HEADER + word - start)]


@leaf
def _keep(ledger: Ledger, start: int, stop: int) -> int:
    """Moves the column, which is zero outside words start to stop, into the pool."""
    tally, column, pool = ledger.tally[0], ledger.column, ledger.pool
    while start < stop and not column[uint64(start)]:
        start += 1
    if start >= stop:
        return _ZERO_CHAIN
    chain = tally.used
    pool[chain], pool[chain + 1] = start, stop
    for word in range(start, stop):
        pool[uint64(chain + _HEADER + word - start)], column[uint64(word)] = column[uint64(word)], 0
    tally.used += _HEADER + stop - start
    return chain
