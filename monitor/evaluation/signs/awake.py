"""How often the monitor would disturb someone who is awake."""

from collections.abc import Iterable

import numpy as np

from monitor.alarm_event import AlarmEvent, CheckEvent, CheckStatus, Kind, Status
from monitor.alarms.checks import CheckRules
from monitor.alarms.machine import alarms_for
from monitor.evaluation.signs.playing import EVIDENCE_STEPS, HOP_S, is_caution
from monitor.evaluation.signs.tallies import Tallies, Tally
from monitor.reading import Alertness, Reading, Thresholds

_ALARMS = (Kind.FATIGUE, Kind.EYES_CLOSED, Kind.DROWSY)
_APART_S = 60.0


def count_disturbances(readings: list[Reading], thresholds: Thresholds) -> Tallies:
    """Rates are out of the time that was judged; a sign's own, out of the time that it was available."""
    judged = [reading.alertness is not Alertness.UNKNOWN for reading in readings]
    hours = sum(judged) * HOP_S / 3600
    events = alarms_for(readings, thresholds, hop_s=HOP_S, checks=CheckRules())
    raised = [
        event.kind for event in events if isinstance(event, AlarmEvent) and event.status is Status.RAISED
    ]
    asked = sum(isinstance(event, CheckEvent) and event.status is CheckStatus.ASKED for event in events)
    after_calibration = judged[judged.index(True) :] if any(judged) else judged
    tallies = {
        "judged": Tally(sum(judged), len(judged)),
        "judged_after_calibration": Tally(sum(judged), len(after_calibration)),
        "alarms_per_hour": Tally(sum(kind in _ALARMS for kind in raised), hours),
        "cautions_per_hour": Tally(episodes(r.time_s for r in readings if is_caution(r)), hours),
        "checks_per_hour": Tally(asked, hours),
    }
    for kind in _ALARMS:
        tallies[f"{kind}_alarms_per_hour"] = Tally(raised.count(kind), hours)
    for name in readings[0].signs if readings else ():
        available_h = sum(reading.signs[name].available for reading in readings) * HOP_S / 3600
        shown_s = (reading.time_s for reading in readings if reading.signs[name].shows)
        tallies[f"{name}_sign_per_hour"] = Tally(episodes(shown_s), available_h)
    for evidence in EVIDENCE_STEPS:
        shown_s = (reading.time_s for reading in readings if is_caution(reading, evidence))
        tallies[f"at_{evidence}:cautions_per_hour"] = Tally(episodes(shown_s), hours)
    return tallies


def episodes(times_s: Iterable[float]) -> int:
    """How many runs these moments make, if a minute without one ends a run."""
    return int((np.diff(list(times_s), prepend=-np.inf) >= _APART_S).sum())
