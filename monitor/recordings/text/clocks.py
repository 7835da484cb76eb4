"""Follows a table's blocks to find its rate and gaps."""

import math

import numpy as np

from monitor.recordings.conventions import check_rate
from monitor.recordings.limits import MAX_GAPS
from monitor.recordings.short_losses import PACKET_SAMPLES
from monitor.recordings.text.cells import read_number
from monitor.recordings.text.layout import Layout
from monitor.recordings.text.packets import DROPPED_SAMPLES
from monitor.recordings.text.rows import Block
from monitor.recordings.timestamps import TimestampSurvey, Timing

_EXACT_TO_S = 2e-5
_MOST_PACKETS_LOST = 1000  # a longer leap is more likely a counter that began again


class LossyClock:
    """For other programs' timestamps, helped by whatever loss the file itself reports."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._survey = TimestampSurvey(layout.time.wraps_after_s if layout.time else None)
        self._last_packet = math.nan
        self._smeared_rows = 0

    def add(self, block: Block) -> None:
        times_s, losses = block.times_s.copy(), {}
        for mark in block.marks:
            if mark.label.startswith(DROPPED_SAMPLES):
                count = read_number(mark.label.removeprefix(DROPPED_SAMPLES), self._layout.decimal)
                if 0 < count < 1e7:
                    losses[mark.sample] = count
        # An Athena's files, which are wider, number their packets another way.
        if block.packet_numbers is not None and len(times_s) and self._layout.width <= 8:
            losses = self._lost_packets(block.packet_numbers, times_s)
        if block.sample_numbers is not None:
            lost = np.diff(block.sample_numbers) - 1
            # A smaller leap may be rows out of turn at the block's edge. A larger one may be a restart.
            sure = (lost >= PACKET_SAMPLES / 2) & (lost <= 4 * PACKET_SAMPLES)
            losses |= {int(row) + 1: float(lost[row]) for row in np.flatnonzero(sure)}
        self._survey.add(times_s, losses)

    def finish(self, rate_hz: float | None) -> Timing | None:
        return self._survey.finish(rate_hz)

    def _lost_packets(self, numbers: np.ndarray, times_s: np.ndarray) -> dict[int, float]:
        """BrainFlow smears lost time over the next packet's timestamps, so those are blanked."""
        numbers = np.where(np.abs(numbers) < 2**32, numbers, np.nan)
        leaps = np.diff(numbers, prepend=self._last_packet)
        times_s[: self._smeared_rows] = np.nan
        smeared_to, losses = self._smeared_rows, {}
        for row in map(int, np.flatnonzero((leaps > 1) | (leaps < 0))):
            smeared_to = row + PACKET_SAMPLES - 1
            times_s[row:smeared_to] = np.nan
            if 1 < leaps[row] <= _MOST_PACKETS_LOST:
                losses[row] = float(leaps[row] - 1) * PACKET_SAMPLES
        self._last_packet, self._smeared_rows = numbers[-1], max(0, smeared_to - len(numbers))
        return losses


class ExactClock:
    """For our own exports, whose timestamps are even to the microsecond and so show the shortest gap."""

    def __init__(self, layout: Layout) -> None:
        self._fallback = LossyClock(layout)  # a spreadsheet may have rounded them since
        self._exact = True
        self._first_s = self._last_s = self._period_s = math.nan
        self._steps_s: dict[int, float] = {}
        self._count = 0

    def add(self, block: Block) -> None:
        self._fallback.add(block)
        if not (self._exact and len(block.times_s)):
            return
        if not self._count:
            self._first_s = float(block.times_s[0])
        steps_s = np.diff(block.times_s, prepend=self._last_s)
        known_s = steps_s if self._count else steps_s[1:]
        if math.isnan(self._period_s) and len(known_s):
            self._period_s = float(known_s.min())
        for row in np.flatnonzero(steps_s > self._period_s + _EXACT_TO_S):
            self._steps_s[self._count + int(row)] = float(steps_s[row])
        self._count += len(steps_s)
        self._last_s = float(block.times_s[-1])
        even = bool(np.all(known_s > max(_EXACT_TO_S, self._period_s - _EXACT_TO_S)))
        self._exact = even and len(self._steps_s) <= min(MAX_GAPS, 3 + self._count / 100)

    def finish(self, rate_hz: float | None) -> Timing | None:
        even_steps = self._count - 1 - len(self._steps_s)
        even_s = self._last_s - self._first_s - sum(self._steps_s.values())
        if not (self._exact and even_steps > 0 and even_s > 0):
            return self._fallback.finish(rate_hz)
        measured = even_steps / even_s
        whole = abs(measured - round(measured)) < measured * 2e-6 * (1 + len(self._steps_s)) / even_s
        measured = float(round(measured)) if whole else round(measured, 4)
        check_rate(measured)
        breaks = {row: round(step_s - 1 / measured, 6) for row, step_s in self._steps_s.items()}
        return Timing(rate_hz or measured, breaks, self._first_s, [], np.empty(0))
