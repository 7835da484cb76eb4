"""Takes the levels in turn: screen, insert what is doubtful, pair; and stops once nothing more can happen."""

import threading
from typing import NamedTuple

import numpy as np
from numba import int64

from monitor.features.rips.bitsets import empty_sets
from monitor.features.rips.compiled import brief_entry_point, entry_point
from monitor.features.rips.edges import length_of
from monitor.features.rips.graphs import STRIDE, advance, connect, mark_remainders
from monitor.features.rips.insertion import insert_edges, sort_by_length
from monitor.features.rips.levels import (
    NO_EDGE,
    OWN_NEIGHBOUR,
    SAMPLED_EDGES,
    Cloud,
    Survey,
    assign_levels,
    new_survey,
)
from monitor.features.rips.pairing import Ledger, new_ledger, reset, settle
from monitor.features.rips.screening import Screen, doubtful_edges, new_screen, no_births
from monitor.features.rips.sorting import Sorter, new_sorter

_USUAL_CLASSES = 12_000
_USUAL_WORDS = 32
_KEPT_UP_TO_POINTS = 1024
_this_thread = threading.local()


class _Buffers(NamedTuple):
    levels: np.ndarray
    graphs: np.ndarray
    remainders: np.ndarray
    screen: Screen
    known: np.ndarray
    doubtful: np.ndarray
    survey: Survey
    sorter: Sorter


def rips_bars(samples: np.ndarray, dimension: int, delay: int, unit: float) -> tuple[np.ndarray, np.ndarray]:
    """Bars of some length in degrees 0 and 1, times `unit`. `samples`: contiguous float64, of range about 1.

    All of the work is one compiled call: numpy would give up the GIL at each step, and queue for it again.
    """
    cloud = Cloud(samples, dimension, delay, len(samples) - (dimension - 1) * delay)
    buffers, ledger = _storage_for(cloud.points)
    while not _sweep(cloud, buffers, ledger):
        words, classes = ledger.classes.shape
        out_of_slots = ledger.tally["alive"][0] == 64 * words
        ledger = new_ledger(cloud.points, *((classes, 4 * words) if out_of_slots else (4 * classes, words)))
    merges, births, *_ = ledger.tally.item()
    components, loops = np.empty((merges, 2)), np.empty((births, 2))
    return (
        components[: _write_bars(ledger.merges, unit, components)],
        loops[: _write_bars(ledger.loops, unit, loops)],
    )


@brief_entry_point
def _write_bars(edges: np.ndarray, unit: float, bars: np.ndarray) -> int:
    """From the first `len(bars)` rows of `edges`. Gives the number that have some length."""
    count = 0
    for row in range(len(bars)):
        birth, death = length_of(edges[row, 0]), length_of(edges[row, 1])
        bars[count, 0], bars[count, 1] = birth * unit, death * unit
        count += death > birth
    return count


def _storage_for(points: int) -> tuple[_Buffers, Ledger]:
    """Each thread keeps its own between calls, since touching fresh memory is slow."""
    storage = getattr(_this_thread, "storage", None)
    if storage is None or len(storage[1].parent) != points:
        pairs = points * (points - 1) // 2
        buffers = _Buffers(
            levels=np.full((points, -(-points // 64) * 64), NO_EDGE, np.int8),
            graphs=empty_sets(points, 4, points),
            remainders=empty_sets(points, STRIDE, points),
            screen=new_screen(points),
            known=np.empty(pairs, np.int32),
            doubtful=np.empty(pairs + 1, np.int64),
            survey=new_survey(points),
            sorter=new_sorter(max(pairs + 4, SAMPLED_EDGES)),
        )
        storage = buffers, new_ledger(points, _USUAL_CLASSES, _USUAL_WORDS)
        if points <= _KEPT_UP_TO_POINTS:
            _this_thread.storage = storage
    return storage


@entry_point
def _sweep(cloud: Cloud, buffers: _Buffers, ledger: Ledger) -> bool:
    """False if the ledger ran out of room."""
    levels, graphs, remainders, screen, known, doubtful, survey, sorter = buffers
    cone_level = assign_levels(cloud, survey, sorter, levels)
    before, after, ahead, cone = graphs[0], graphs[1], graphs[2], graphs[3]
    reset(ledger)
    for u in range(cloud.points):
        screen.witnesses[u, 0] = 0
    for edge in range(len(known)):
        known[edge] = 0
    connect(before, levels, int64(OWN_NEIGHBOUR))
    connect(cone, levels, cone_level)
    mark_remainders(remainders, levels)
    for level in range(cone_level + 1):
        # With no loop alive nothing can die, so only births matter.
        quiet = ledger.tally[0].alive == 0
        if quiet and no_births(before, cone):
            break
        if level % STRIDE == 0:
            connect(ahead, levels, level + STRIDE - 1)
        advance(after, before, ahead, remainders[level % STRIDE])
        if not (quiet and no_births(before, after)):
            edges = doubtful[: doubtful_edges(before, after, screen, doubtful)]
            sort_by_length(cloud, survey.point_of, edges, sorter)
            count = insert_edges(before, edges, known, ledger.events)
            if not settle(count, ledger, levels, known, sorter.spare):
                return False
        before, after = after, before
    return True
