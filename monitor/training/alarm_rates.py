"""Scores as an operator meets them: through the monitor's own alarm rules. Also sets the thresholds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from monitor.alarm_event import Kind, Level, Status
from monitor.alarms.machine import alarms_for
from monitor.datasets.labels import FATIGUED, RESTED, UNLABELLED
from monitor.model.smoothing import SMOOTHING_S
from monitor.montage import CHANNELS
from monitor.reading import Reading, State, Thresholds
from monitor.training.examples import Examples

UNTESTED_THRESHOLDS = Thresholds(0.65, 0.8)
# The forest's part of the monitor's false alerts an hour, and the share of rested time above the threshold.
# The share matters because a threshold that is always exceeded raises only one alert a session.
ALARM_BUDGET, CAUTION_BUDGET = (0.1, 0.005), (1.0, 0.02)
# In hundredths. Cleanly separated training data would otherwise put both just above its rested scores.
_LOWEST_CAUTION, _LEAST_GAP = 50, 10
_SETTLING_S = 3 * SMOOTHING_S


@dataclass(frozen=True)
class AlarmRates:
    rested_hours: float
    false_alarms: int
    fatigued_sessions: int
    delays_s: tuple[float, ...]  # from the onset of fatigue, for each session that was alerted

    @property
    def false_per_hour(self) -> float | None:
        return self.false_alarms / self.rested_hours if self.rested_hours else None

    @property
    def alerted_share(self) -> float | None:
        return len(self.delays_s) / self.fatigued_sessions if self.fatigued_sessions else None

    def as_dict(self) -> dict[str, float | None]:
        return {
            "fatigued_sessions": self.fatigued_sessions,
            "alerted_sessions": len(self.delays_s),
            "alerted_share": self.alerted_share,
            "median_delay_s": float(np.median(self.delays_s)) if self.delays_s else None,
            "rested_hours": self.rested_hours,
            "false_alarms": self.false_alarms,
            "false_alarms_per_hour": self.false_per_hour,
        }


def alarm_rates(examples: Examples, shown: np.ndarray, threshold: float | np.ndarray) -> AlarmRates:
    """An alert counts by the label at the moment it is raised. `threshold` may differ between sessions.

    `shown` is the smoothed score. Only time with a score counts as hours.
    """
    limits, scored = np.broadcast_to(threshold, len(examples)), np.isfinite(shown)
    false_alarms, fatigued_sessions, delays_s = 0, 0, []
    for rows in examples.by_session():
        if not len(rows := rows[scored[rows]]):
            continue
        times_s, labels = examples.time_s[rows], examples.labels[rows]
        raised = _raised_at(times_s, shown[rows], float(limits[rows[0]]), examples.hop_s)
        false_alarms += int((labels[raised] == RESTED).sum())
        fatigued_sessions += bool((labels == FATIGUED).any())
        if len(true := raised[labels[raised] == FATIGUED]):
            delays_s.append(float(times_s[true[0]] - examples.onset_s[rows[0]]))
    rested_s = examples.hop_s * int((scored & (examples.labels == RESTED)).sum())
    return AlarmRates(rested_s / 3600, false_alarms, fatigued_sessions, tuple(delays_s))


def choose_thresholds(examples: Examples, shown: np.ndarray) -> Thresholds:
    """The lowest that keep within the budgets. `shown` must come from forests that did not see these rows."""
    examples = _once_settled(examples)
    rested = shown[(examples.labels == RESTED) & np.isfinite(shown)]
    if not len(rested):
        return UNTESTED_THRESHOLDS

    def lowest(least: int, most: int, per_hour: float, share: float) -> int:
        for percent in range(most - 1, least - 1, -1):
            if percent > 100 * rested.max():
                continue
            too_long = np.mean(rested >= percent / 100) > share
            if too_long or (alarm_rates(examples, shown, percent / 100).false_per_hour or 0) > per_hour:
                return percent + 1
        return least

    caution = lowest(_LOWEST_CAUTION, 100 - _LEAST_GAP, *CAUTION_BUDGET)
    return Thresholds(caution / 100, lowest(caution + _LEAST_GAP, 100, *ALARM_BUDGET) / 100)


def _once_settled(examples: Examples) -> Examples:
    """Without the rested time just after fatigue: the smoothed score is still falling then, however right."""
    labels = examples.labels.copy()
    for rows in examples.by_session():
        times_s = examples.time_s[rows]
        last_fatigued_s = np.maximum.accumulate(np.where(labels[rows] == FATIGUED, times_s, -np.inf))
        labels[rows[(labels[rows] == RESTED) & (times_s - last_fatigued_s <= _SETTLING_S)]] = UNLABELLED
    return replace(examples, labels=labels)


def stricter(first: Thresholds, second: Thresholds) -> Thresholds:
    return Thresholds(max(first.caution, second.caution), max(first.alarm, second.alarm))


def _raised_at(times_s: np.ndarray, shown: np.ndarray, threshold: float, hop_s: float) -> np.ndarray:
    """Rows of one session at which a fatigue alarm is raised."""
    if shown.max() < threshold:
        return np.empty(0, dtype=int)
    readings = _readings(times_s.tolist(), shown.tolist(), hop_s)
    events = alarms_for(readings, Thresholds(threshold, threshold), hop_s=hop_s)
    wanted = (Kind.FATIGUE, Status.RAISED, Level.ALARM)
    return np.searchsorted(times_s, [e.time_s for e in events if (e.kind, e.status, e.level) == wanted])


def _readings(times_s: list[float], scores: list[float], hop_s: float) -> Iterator[Reading]:
    """One for every hop. Between the scored ones, the monitor would have reported poor signal."""
    for before_s, time_s, score in zip([times_s[0], *times_s], times_s, scores, strict=False):
        for hop in range(1, round((time_s - before_s) / hop_s)):
            yield Reading(before_s + hop * hop_s, None, State.POOR_SIGNAL, False, ("bad",) * len(CHANNELS))
        yield Reading(time_s, score, State.OK, False, ("good",) * len(CHANNELS))
