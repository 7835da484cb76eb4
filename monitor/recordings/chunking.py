"""Cuts a file's samples into chunks at its gaps, and places its events in time."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate

import numpy as np

from monitor.recording import Chunk, Gap
from monitor.recordings.limits import CHUNK_SAMPLES


class TimeAxis:
    """Sample numbers to seconds. `breaks` maps a sample's number to the seconds lost just before it."""

    def __init__(self, rate_hz: float, breaks: Mapping[int, float]) -> None:
        self.rate_hz = rate_hz
        self._starts = sorted(breaks)
        self._lost_s = [breaks[start] for start in self._starts]
        self._total_lost_s = [0.0, *accumulate(self._lost_s)]

    def time_of(self, sample: float) -> float:
        return sample / self.rate_hz + self._total_lost_s[bisect_right(self._starts, sample)]

    def gaps(self) -> tuple[Gap, ...]:
        pairs = zip(self._starts, self._lost_s, strict=True)
        return tuple(Gap(self.time_of(start) - lost_s, lost_s) for start, lost_s in pairs)

    def chunks(self, blocks: Iterable[np.ndarray]) -> Iterator[Chunk]:
        """`blocks` of consecutive samples, cut so that no chunk is long or spans a gap."""
        position = passed = 0
        for block in blocks:
            while len(block):
                gap_s = 0.0
                if passed < len(self._starts) and self._starts[passed] == position:
                    gap_s = self._lost_s[passed]
                    passed += 1
                size = min(len(block), CHUNK_SAMPLES)
                if passed < len(self._starts):
                    size = min(size, self._starts[passed] - position)
                yield Chunk(np.array(block[:size], dtype=np.float64, order="C"), gap_s)
                block, position = block[size:], position + size
