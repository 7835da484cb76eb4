"""How the window words times, outcomes and the state of the headset."""

import math
from datetime import datetime

from monitor.alarm_event import ABOUT_THE_WEARER, CheckStatus, Level
from monitor.alarms.conditions import BATTERY_LOW
from monitor.dsp.windows import MOST_LINK_LOSS
from monitor.reading import Alertness
from monitor.runtime.snapshot import History, Snapshot, Trend
from monitor.wording import clock_text, time_of_day


def moment(started: datetime | None, time_s: float, seconds: bool = False) -> str:
    """Such as "02:14 (1:16:05)": the clock, where it is known, and the time into the session."""
    clock = time_of_day(started, time_s, seconds)
    return f"{clock} ({clock_text(time_s)})" if clock else clock_text(time_s)


def date_words(when: datetime | None) -> str:
    return f"{when.day} {when:%b %Y, %H:%M}" if when else "an unknown date"


def battery_words(snapshot: Snapshot) -> str:
    if snapshot.battery is None:
        return ""
    return f"Battery {snapshot.battery:.0f}%{', low' if snapshot.battery <= BATTERY_LOW else ''}"


def link_words(snapshot: Snapshot) -> str:
    if snapshot.reading is None:
        return ""
    loss = snapshot.reading.link_loss
    if loss < 0.005:
        return "Link good"
    return f"Link {'poor' if loss > MOST_LINK_LOSS else 'fair'}, {loss:.0%} lost"


def fit_words(snapshot: Snapshot) -> str:
    quality = snapshot.reading.quality if snapshot.reading else ()
    return f"Fit {len(quality) - quality.count('bad')} of {len(quality)}" if quality else ""


def break_words(snapshot: Snapshot) -> str:
    if snapshot.break_due_s is None or snapshot.paused_until_s is not None:
        return ""
    hours, minutes = divmod(math.ceil((snapshot.break_due_s - snapshot.time_s) / 60), 60)
    if hours < 0 or hours == minutes == 0:
        return "Break due"
    return "Break in" + f" {hours} h" * bool(hours) + f" {minutes} min" * bool(minutes)


def thresholds_changed(snapshot: Snapshot) -> bool:
    model = snapshot.about.model
    return model is not None and snapshot.thresholds != model.thresholds


def outcome_words(trend: Trend, history: History, length_s: float) -> str:
    """A count of alarms says nothing of the time that could not be judged, so it never stands alone."""
    spans = trend.spans()
    judged_s = sum(end - start for start, end, alertness in spans if alertness is not Alertness.UNKNOWN)
    raised = [episode.raised for episode in history.episodes]
    alarms = sum(event.kind in ABOUT_THE_WEARER and event.level is Level.ALARM for event in raised)
    checks = sum(check.status is CheckStatus.ASKED for check in history.checks)
    if not (judged_s or alarms):
        return "nothing was judged, for lack of usable signal after calibration"
    unjudged = max(1 - judged_s / max(length_s, 1), 0)
    return f"drowsiness alarms {alarms}, checks {checks}; {unjudged:.0%} of the time was not judged"


def joined(*parts: str) -> str:
    return "  ·  ".join(filter(None, parts))
