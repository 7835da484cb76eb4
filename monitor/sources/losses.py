"""Tells lost samples from late ones, in a stream of known rate.

A sample's lag is its time less the time at which it was due. Delay raises the lag for a moment, and
loss raises it for good, so samples that lag are held until it is clear which it is. The sender's stamps
say where a loss is; arrival times are the witness, since stamps can jump, overstate a loss or hide it.
"""

import math
from collections import deque

import numpy as np

from monitor.recording import Chunk

LONGEST_FILL_S = 1.0  # a longer loss is a gap

_CATCH_UP_S = 1.0
_SMALLEST_LOSS_S = 0.03  # under one packet, and over the jitter of the earliest arrivals
_DRIFT = 0.005  # how far a headset's clock may be from its nominal rate
_CLOCK_JUMP_S = 1.0
_WILD_JUMPS, _WILD_WITHIN_S = 3, 10.0  # so many jumps so soon, and the stamps are ignored
_STALL_S = 3.0
_LARGEST_STAMP_S = 1e11  # muselsl's fit can run away to infinity
_PACKET_S = 12 / 256
_MUSELSL_EXCESS_S = 2 * _PACKET_S  # what muselsl adds to its stamps at each loss
_BLOCK_S = 2.0
_HIDDEN_SHARE = 0.1
_FAST = 1.2  # a sender at this speed is playing a recording, and arrival times say nothing of its losses
_AHEAD_S = 1.0


class LossFinder:
    def __init__(self, rate_hz: float, stamps_are_exact: bool = False) -> None:
        self._period_s, self._stamps_are_exact = 1 / rate_hz, stamps_are_exact
        self._samples: np.ndarray | None = None  # those held, with their stamps, times and arrivals
        self._stamps = self._times = self._arrivals = np.empty(0)
        self._latest, self._shift = -math.inf, 0.0  # of the times, which are stamps that never go back
        self._time_due: float | None = None  # for the next sample; None at the start of a connection
        self._witness = _ArrivalLag()
        self._lost_s = 0.0  # just before the next sample
        self._broken = False
        self._surplus_s, self._last_arrival = 0.0, math.inf  # signal received beyond _FAST times real time
        self._jumps: deque[float] = deque(maxlen=_WILD_JUMPS)  # when the sender's clock last jumped
        self._stamps_are_wild = False

    def add(self, samples: np.ndarray, stamps: np.ndarray, arrivals: np.ndarray) -> None:
        elapsed_s, self._last_arrival = arrivals[-1] - min(self._last_arrival, arrivals[0]), arrivals[-1]
        surplus_s = self._surplus_s + len(samples) * self._period_s - _FAST * elapsed_s
        self._surplus_s = min(max(surplus_s, -_STALL_S), _AHEAD_S)
        self._samples = samples if self._samples is None else np.concatenate([self._samples, samples])
        self._stamps = np.concatenate([self._stamps, stamps])
        self._times = np.concatenate([self._times, self._never_back(stamps)])
        self._arrivals = np.concatenate([self._arrivals, arrivals])

    def reconnect(self) -> list[Chunk]:
        """Gives up what is held. What comes next follows a gap, and its stamps may begin anywhere."""
        chunks = self.take(math.inf)
        self._time_due, self._latest, self._shift = None, -math.inf, 0.0
        self._stamps_are_wild = False
        self._jumps.clear()
        return chunks

    def take(self, now: float) -> list[Chunk]:
        """The samples whose place is settled, with a row of NaN for each that was lost among them."""
        chunks = []
        while count := len(self._times):
            offsets = np.arange(count) * self._period_s
            if self._time_due is None:
                self._time_due = self._begin(offsets)
            claimed = _lasting(self._times - offsets - self._time_due)
            arrival_lags = self._arrivals - offsets - self._witness.due
            witnessed = _lasting(arrival_lags)
            suspect = (claimed > _SMALLEST_LOSS_S) | (witnessed > _STALL_S)
            if on_time := count - int(suspect.sum()):
                drift_s = min(claimed[on_time - 1], _DRIFT * on_time * self._period_s)
                self._time_due += claimed[0] if claimed[0] < 0 else drift_s
                chunks.append(self._release(on_time, float(arrival_lags[:on_time].min())))
            elif now - self._arrivals[0] >= _CATCH_UP_S:
                step_s = self._times[0] - self._time_due  # exact, where the stamps are
                claimed_s = float(step_s if step_s - claimed[0] < 2 * self._period_s else claimed[0])
                self._time_due += claimed_s
                self._lose(self._judge(claimed_s, float(witnessed[0])))
                chunks.append(self._release(1, math.inf))
                self._ignore_wild_stamps()
            else:
                break
        return _joined(chunks)

    def _never_back(self, stamps: np.ndarray) -> np.ndarray:
        """A late packet takes the latest time so far; a clock that is set back is carried on."""
        times = []
        for stamp in stamps.tolist():
            if self._stamps_are_wild or not abs(stamp) < _LARGEST_STAMP_S:
                self._latest = max(self._latest, 0.0) + self._period_s
            elif stamp + self._shift < self._latest - _CLOCK_JUMP_S:
                self._latest += self._period_s
                self._shift = self._latest - stamp
            else:
                self._latest = max(self._latest, stamp + self._shift)
            times.append(self._latest)
        return np.array(times)

    def _ignore_wild_stamps(self) -> None:
        if len(self._jumps) == _WILD_JUMPS and self._jumps[-1] - self._jumps[0] < _WILD_WITHIN_S:
            self._jumps.clear()
            self._stamps_are_wild, self._time_due, self._latest = True, self._period_s, 0.0
            self._times = self._never_back(self._stamps)

    def _begin(self, offsets: np.ndarray) -> float:
        first_arrival = float((self._arrivals - offsets).min())
        if not math.isnan(self._witness.due):
            self._lost_s += max(first_arrival - self._witness.due, 0.0)
            self._broken = True
        self._witness = _ArrivalLag(first_arrival)
        return float((self._times - offsets).min())

    def _judge(self, claimed_s: float, witnessed_s: float) -> float:
        """The seconds that were really lost."""
        if witnessed_s - claimed_s > _STALL_S or claimed_s <= _SMALLEST_LOSS_S:
            return witnessed_s  # the sender's clock stood still, as in a laptop's sleep
        if claimed_s > max(witnessed_s, 0) + _CLOCK_JUMP_S:
            self._broken = True  # its clock jumped, and loss may hide in the jump
            self._jumps.append(float(self._arrivals[0]))
            return max(witnessed_s, 0.0)
        if self._stamps_are_exact or self._surplus_s > _AHEAD_S / 2:
            return claimed_s
        if claimed_s < _PACKET_S * 0.9 and witnessed_s < claimed_s / 2:
            return 0.0  # stamps fitted to arrival times creep when packets are merely late
        if witnessed_s > claimed_s - _PACKET_S:
            return claimed_s
        if claimed_s > _MUSELSL_EXCESS_S:
            return min(claimed_s - _MUSELSL_EXCESS_S, max(witnessed_s + _MUSELSL_EXCESS_S, 0.0))
        return claimed_s if witnessed_s > -_MUSELSL_EXCESS_S else 0.0

    def _lose(self, seconds: float) -> None:
        self._lost_s += seconds
        self._witness.due += seconds

    def _release(self, count: int, least_lag_s: float) -> Chunk:
        assert self._samples is not None and self._time_due is not None
        samples, stamps, arrival = self._samples[:count], self._stamps[:count], self._arrivals[count - 1]
        self._samples, self._stamps = self._samples[count:], self._stamps[count:]
        self._times, self._arrivals = self._times[count:], self._arrivals[count:]
        self._time_due += count * self._period_s
        self._witness.due += count * self._period_s
        lost_s, broken, self._broken = self._lost_s, self._broken, False
        hidden_s = self._witness.hidden_loss_s(float(arrival), least_lag_s)
        self._witness.due += hidden_s
        self._lost_s = 0.0 if self._stamps_are_exact else hidden_s
        if broken or lost_s > LONGEST_FILL_S:
            return Chunk(samples, max(float(lost_s), self._period_s), stamps)
        if lost := round(lost_s / self._period_s):
            samples = np.concatenate([np.full((lost, samples.shape[1]), np.nan), samples])
            stamps = np.concatenate([np.full(lost, np.nan), stamps])
        return Chunk(samples, 0.0, stamps)


class _ArrivalLag:
    """Follows the time at which the next sample should arrive, and sees heavy loss that the stamps hide."""

    def __init__(self, due: float = math.nan) -> None:
        self.due = due
        self._block_start = due
        self._least_s, self._least_before_s = math.inf, 0.0
        self._losing = False

    def hidden_loss_s(self, arrival: float, lag_s: float) -> float:
        self._least_s = min(self._least_s, lag_s)
        if self._least_s < -_AHEAD_S:
            self.due += self._least_s + _AHEAD_S
            self._least_s = -_AHEAD_S
        if arrival - self._block_start < _BLOCK_S or self._least_s == math.inf:
            return 0.0
        # Only a lag that lasts through two blocks counts, so a stall has time to catch up.
        lasting_s = max(min(self._least_s, self._least_before_s), -_DRIFT * _BLOCK_S)
        self._least_before_s, self._least_s = self._least_s - lasting_s, math.inf
        self._block_start = arrival
        self._losing = lasting_s > _HIDDEN_SHARE * _BLOCK_S / (2 if self._losing else 1)
        if self._losing:
            return lasting_s
        self.due += lasting_s
        return 0.0


def _lasting(lags: np.ndarray) -> np.ndarray:
    """For each sample, the least lag from there on."""
    return np.minimum.accumulate(lags[::-1])[::-1]


def _joined(chunks: list[Chunk]) -> list[Chunk]:
    if len(chunks) < 2:
        return chunks
    starts = [index for index, chunk in enumerate(chunks) if chunk.gap_s or not index]
    runs = [chunks[start:stop] for start, stop in zip(starts, [*starts[1:], None], strict=True)]
    return [
        Chunk(
            np.concatenate([chunk.samples for chunk in run]),
            run[0].gap_s,
            np.concatenate([chunk.timestamps for chunk in run]),
        )
        for run in runs
    ]
