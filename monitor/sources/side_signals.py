"""Motion and battery level, which come apart from the EEG and wait here for its next chunk."""

from bisect import bisect_left
from collections import deque
from dataclasses import replace

import numpy as np

from monitor.recording import MOTION_AXES, Chunk

_MOST_WAITING = 4096  # over a minute of motion without EEG
_SAME_MOMENT_S = 0.05
_PARTNER_WAIT_ROWS = 64
_FOREIGN_CLOCK_S = 5.0
_NO_AXES = np.full(3, np.nan)


class SideSignals:
    def __init__(self) -> None:
        self._battery: float | None = None
        self._unpaired: dict[str, deque[tuple[float, np.ndarray]]] = {
            sensor: deque(maxlen=_MOST_WAITING) for sensor in ("acc", "gyro", "motion")
        }
        self._rows: deque[tuple[float, np.ndarray]] = deque(maxlen=_MOST_WAITING)
        self._rows_since_pair = 0  # of EEG, since both sensors were last heard together

    def add(self, sensor: str, values: np.ndarray, stamps: np.ndarray) -> None:
        """`sensor` is "acc" (g), "gyro" (degrees a second), "motion" (both) or "battery" (per cent)."""
        if sensor == "battery":
            levels = [level for level in values[:, 0].tolist() if 0 <= level <= 100]
            self._battery = levels[-1] if levels else self._battery
        else:
            axes = values[:, : len(MOTION_AXES) if sensor == "motion" else 3].astype(float)
            self._unpaired[sensor].extend(zip(np.nan_to_num(stamps).tolist(), axes, strict=True))

    def attach(self, chunks: list[Chunk], tick_s: float = 1.0) -> list[Chunk]:
        """`tick_s` is the unit of the stamps that were added; those of the chunks are in seconds."""
        if not chunks:
            return chunks
        self._pair(tick_s)
        self._rows_since_pair += sum(len(chunk.samples) for chunk in chunks)
        chunks = [self._with_motion(chunk, chunk is chunks[-1]) for chunk in chunks]
        if self._battery is not None:
            chunks[-1], self._battery = replace(chunks[-1], battery=self._battery), None
        return chunks

    def _pair(self, tick_s: float) -> None:
        """Puts the two sensors' samples of one moment on one row. One with no partner goes alone."""
        acc, gyro, both = self._unpaired.values()
        self._rows.extend((stamp * tick_s, axes) for stamp, axes in both)
        both.clear()
        if acc and gyro:
            self._rows_since_pair = 0
        while (acc and gyro) or ((acc or gyro) and self._rows_since_pair > _PARTNER_WAIT_ROWS):
            lead_s = (gyro[0][0] - acc[0][0]) * tick_s if acc and gyro else np.inf if acc else -np.inf
            stamp = (acc if lead_s > 0 else gyro)[0][0]
            first = acc.popleft()[1] if lead_s > -_SAME_MOMENT_S else _NO_AXES
            second = gyro.popleft()[1] if lead_s < _SAME_MOMENT_S else _NO_AXES
            self._rows.append((stamp * tick_s, np.concatenate([first, second])))

    def _with_motion(self, chunk: Chunk, last: bool) -> Chunk:
        """Each sample takes the nearest free row. Those that are not yet due, or find no row, wait."""
        if not self._rows or chunk.timestamps is None:
            return chunk
        times = np.fmax.accumulate(np.nan_to_num(chunk.timestamps, nan=-np.inf)).tolist()
        motion, free = np.full((len(times), len(MOTION_AXES)), np.nan), 0
        while self._rows and free < len(times):
            stamp, axes = self._rows[0]
            foreign = last and stamp > times[-1] + _FOREIGN_CLOCK_S
            row = free if foreign else max(free, bisect_left(times, stamp - 0.002))
            if row == len(times):
                break
            motion[row], free = axes, row + 1
            self._rows.popleft()
        return replace(chunk, motion=motion) if free else chunk
