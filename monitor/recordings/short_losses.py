"""Finds lost packets, too short to be gaps, from timestamps alone.

A sample's lag is its timestamp less its number of periods. A delay raises the lag until the stream catches
up; a loss raises it for good. So a loss is a rise of the lag's floor.
"""

import numpy as np

from monitor.recordings.conventions import nearest_muse_rate

PACKET_SAMPLES = 12
USUAL_RATE_HZ = 256.0
SHORTEST_GAP_S = 0.2  # BlueMuse jumps by 0.05 s with nothing lost; muselsl shows one lost packet as 0.15 s

_BEHIND, _AHEAD = 256, 768  # rows over which the floor is taken
_BATCH = 4096
_LONGEST_STEP_S = 1.0  # a longer stall may not have caught up within _AHEAD


class ShortLossFinder:
    """Holds timestamps back until enough later ones have come, then passes them on with their losses."""

    def __init__(self, nominal_hz: float | None = None) -> None:
        self.rate_hz: float | None = None  # at which the headset samples; None if that is unclear
        self.found: dict[int, int] = {}  # a sample's number, and how many were lost just before it
        self._nominal_hz = nominal_hz
        self._rows = np.empty((0, 2))  # timestamp, and samples known to be lost before it
        self._first = self._passed = 0  # the number of the first row held, and how many rows are done

    def push(self, times_s: np.ndarray, reported: np.ndarray, *, last: bool = False) -> np.ndarray:
        """Rows of a timestamp and all the samples lost before it, `reported` ones included."""
        rows = self._rows = np.concatenate([self._rows, np.column_stack([times_s, reported])])
        start, stop = self._passed - self._first, len(rows) - (0 if last else _AHEAD)
        if stop - start < (1 if last else _BATCH):
            return rows[:0]
        if self.rate_hz is None:
            self.rate_hz = _sampling_rate(rows[:, 0], rows[:, 1], self._nominal_hz)
        if self.rate_hz:
            for row, count in _losses(rows[:, 0], rows[:, 1], self.rate_hz, range(start, stop)).items():
                rows[row, 1] += count
                self.found[self._first + row] = count
        dropped = max(0, stop - _BEHIND)
        self._rows, self._passed = rows[dropped:].copy(), self._first + stop
        self._first += dropped
        return rows[start:stop]


def usual_step_s(steps_s: np.ndarray) -> float | None:
    """The step at which most samples follow one another, which lost packets do not change."""
    if len(steps_s) < 100:
        return None
    usual_s = steps_s[np.abs(steps_s - np.median(steps_s)) < 0.6 * np.median(steps_s)]
    return float(usual_s.mean()) if len(usual_s) > 0.8 * len(steps_s) else None


def _sampling_rate(times_s: np.ndarray, lost: np.ndarray, nominal_hz: float | None) -> float | None:
    steps_s = np.diff(times_s)
    unbroken = np.abs(steps_s) < _LONGEST_STEP_S
    if unbroken.sum() < 100 or steps_s[unbroken].sum() <= 0:
        return None
    mean_hz = float((1 + lost[1:])[unbroken].sum() / steps_s[unbroken].sum())
    if step_s := usual_step_s(steps_s[unbroken]):
        if muse_hz := nearest_muse_rate(1 / step_s):
            return muse_hz
        resampled_hz = min(
            round(1 / step_s, -1), 2 ** round(-np.log2(step_s)), key=lambda hz: abs(hz - 1 / step_s)
        )
        is_round = abs(resampled_hz * step_s - 1) < 0.002 and steps_s[unbroken].min() > 0
        if is_round or abs(mean_hz * step_s - 1) < 0.003:
            return 1 / step_s
        if muse_hz := nearest_muse_rate(1 / step_s, leeway=0.045):  # each packet dated back from its arrival
            return muse_hz
    # The stamps are arrival times. One packet in seven lost leaves 219 a second, much like a 2014 Muse.
    if nominal_hz and not step_s and 0.5 < mean_hz / nominal_hz < 1.02:
        return nominal_hz
    if mean_hz < 1.02 * USUAL_RATE_HZ and (mean_hz > 228 or _comes_in_packets(times_s[:_BATCH], mean_hz)):
        return USUAL_RATE_HZ
    return nearest_muse_rate(mean_hz)


def _comes_in_packets(times_s: np.ndarray, mean_hz: float) -> bool:
    """Whether the stamps show a 256 Hz Muse's packets: by their size, or their beat through losses."""
    known_s = times_s[np.isfinite(times_s)]
    if len(known_s) < 100:
        return False

    def beat(rate_hz: float) -> float:
        beats_hz = rate_hz / PACKET_SAMPLES * np.linspace(0.995, 1.005, 21)
        phases = 2j * np.pi * np.outer(beats_hz, known_s[::2] - known_s[0])
        return float(np.abs(np.exp(phases).mean(axis=1)).max())

    clear = max(0.15, 2.5 / np.sqrt(len(known_s) / PACKET_SAMPLES))
    if beat(USUAL_RATE_HZ) > clear:
        return True
    bursts = np.diff(np.flatnonzero(np.diff(times_s) > 3 / USUAL_RATE_HZ))
    in_packets = len(bursts) > 100 and np.mean(bursts % PACKET_SAMPLES == 0) > 0.9
    return bool(in_packets and max(beat(mean_hz), beat(220)) < clear)


def _losses(times_s: np.ndarray, lost: np.ndarray, rate_hz: float, judged: range) -> dict[int, int]:
    lag = times_s * rate_hz - np.cumsum(1 + lost)  # in samples
    steps = np.diff(lag, prepend=lag[0])
    rises = np.flatnonzero((steps > 0.7) & (steps < _LONGEST_STEP_S * rate_hz))
    if not len(rises):
        return {}
    from scipy import ndimage  # slow to import, and most files never come this far

    # Stamps that count samples show a loss of any size. Arrival times show only whole packets.
    exact = np.mean(np.abs(steps) < 0.4) > 0.8 and not np.any((steps < -0.7) & (steps > -PACKET_SAMPLES * 4))
    unit = 1 if exact else PACKET_SAMPLES
    least = 0.6 * unit * (1 if exact else max(1, rate_hz / USUAL_RATE_HZ))
    known_s = np.nan_to_num(times_s, nan=-np.inf)
    latest_s = ndimage.maximum_filter1d(known_s, _BEHIND, origin=(_BEHIND - 1) // 2, mode="nearest")
    lag[~(times_s >= latest_s)] = np.inf  # a packet that was overtaken says nothing of the floor
    ahead = ndimage.minimum_filter1d(lag, _AHEAD, origin=-(_AHEAD // 2), mode="nearest")
    behind = ndimage.minimum_filter1d(lag, _BEHIND, origin=(_BEHIND - 1) // 2, mode="nearest")
    if not exact:
        # The file may end, or a gap begin, before a delay is made up.
        ends = np.append(np.flatnonzero(steps > _LONGEST_STEP_S * rate_hz / 3), len(lag))
        rises = rises[ends[np.searchsorted(ends, rises, "right")] - rises > _BEHIND // 4]
        rises = rises[ahead[rises] > behind[rises - 1] + least]

    losses = {}
    latest, latest_floor = -_AHEAD, 0.0
    for row in map(int, rises):
        floor = lag[max(0, row - _BEHIND) : row].min()
        if not exact and row - latest < _AHEAD and steps[latest + 1 : row].max(initial=0) < rate_hz:
            floor = latest_floor  # so that a delay which was taken for a loss is paid back by the next loss
        if not np.isfinite([floor, ahead[row]]).all():
            continue
        rise = ahead[row] - floor
        if exact and rise > steps[row] - PACKET_SAMPLES / 2:  # the floor also moves with the clock's drift
            rise = steps[row]
        if rise < least:
            continue
        count = unit * round(rise / unit)
        is_gap = count > SHORTEST_GAP_S * rate_hz
        lag[max(0, row - _BEHIND) : row] += rise if is_gap else count
        latest, latest_floor = (-_AHEAD, 0.0) if is_gap else (row, floor + count)
        if row in judged and not is_gap:
            losses[row] = count
    return losses
