"""Turns the table of levels into the graph at each level.

The table is too large for the processor's nearer caches, so it is read only once in STRIDE levels. Between
those, an edge is in if it is in at the end of the stride and its level's remainder is low enough.
"""

import numpy as np

from monitor.features.rips.bitsets import neighbours, set_neighbours
from monitor.features.rips.compiled import helper
from monitor.features.rips.table import at_most

STRIDE = 8


@helper
def connect(graph: np.ndarray, levels: np.ndarray, level: int) -> None:
    """Makes `graph` hold the edges up to and including `level`."""
    words = graph["words"]
    for u in range(len(graph)):
        for word in range(levels.shape[1] // 64):
            words[u, word] = at_most(levels, u, word, level, -1)


@helper
def mark_remainders(remainders: np.ndarray, levels: np.ndarray) -> None:
    """Makes `remainders[r]` hold the edges whose level, modulo STRIDE, is r or less."""
    words = remainders["words"]
    for u in range(len(levels)):
        for word in range(levels.shape[1] // 64):
            for remainder in range(STRIDE):
                words[remainder, u, word] = at_most(levels, u, word, remainder, STRIDE - 1)


@helper
def advance(after: np.ndarray, before: np.ndarray, ahead: np.ndarray, remainder: np.ndarray) -> None:
    for u in range(len(after)):
        set_neighbours(after, u, neighbours(before, u) | (neighbours(ahead, u) & neighbours(remainder, u)))
