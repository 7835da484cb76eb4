"""The layout of the ring buffer between the reader and the scorer, and a view's way of reading it."""

from dataclasses import dataclass

import numpy as np

from monitor.dsp.ring_buffer import RingBuffer
from monitor.montage import CHANNELS
from monitor.recording import MOTION_AXES, Chunk

# The columns: the four electrodes, then these.
GAP_BEFORE, END_TIME = len(CHANNELS), len(CHANNELS) + 1
MOTION = slice(END_TIME + 1, END_TIME + 1 + len(MOTION_AXES))
_CAPACITY = 16_384  # a minute


def new_ring() -> RingBuffer:
    return RingBuffer(_CAPACITY, MOTION.stop)


def rows_of(chunk: Chunk, after_s: float, rate_hz: float) -> np.ndarray:
    rows = np.zeros((len(chunk.samples), MOTION.stop))
    rows[:, :GAP_BEFORE] = chunk.samples
    rows[0, GAP_BEFORE] = chunk.gap_s
    rows[:, END_TIME] = after_s + chunk.gap_s + np.arange(1, len(rows) + 1) / rate_hz
    rows[:, MOTION] = np.nan if chunk.motion is None else chunk.motion
    return rows


@dataclass(frozen=True)
class SignalTap:
    """Traces are drawn faster than snapshots are taken, so they read the samples through this."""

    rate_hz: float
    _ring: RingBuffer

    @property
    def written(self) -> int:
        return self._ring.written

    def read(self, since: int) -> tuple[np.ndarray, int]:
        """A copy of the rows from number `since` on, up to END_TIME; and the number to ask for next."""
        rows, written = self._ring.read(since)
        return rows[:, : END_TIME + 1], written
