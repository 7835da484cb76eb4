"""Puts the doubtful edges in by exact length, and notes those that may change homology.

An edge is one integer: the bits of its float32 length, then 16 for each end.
"""

import numpy as np
from numba import int64, uint64

from monitor.features.rips.bitsets import first, last, neighbours, without
from monitor.features.rips.compiled import helper, leaf
from monitor.features.rips.levels import Cloud, squared_distance

EMPTY_LUNE = -1
_ONE = np.uint64(1)


@leaf
def ends_of(edge: int) -> tuple[int, int]:
    return edge >> 16 & 0xFFFF, edge & 0xFFFF


def lengths_of(edges: np.ndarray) -> np.ndarray:
    return (edges >> 32).astype(np.int32).view(np.float32).astype(np.float64)


@leaf
def edge_index(u: int, v: int) -> int:
    """Where the edge lies in a triangular table."""
    high = max(u, v)
    return uint64((high * (high - 1) >> 1) + min(u, v))


@helper
def sort_by_length(cloud: Cloud, point_of: np.ndarray, edges: np.ndarray, spare: np.ndarray) -> None:
    """Measures each edge afresh, so that no running sum reaches a bar. A radix sort: numba's own is slow."""
    starts = np.zeros((4, 256), np.int64)
    for i in range(len(edges)):
        u, v = ends_of(edges[i])
        length = np.sqrt(squared_distance(cloud, int64(point_of[u]), int64(point_of[v])))
        edges[i] |= int64(np.float32(length).view(np.int32)) << 32
    for i in range(len(edges)):
        for digit in range(4):
            starts[digit, edges[i] >> 32 + 8 * digit & 255] += 1
    source, target = edges, spare
    for digit in range(4):
        total = 0
        for value in range(256):
            starts[digit, value], total = total, total + starts[digit, value]
        for i in range(len(edges)):
            value = source[i] >> 32 + 8 * digit & 255
            target[uint64(starts[digit, value])] = source[i]
            starts[digit, value] += 1
        source, target = target, source


@helper
def insert_edges(graph: np.ndarray, edges: np.ndarray, known: np.ndarray) -> list[tuple[int, int, int]]:
    """Adds `edges` to `graph`, and gives the events in order.

    (edge, EMPTY_LUNE, EMPTY_LUNE) joins two components or starts a loop. (edge, a, b) names two separate
    parts of a lune: the square u, a, v, b is filled. `known` gets -1 - w for one vertex w of each lune.
    """
    events = []
    words = graph["words"]
    for edge in edges:
        u, v = ends_of(edge)
        lune = neighbours(graph, u) & neighbours(graph, v)
        if lune:
            hub = first(lune)
            known[edge_index(u, v)] = -1 - hub
            untried = loose = without(lune - neighbours(graph, hub), hub)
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
                    events.append((edge, hub, far))
                untried = loose = without(loose - neighbours(graph, far), far)
        else:
            events.append((edge, EMPTY_LUNE, EMPTY_LUNE))
        words[u, v >> 6] |= _ONE << uint64(v & 63)
        words[v, u >> 6] |= _ONE << uint64(u & 63)
    return events
