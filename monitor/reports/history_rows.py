"""Past sessions and days as rows of words, for History's screen and command."""

import re

from monitor.reports.phrases import alarm_count, checks_missed, length_text, share, verdict
from monitor.storage.history import PastSession
from monitor.storage.session_summary import Day, Summary

SESSION_HEADER = ("Started", "Wearer", "Length", "Judged", "Alarms", "Checks missed", "Alertness")
DAY_HEADER = ("Date", "Recorded", "Judged", "Caution", "Drowsy", "Alarms")


def session_row(session: PastSession, summary: Summary | None, pending: str = "…") -> tuple[str, ...]:
    """Without a summary, `pending` stands in for the figures."""
    notes = [session.kind] * bool(session.wearer and session.kind != "live")
    notes += ["still recording"] * session.recording
    name = f"{session.name} ({', '.join(notes)})" if notes else session.name
    known = f"{session.started:%a %d %b %Y %H:%M}", name, length_text(session.duration_s)
    if summary is None:
        return *known, "", "", "", pending
    judged = share(summary.judged_s, summary.duration_s)
    in_short = re.sub(r",? in .*", "", verdict([summary])[1])
    return *known, judged, alarm_count([summary]), checks_missed([summary]), in_short


def day_row(day: Day) -> tuple[str, ...]:
    return (
        f"{day.date:%a %d %b %Y}",
        length_text(day.recorded_s),
        share(day.judged_s, day.recorded_s),
        *(length_text(seconds) if day.judged_s else "–" for seconds in (day.caution_s, day.drowsy_s)),
        str(day.alarms) if day.alarms or day.judged_s else "not judged",
    )
