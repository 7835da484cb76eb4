"""Cuts a file's samples into chunks at its gaps, and places its events in time."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate, pairwise

import numpy as np

from monitor.recording import MOTION_AXES, Chunk, Gap
from monitor.recordings.limits import CHUNK_SAMPLES
from monitor.recordings.sensors import SENSOR_COLUMNS


class TimeAxis:
    """Sample numbers to seconds.

    `breaks` maps a sample's number to the seconds lost just before it. `fills` maps it to a count of samples
    lost just before it, too few for a gap, which become rows of NaN.
    """

    def __init__(
        self, rate_hz: float, breaks: Mapping[int, float], fills: Mapping[int, int] | None = None
    ) -> None:
        self.rate_hz = rate_hz
        self._starts = sorted(breaks)
        self._lost_s = [breaks[start] for start in self._starts]
        self._total_lost_s = [0.0, *accumulate(self._lost_s)]
        self._fill_starts, self._fill_counts = np.array(sorted((fills or {}).items()), int).reshape(-1, 2).T
        self._total_filled = np.append(0, np.cumsum(self._fill_counts))

    @property
    def filled(self) -> int:
        """How many rows of NaN the chunks hold beyond the file's own samples."""
        return int(self._total_filled[-1])

    def time_of(self, sample: float) -> float:
        return self._row_of(sample) / self.rate_hz + self._total_lost_s[bisect_right(self._starts, sample)]

    def gaps(self) -> tuple[Gap, ...]:
        pairs = zip(self._starts, self._lost_s, strict=True)
        return tuple(Gap(self.time_of(start) - lost_s, lost_s) for start, lost_s in pairs)

    def chunks(self, blocks: Iterable[np.ndarray], with_sensors: bool = False) -> Iterator[Chunk]:
        """`blocks` of consecutive samples, cut so that no chunk is long or spans a gap.

        `with_sensors` says that each block ends with the columns of `sensors.lay_out`.
        """
        chunks = self._cut(self._with_fills(blocks))
        return _sensors_apart(chunks) if with_sensors else chunks

    def _row_of(self, sample: float) -> float:
        return sample + int(self._total_filled[np.searchsorted(self._fill_starts, sample, "right")])

    def _with_fills(self, blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        position = 0
        for block in blocks:
            inside = slice(*np.searchsorted(self._fill_starts, [position, position + len(block)]))
            places = np.repeat(self._fill_starts[inside] - position, self._fill_counts[inside])
            position += len(block)
            yield np.insert(block, places, np.nan, axis=0) if len(places) else block

    def _cut(self, blocks: Iterable[np.ndarray]) -> Iterator[Chunk]:
        starts = [int(self._row_of(start)) for start in self._starts]
        position = passed = 0
        for block in blocks:
            while len(block):
                gap_s = 0.0
                if passed < len(starts) and starts[passed] == position:
                    gap_s = self._lost_s[passed]
                    passed += 1
                size = min(len(block), CHUNK_SAMPLES)
                if passed < len(starts):
                    size = min(size, starts[passed] - position)
                yield Chunk(np.array(block[:size], dtype=np.float64, order="C"), gap_s)
                block, position = block[size:], position + size


def _sensors_apart(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """A chunk has one battery level, so a new one starts wherever the whole per cent changes."""
    level = np.nan
    for chunk in chunks:
        samples, motion, battery = np.split(
            chunk.samples, [-SENSOR_COLUMNS, len(MOTION_AXES) - SENSOR_COLUMNS], axis=1
        )
        reported = np.flatnonzero(np.isfinite(battery))
        levels = np.append(level, np.ceil(battery[reported, 0]))
        changes = {int(row): float(battery[row, 0]) for row in reported[levels[1:] != levels[:-1]]}
        level = levels[-1]
        for start, stop in pairwise(sorted({0, *changes, len(samples)})):
            moved = motion[start:stop].copy() if np.isfinite(motion[start:stop]).any() else None
            gap_s = 0.0 if start else chunk.gap_s
            yield Chunk(samples[start:stop].copy(), gap_s, motion=moved, battery=changes.get(start))
