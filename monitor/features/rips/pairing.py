"""Pairs births with deaths, by testing only the squares that the events name.

Each living loop holds a slot. An edge's class says which of those loops it stands for, one bit a slot. When a
loop dies, every class that names it is rewritten, so a square's boundary is just the sum of four classes.

`known[edge]` is the edge's class if positive, -1 - w if the edge is homologous to the detour through w, and 0
if screening cleared it, in which case a detour is looked up when needed.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64
from numba.cpython.unsafe.numbers import trailing_zeros

from monitor.features.rips.compiled import helper, leaf
from monitor.features.rips.edges import edge_index, ends_of
from monitor.features.rips.insertion import EMPTY_LUNE
from monitor.features.rips.table import at_most

TALLY = np.dtype([(name, np.int64) for name in ("merges", "births", "alive", "classes", "words")])
_NO_LOOP = 1  # the class that is all zero


class Ledger(NamedTuple):
    tally: np.ndarray  # one TALLY
    parent: np.ndarray  # union-find over vertices
    merges: np.ndarray  # a row a join of components: zero, and its edge
    loops: np.ndarray  # a row a birth: its edge, the edge that filled it, and the first class to name it
    classes: np.ndarray  # (words of slots, classes)
    birth_in: np.ndarray  # by slot
    free_slots: np.ndarray  # those from position `alive` on
    boundary: np.ndarray  # of the square being tested
    events: np.ndarray  # one level's


def new_ledger(points: int, classes: int, words: int) -> Ledger:
    """With room for that many classes, and for 64 living loops a word. `reset` it before each use."""
    slots = 64 * words
    shapes = (points, (points, 2), (classes, 3), (words, classes), slots, slots, words, (classes, 3))
    return Ledger(np.zeros(1, TALLY), *(np.empty(shape, np.int64) for shape in shapes))


@helper
def reset(ledger: Ledger) -> None:
    tally = ledger.tally[0]
    tally.merges = tally.births = tally.alive = tally.words = 0
    tally.classes = _NO_LOOP + 1
    for vertex in range(len(ledger.parent)):
        ledger.parent[vertex] = vertex


@helper
def settle(count: int, ledger: Ledger, levels: np.ndarray, known: np.ndarray, stack: np.ndarray) -> bool:
    """Enters the first `count` of the ledger's events. False if it ran out of room."""
    tally, events = ledger.tally[0], ledger.events
    if count > len(events):
        return False
    for i in range(count):
        edge, hub, far = events[i, 0], events[i, 1], events[i, 2]
        u, v = ends_of(edge)
        if hub == EMPTY_LUNE and _joins(ledger.parent, u, v):
            ledger.merges[tally.merges, 0], ledger.merges[tally.merges, 1] = 0, edge
            tally.merges += 1
            known[edge_index(u, v)] = _NO_LOOP
        elif hub == EMPTY_LUNE:
            if _is_full(ledger) or tally.alive == len(ledger.birth_in):
                return False
            known[edge_index(u, v)] = _start_loop(ledger, edge)
        elif tally.alive:
            stack[0], stack[1], stack[2], stack[3] = (
                u << 16 | hub,
                v << 16 | hub,
                u << 16 | far,
                v << 16 | far,
            )
            if not _find_classes(stack, int64(4), ledger, levels, known):
                return False
            a, b = known[edge_index(u, hub)], known[edge_index(v, hub)]
            c, d = known[edge_index(u, far)], known[edge_index(v, far)]
            if _sum_sides(ledger, uint64(a), uint64(b), uint64(c), uint64(d)):
                _end_youngest_loop(ledger, edge)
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


@leaf
def _start_loop(ledger: Ledger, edge: int) -> int:
    """Gives the edge's class."""
    tally, classes = ledger.tally[0], ledger.classes
    if tally.alive == 64 * tally.words:
        for slot in range(tally.alive, tally.alive + 64):
            ledger.free_slots[slot] = slot
        for each in range(tally.classes):
            classes[tally.words, each] = 0
        tally.words += 1
    slot, birth, new = ledger.free_slots[tally.alive], tally.births, tally.classes
    for word in range(tally.words):
        classes[word, new] = 0
    classes[slot >> 6, new] = 1 << (slot & 63)
    ledger.birth_in[slot], ledger.loops[birth, 0], ledger.loops[birth, 2] = birth, edge, new
    tally.births, tally.alive, tally.classes = birth + 1, tally.alive + 1, new + 1
    return new


@leaf
def _sum_sides(ledger: Ledger, a: int, b: int, c: int, d: int) -> bool:
    """Puts the sum of four classes in `boundary`. True unless it is zero."""
    classes, anything = ledger.classes, 0
    for word in range(ledger.tally[0].words):
        ledger.boundary[word] = bits = (
            classes[word, a] ^ classes[word, b] ^ classes[word, c] ^ classes[word, d]
        )
        anything |= bits
    return anything != 0


@helper
def _end_youngest_loop(ledger: Ledger, edge: int) -> None:
    """The youngest loop in `boundary` dies at `edge`, and from now on stands for the sum of the others."""
    tally, boundary = ledger.tally[0], ledger.boundary
    youngest = dying = -1
    for word in range(tally.words):
        bits = boundary[word]
        while bits:
            slot = 64 * word + int64(trailing_zeros(bits))
            bits &= bits - 1
            if ledger.birth_in[slot] > youngest:
                youngest, dying = ledger.birth_in[slot], slot
    ledger.loops[youngest, 1] = edge
    tally.alive -= 1
    ledger.free_slots[tally.alive] = dying
    naming, bit, since = ledger.classes[dying >> 6], 1 << (dying & 63), ledger.loops[youngest, 2]
    for word in range(tally.words):
        if boundary[word] and word != dying >> 6:
            _add_where_named(ledger.classes[word], boundary[word], naming, bit, since, tally.classes)
    _add_where_named(naming, boundary[dying >> 6], naming, bit, since, tally.classes)  # last: it clears `bit`


@leaf
def _add_where_named(
    words: np.ndarray, bits: int, naming: np.ndarray, bit: int, start: int, stop: int
) -> None:
    for each in range(start, stop):
        words[uint64(each)] ^= bits & -int64(naming[uint64(each)] & bit != 0)


@leaf
def _find_classes(
    stack: np.ndarray, depth: int, ledger: Ledger, levels: np.ndarray, known: np.ndarray
) -> bool:
    """Gives every edge on the stack its class, following detours. False if the ledger ran out of room."""
    while depth:
        u, v = ends_of(stack[uint64(depth - 1)])
        edge = edge_index(u, v)
        if known[edge] <= 0:
            if known[edge] == 0:
                known[edge] = -1 - _earlier_detour(levels, u, v)
            w = -1 - known[edge]
            one, other = known[edge_index(u, w)], known[edge_index(v, w)]
            if one <= 0 or other <= 0:
                stack[uint64(depth)] = (u if one <= 0 else v) << 16 | w
                depth += 1
                continue
            if _is_full(ledger):
                return False
            known[edge] = _class_of_sum(ledger, one, other)
        depth -= 1
    return True


@leaf
def _class_of_sum(ledger: Ledger, one: int, other: int) -> int:
    tally, classes = ledger.tally[0], ledger.classes
    new, in_one, in_other, in_sum = tally.classes, 0, 0, 0
    for word in range(tally.words):
        first, second = classes[word, uint64(one)], classes[word, uint64(other)]
        classes[word, uint64(new)] = first ^ second
        in_one, in_other, in_sum = in_one | first, in_other | second, in_sum | first ^ second
    found = _NO_LOOP if not in_sum else other if not in_one else one if not in_other else new
    tally.classes += found == new
    return found


@leaf
def _earlier_detour(levels: np.ndarray, u: int, v: int) -> int:
    """A vertex joined to both ends in an earlier level. Screening clears no edge without one."""
    word, earlier = -1, levels[u, v] - 1
    shared = uint64(0)
    while not shared:
        word += 1
        shared = at_most(levels, u, word, earlier, -1) & at_most(levels, v, word, earlier, -1)
    return 64 * word + int64(trailing_zeros(shared))


@leaf
def _is_full(ledger: Ledger) -> bool:
    return ledger.tally[0].classes >= ledger.classes.shape[1]
