"""Takes the levels in turn: screen, insert what is doubtful, pair; and stops once nothing more can happen."""

import threading
from typing import NamedTuple

import numpy as np

from monitor.features.rips.bitsets import empty_graph
from monitor.features.rips.compiled import entry_point
from monitor.features.rips.insertion import insert_edges, lengths_of, sort_by_length
from monitor.features.rips.levels import Cloud, assign_levels, connect
from monitor.features.rips.pairing import Ledger, new_ledger, settle
from monitor.features.rips.screening import REMEMBERED, doubtful_edges, no_births

_USUAL_BIRTHS = 8192
_POOL_WORDS_A_BIRTH = 32
_KEPT_UP_TO_POINTS = 1024
_this_thread = threading.local()


class _Buffers(NamedTuple):
    levels: np.ndarray
    graphs: tuple[np.ndarray, np.ndarray, np.ndarray]
    witnesses: np.ndarray
    known: np.ndarray
    edges: np.ndarray
    spare: np.ndarray


def rips_bars(samples: np.ndarray, dimension: int, delay: int) -> tuple[np.ndarray, np.ndarray]:
    """Finite bars in degrees 0 and 1, some of no length. `samples`: contiguous float64, of range about 1."""
    cloud = Cloud(samples, dimension, delay, len(samples) - (dimension - 1) * delay)
    buffers = _buffers_for(cloud.points)
    point_of, cone_level = assign_levels(cloud, buffers.levels)
    room = _USUAL_BIRTHS
    while True:
        for array in (buffers.graphs[0].view(np.uint64), buffers.witnesses, buffers.known):
            array.fill(0)
        ledger = new_ledger(
            cloud.points, np.empty(room * _POOL_WORDS_A_BIRTH, np.int64), np.empty((room, 3), np.int64)
        )
        if _sweep(cloud, point_of, cone_level, buffers, ledger):
            break
        room *= 4
    deaths = lengths_of(ledger.merges[: ledger.tally["merges"][0]])
    return np.column_stack([np.zeros_like(deaths), deaths]), lengths_of(
        ledger.loops[: ledger.tally["births"][0], :2]
    )


def _buffers_for(points: int) -> _Buffers:
    """Each thread keeps its own between calls, since touching fresh memory is slow."""
    buffers = getattr(_this_thread, "buffers", None)
    if buffers is None or len(buffers.levels) != points:
        pairs = points * (points - 1) // 2
        buffers = _Buffers(
            levels=np.empty((points, -(-points // 64) * 64), np.int8),
            graphs=(empty_graph(points), empty_graph(points), empty_graph(points)),
            witnesses=np.empty((points, 1 + REMEMBERED), np.int16),
            known=np.empty(pairs, np.int32),
            edges=np.empty(pairs, np.int64),
            spare=np.empty(pairs + 4, np.int64),
        )
        if points <= _KEPT_UP_TO_POINTS:
            _this_thread.buffers = buffers
    return buffers


@entry_point
def _sweep(cloud: Cloud, point_of: np.ndarray, cone_level: int, buffers: _Buffers, ledger: Ledger) -> bool:
    """False if the ledger ran out of room."""
    levels, (before, after, cone), witnesses, known, edges, spare = buffers
    connect(cone, levels, cone_level)
    for level in range(cone_level + 1):
        # With no loop alive nothing can die, so only births matter.
        quiet = ledger.tally[0].alive == 0
        if quiet and no_births(before, cone):
            break
        connect(after, levels, level)
        if not (quiet and no_births(before, after)):
            doubtful = edges[: doubtful_edges(before, after, witnesses, edges)]
            sort_by_length(cloud, point_of, doubtful, spare)
            if not settle(insert_edges(before, doubtful, known), ledger, levels, known, spare):
                return False
        before, after = after, before
    return True
