"""Puts the doubtful edges in by exact length, and notes those that may change homology."""

import math

import numpy as np
from numba import int64, uint64

from monitor.features.rips.bitsets import first, last, neighbours, without
from monitor.features.rips.compiled import helper, leaf
from monitor.features.rips.edges import edge_index, ends_of, single_bits
from monitor.features.rips.levels import Cloud, squared_distance
from monitor.features.rips.sorting import Sorter, sort_by_upper_half

EMPTY_LUNE = -1
_ONE = np.uint64(1)


@helper
def sort_by_length(cloud: Cloud, point_of: np.ndarray, edges: np.ndarray, sorter: Sorter) -> None:
    """Measures each edge afresh, so that no running sum reaches a bar."""
    for i in range(len(edges)):
        u, v = ends_of(edges[i])
        length = math.sqrt(squared_distance(cloud, int64(point_of[u]), int64(point_of[v])))
        edges[i] |= int64(single_bits(length)) << 32
    sort_by_upper_half(edges, sorter)


@helper
def insert_edges(graph: np.ndarray, edges: np.ndarray, known: np.ndarray, events: np.ndarray) -> int:
    """Adds `edges` to `graph`, and writes `events` in order. Gives their number, which may exceed the room.

    (edge, EMPTY_LUNE, EMPTY_LUNE) joins two components or starts a loop. (edge, a, b) names two separate
    parts of a lune: the square u, a, v, b is filled. An edge with a lune gets a detour in `known`.
    """
    count, words = int64(0), graph["words"]
    for edge in edges:
        u, v = ends_of(edge)
        lune = neighbours(graph, u) & neighbours(graph, v)
        if lune:
            hub = first(lune)
            known[edge_index(u, v)] = -1 - hub
            untried = loose = lune - neighbours(graph, hub)
            while loose:
                if untried:
                    far = last(untried)
                    links = (lune - loose) & neighbours(graph, far)
                    if not links:
                        untried = without(untried, far)
                        continue
                    loose = loose - neighbours(graph, first(links))
                else:
                    far = first(loose)
                    count = _note(events, count, edge, hub, far)
                untried = loose = loose - neighbours(graph, far)
        else:
            count = _note(events, count, edge, EMPTY_LUNE, EMPTY_LUNE)
        words[uint64(u), uint64(v >> 6)] |= _ONE << uint64(v & 63)
        words[uint64(v), uint64(u >> 6)] |= _ONE << uint64(u & 63)
    return count


@leaf
def _note(events: np.ndarray, count: int, edge: int, hub: int, far: int) -> int:
    if count < len(events):
        events[uint64(count), 0], events[uint64(count), 1], events[uint64(count), 2] = edge, hub, far
    return count + 1
