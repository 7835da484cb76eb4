"""Works out a recording's true rate and its gaps from timestamps that cannot be taken at their word.

They may be rounded, repeated, or the times at which bursts arrived. What survives all of that is the lag:
a sample's timestamp less its number of periods. Delays raise it briefly; only lost signal raises it for good.
"""

from dataclasses import dataclass, field

import numpy as np

from monitor.errors import InputError
from monitor.recordings.chunking import TimeAxis
from monitor.recordings.conventions import check_rate, nearest_muse_rate
from monitor.recordings.limits import MAX_GAPS, MAX_RATE_HZ, MIN_RATE_HZ
from monitor.recordings.short_losses import SHORTEST_GAP_S, USUAL_RATE_HZ, ShortLossFinder, usual_step_s

UNKNOWN_GAP_S = 1.0  # stands for the time lost where the clock goes back
UNIX_RANGE_S = (1e9, 4e9)  # 2001 to 2096
DAY_S = 86_400.0

_KEEP_FIRST, _KEEP_EVERY = 4096, 61  # a prime, so as not to fall in step with packets
_LONGEST_DELAY_S = 1.5
_JITTER_S = 0.05
_STRAY_ROWS = 64
_LAG_WINDOW_S = (2.0, 10.0)
_MOST_BRIDGED = 0.1  # share of samples that may be lost without the timestamps showing where
_MAX_JUMPS = 10 * MAX_GAPS
# `place` counts lost samples too. A `jump` is a large step from the row before.
_POINT = np.dtype([("row", "i8"), ("place", "f8"), ("time_s", "f8"), ("jump", "?")])


class RateTooLowError(InputError):
    """Readers add the remedy that suits the program that wrote the file."""


@dataclass(frozen=True)
class Timing:
    rate_hz: float
    breaks: dict[int, float]  # a sample's number, and the seconds lost just before it
    first_time_s: float
    notes: list[str]
    points: np.ndarray
    fills: dict[int, int] = field(default_factory=dict)  # as `breaks`, in samples, for shorter losses

    def axis(self) -> TimeAxis:
        return TimeAxis(self.rate_hz, self.breaks, self.fills)

    def sample_at(self, time_s: np.ndarray) -> np.ndarray:
        """The sample nearest each time on the file's own clock; NaN outside the recording."""
        times_s = np.maximum.accumulate(self.points["time_s"])
        inside = (time_s >= times_s[0] - _JITTER_S) & (time_s <= times_s[-1] + _JITTER_S)
        return np.where(inside, np.round(np.interp(time_s, times_s, self.points["row"])), np.nan)


def unit_of(stamps: np.ndarray) -> float:
    """The seconds in one unit of these finite timestamps of consecutive samples."""
    if len(stamps) < 2:
        return 1.0
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        if UNIX_RANGE_S[0] < np.median(stamps) * unit_s < UNIX_RANGE_S[1]:
            return unit_s
    apart = min(64, len(stamps) - 1)
    step = float(np.median(stamps[apart:] - stamps[:-apart])) / apart
    # Only one unit can put the rows a few milliseconds apart. Spreadsheets count in days.
    return next((unit_s for unit_s in (1e-3, 1e-6, 1e-9, DAY_S) if 0.0015 < step * unit_s < 0.009), 1.0)


class TimestampSurvey:
    """Keeps one timestamp in 61, and those beside each jump or loss, so a day of them takes little memory."""

    def __init__(self, wraps_after_s: float | None = None, nominal_hz: float | None = None) -> None:
        self._wraps_after_s = wraps_after_s
        self._finder = ShortLossFinder(nominal_hz)
        self._kept: list[np.ndarray] = []
        self._newest = np.empty(0, _POINT)  # kept or not once the next one is known
        self._losses: dict[int, float] = {}
        self._lost = self._lost_before_next = 0.0
        self._count = self._jumps = 0

    def add(self, times_s: np.ndarray, losses: dict[int, float] | None = None) -> None:
        """The next samples' times (NaN if unknown), and how many samples were reported lost before each."""
        lost = np.zeros(len(times_s) + 1)
        lost[0] = self._lost_before_next
        for index, count in (losses or {}).items():
            lost[index] += count
        self._lost_before_next = lost[-1]
        self._keep(*self._finder.push(np.where(np.abs(times_s) < 1e11, times_s, np.nan), lost[:-1]).T)

    def _keep(self, times_s: np.ndarray, lost: np.ndarray) -> None:
        points = np.zeros(len(times_s), _POINT)
        points["row"], points["time_s"] = self._count + np.arange(len(points)), times_s
        points["place"] = points["row"] + self._lost + np.cumsum(lost)
        self._losses |= {self._count + int(index): float(lost[index]) for index in np.flatnonzero(lost)}
        self._count += len(points)
        self._lost += lost.sum()

        points = np.concatenate([self._newest, points[np.isfinite(times_s)]])
        if not len(points):
            return
        if period := self._wraps_after_s:
            points["time_s"][1:] -= period * np.cumsum(np.floor((np.diff(points["time_s"]) + 60) / period))
        unexplained_s = np.diff(points["time_s"]) - np.diff(points["place"]) / USUAL_RATE_HZ
        points["jump"][1:] = np.abs(unexplained_s) > SHORTEST_GAP_S
        self._jumps += points["jump"][1:].sum()
        if self._jumps > _MAX_JUMPS or len(self._losses) > _MAX_JUMPS:
            raise InputError(
                f"its timestamps jump over {_MAX_JUMPS:,} times. Record raw EEG at its full rate."
            )
        rows = points["row"][:-1]
        edges = points["jump"][1:] | (np.diff(points["place"] - points["row"]) > 0)
        keep = (rows < _KEEP_FIRST) | (rows % _KEEP_EVERY == 0) | points["jump"][:-1] | edges
        keep[1:] |= edges[:-1]
        self._kept.append(points[:-1][keep])
        self._newest = points[-1:].copy()

    def finish(self, rate_hz: float | None, nominal_hz: float | None = None) -> Timing | None:
        """None if the timestamps tell nothing. `rate_hz` is the user's word, `nominal_hz` the file's."""
        self._keep(*self._finder.push(np.empty(0), np.empty(0), last=True).T)
        points = _without_strays(np.concatenate([*self._kept, self._newest]))
        measure = _measure_rate(points)
        if measure is None:
            return None
        if measure.rate_hz < 0.9 * MIN_RATE_HZ:
            every = f"{measure.rate_hz:.0f} samples a second" if measure.rate_hz >= 1.5 else None
            raise RateTooLowError(
                f"it has only {every or f'one sample every {1 / measure.rate_hz:.3g} s'}, where a Muse gives "
                "256 a second, and that is too few to show brain rhythms."
            )
        steps_s = np.diff(points["time_s"])[np.diff(points["place"]) == 1]
        losses = {row: count for row, count in self._losses.items() if row > 0}
        if rate_hz and abs(rate_hz / (self._finder.rate_hz or rate_hz) - 1) > 0.015:
            # They were worked out from a rate that the user says is wrong.
            losses = {row: count - self._finder.found.get(row, 0) for row, count in losses.items()}
        rate_hz = rate_hz or _settle_rate(measure, steps_s, nominal_hz)
        check_rate(rate_hz)
        breaks, resets = _find_breaks(points, measure.rate_hz)
        fills = {}
        for row, count in losses.items():
            if count > SHORTEST_GAP_S * rate_hz:
                breaks[row] = breaks.get(row, 0) + count / rate_hz
            elif round(count):
                fills[row] = round(count)
        if len(breaks) > MAX_GAPS:
            raise InputError(f"it has more than {MAX_GAPS:,} gaps. Split it into shorter files.")

        notes = []
        if abs(measure.rate_hz / rate_hz - 1) > 0.003:
            notes.append(
                f"Its timestamps give {measure.rate_hz:.1f} samples a second; it is read as {rate_hz:g} Hz."
            )
        if filled := sum(fills.values()):
            notes.append(
                f"Short losses count as missing samples: {filled:,} in {len(fills):,} place(s), "
                f"{filled / (self._count + filled):.1%} of the signal."
            )
        if resets:
            notes.append(
                f"Its clock goes back in {resets} place(s); each counts as a gap of {UNKNOWN_GAP_S:g} s."
            )
        return Timing(rate_hz, breaks, float(points["time_s"][0]), notes, points, fills)


def _without_strays(points: np.ndarray) -> np.ndarray:
    """Drops a few wrong timestamps after which the clock carries on, such as a late packet's."""
    keep = np.ones(len(points), bool)
    rows, times_s = points["row"], points["time_s"]
    jumps = np.flatnonzero(points["jump"])
    for order, leaves in enumerate(jumps):
        if not points["jump"][leaves]:
            continue
        for returns in jumps[order + 1 : order + 9]:
            apart = rows[returns] - rows[leaves - 1]
            drift_s = times_s[returns] - times_s[leaves - 1] - apart / USUAL_RATE_HZ
            if apart <= _STRAY_ROWS and abs(drift_s) < SHORTEST_GAP_S:
                keep[leaves:returns] = False
                points["jump"][leaves : returns + 1] = False
                break
    points = points[keep]
    for end, step in ((0, slice(0, 2)), (-1, slice(-2, None))):  # the ends have no way back
        if len(points) > 3 and points["jump"][step][1] and not 0 < np.diff(points["time_s"][step])[0] < 3600:
            points = np.delete(points, end)
            points["jump"][0] = False
    return points


@dataclass(frozen=True)
class _Measure:
    rate_hz: float
    scatter_s: float  # of the timestamps about evenly spaced ones
    doubt: float  # relative error of the rate


def _measure_rate(points: np.ndarray) -> _Measure | None:
    """Fits the stretches between jumps. A jump may be a loss or a delay, so it tries each reading."""
    if len(points) < 2:
        return None
    steps_s, places = np.diff(points["time_s"]), points["place"]
    if np.sum(steps_s < 0) > 2 * np.sum(steps_s > 0):
        raise InputError("its timestamps run backwards. Sort its rows by time, earliest first.")
    jumps = points["jump"][1:]
    if jumps.mean() > 0.5 and np.median(steps_s) > 0:
        return _Measure(float(np.median(np.diff(places)) / np.median(steps_s)), 0, 0)
    lasting = np.isin(points["row"][:-1] + 1, list(_find_breaks(points, USUAL_RATE_HZ)[0]))
    cuts = (jumps, jumps & ((steps_s < 0) | (steps_s > _LONGEST_DELAY_S)), lasting)
    fits = [fit for cut in cuts if (fit := _fit(points, cut))]
    plausible = [fit for fit in fits if fit.rate_hz <= MAX_RATE_HZ]  # faster is the inside of a burst
    if not plausible and np.sum(steps_s[jumps] > 0) > 2:
        trickle_hz = np.median(np.diff(places[1:][jumps])) / np.median(np.abs(steps_s[jumps]))
        if trickle_hz < 0.9 * MIN_RATE_HZ:
            return _Measure(float(trickle_hz), 0, 0)
    fits = plausible or fits
    later = np.searchsorted(places, places + min(USUAL_RATE_HZ, np.ptp(places) / 4)).clip(max=len(places) - 1)

    def misfit(fit: _Measure) -> float:
        lag_s = points["time_s"] - places / fit.rate_hz
        return float(np.median(np.abs(lag_s[later] - lag_s)))

    return min(fits, key=misfit, default=None)


def _fit(points: np.ndarray, cut: np.ndarray) -> _Measure | None:
    """One slope by least squares, with an offset for each piece."""
    piece = np.concatenate([[0], np.cumsum(cut)])
    starts = np.flatnonzero(np.concatenate([[True], cut]))
    weights = np.concatenate([[1], np.where(cut, 1, np.diff(points["row"]))])

    def centred(values: np.ndarray) -> np.ndarray:
        values = values - values[starts][piece]
        return values - (np.bincount(piece, values * weights) / np.bincount(piece, weights))[piece]

    places, times_s = centred(points["place"]), centred(points["time_s"])
    together, spread = np.sum(weights * places * times_s), np.sum(weights * places**2)
    if together <= 1e-9:
        return None
    period_s = together / spread
    scatter_s = np.sqrt(np.average((times_s - period_s * places) ** 2, weights=weights))
    width_s = period_s * np.sqrt(spread / weights.sum())
    return _Measure(float(1 / period_s), float(scatter_s), float(min(0.05, scatter_s / width_s / 2)))


def _settle_rate(measure: _Measure, steps_s: np.ndarray, nominal_hz: float | None) -> float:
    """`steps_s` are those between consecutive samples."""
    step_s = usual_step_s(steps_s)
    pace_hz = nearest_muse_rate(1 / step_s) if step_s else None
    measured = measure.rate_hz
    even = measure.scatter_s < 0.6 / measured
    if nominal_hz and abs(measured / nominal_hz - 1) < 0.015:
        return nearest_muse_rate(nominal_hz) or nominal_hz
    muse_hz = nearest_muse_rate(measured, 0 if even else measure.doubt)
    if muse_hz and (even or pace_hz in (None, muse_hz)):
        return muse_hz
    # A round rate was chosen by someone. An odd one just under 256 Hz is an Athena's, stretched by loss.
    resampled = even and abs(measured - round(measured, -1)) < 0.1
    for likely_hz in (pace_hz, nominal_hz, USUAL_RATE_HZ):
        if (
            likely_hz
            and not resampled
            and 1 - _MOST_BRIDGED <= measured / likely_hz < (1.02 if even else 1.1)
        ):
            return likely_hz
    if (even or measured > 1.1 * USUAL_RATE_HZ) and _is_padded(steps_s, measured):
        raise InputError(
            f"its rows are unevenly spaced, about {measured:.0f} a second where a Muse gives 256, as when "
            "interpolated rows are mixed in with the samples. Export the EEG alone, without filling empty "
            f"cells, or pass --rate {measured:.0f} to read the rows as if they were even."
        )
    if even:
        return float(round(measured) if abs(measured - round(measured)) < 0.1 else round(measured, 2))
    if pace_hz is None and (muse_hz := nearest_muse_rate(measured, leeway=0.025)):
        return muse_hz
    raise InputError(
        f"its samples come unevenly, about {measured:.0f} a second where a Muse gives 256, so many were lost "
        "or repeated. Record again closer to the headset, or give --rate if none were."
    )


def _is_padded(steps_s: np.ndarray, rate_hz: float) -> bool:
    """Whether the steps differ by more than the rounding of the timestamps can explain."""
    sizes_s = np.unique(steps_s.round(5))
    if len(sizes_s) < 3 or np.mean(steps_s <= 0) > 0.1:  # shared stamps are those of bursts
        return False
    rounding_s = np.diff(sizes_s).min()
    return bool(np.mean(np.abs(steps_s - 1 / rate_hz) > max(0.3 / rate_hz, rounding_s)) > 0.3)


def _find_breaks(points: np.ndarray, rate_hz: float) -> tuple[dict[int, float], int]:
    """The gaps, and how many of them are places where the clock goes back."""
    places, times_s = np.ascontiguousarray(points["place"]), points["time_s"]
    lag_s = times_s - times_s[0] - places / rate_hz
    jumps = np.flatnonzero(points["jump"])
    resets = jumps[times_s[jumps] - times_s[jumps - 1] < -UNKNOWN_GAP_S]
    ends = np.append(resets, len(points))
    breaks, since = {}, 0
    for jump in jumps:
        lost_s = step_s = lag_s[jump] - lag_s[jump - 1]
        if times_s[jump] - times_s[jump - 1] < -UNKNOWN_GAP_S:
            lost_s = UNKNOWN_GAP_S
        elif step_s > 0:
            reach = min(max(2 * step_s, _LAG_WINDOW_S[0]), _LAG_WINDOW_S[1]) * rate_hz
            start = max(since, int(np.searchsorted(places, places[jump - 1] - reach)))
            stop = min(
                ends[np.searchsorted(ends, jump, "right")], np.searchsorted(places, places[jump] + reach)
            )
            # A clock that ticks once a second has not caught up when the file ends.
            if stop == len(points) and times_s[-1] == times_s[jump] and step_s < _LONGEST_DELAY_S:
                continue
            lasting_s = lag_s[jump:stop].min() - lag_s[start:jump].min()
            lost_s = step_s if abs(lasting_s - step_s) < 0.02 else lasting_s
        if lost_s > SHORTEST_GAP_S:
            breaks[int(points["row"][jump - 1]) + 1] = round(float(lost_s), 4)
            since = int(jump)
    return breaks, len(resets)
