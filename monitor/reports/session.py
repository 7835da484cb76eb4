"""The report of one session."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median

import numpy as np

from monitor.alarm_event import CheckStatus, Level, title_of
from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.reading import Reading, SignLevel
from monitor.recording import Recording
from monitor.recordings.formats import read_recording
from monitor.reports.alertness_lane import colour_of
from monitor.reports.page import Page, check_report_path
from monitor.reports.phrases import alarm_count, checks_missed, length_text, response, share, verdict, when
from monitor.reports.session_signs import SignRecord, sign_records
from monitor.reports.session_timeline import timeline
from monitor.storage import session_reader
from monitor.storage.session_summary import (
    JUDGED,
    NOT_JUDGED,
    Summary,
    breaks_of,
    seconds_by_reason,
    spans_of,
    summarise,
)
from monitor.wording import DISCLAIMER, STATE_WORDS, mark_words, sentence, time_of_day

_WHEN = "Time (elapsed)"
_MOST_SPELLS = 60
_ANSWERED_BY = {"key": "a key", "click": "a click", "blink": "a double blink", "supervisor": "the supervisor"}


def write_session_report(path: Path, out: Path | None = None) -> Path:
    recording = read_recording(path)
    if recording.format != session_reader.FORMAT:
        raise InputError(
            f"{path}: a recording, but not a session, so it has no readings or alarms. Make one with "
            "`fatigue-monitor replay FILE --headless --speed max --session NEW.sqlite`."
        )
    out = out or path.with_suffix(".html")
    check_report_path(out)
    readings = session_reader.read_session_log(path).readings
    summary, signs = summarise(path, recording.duration_s), sign_records(readings)
    page = Page(f"Session report: {summary.session.name}", [path])
    _overview(page, summary, recording, signs)
    page.heading("Timeline").figure(
        timeline(summary, readings, signs),
        "Checks are ● if answered and ✖ if missed. Each sign is shaded yellow at caution, orange at alarm "
        "and grey where it was unavailable. Broken lines are the thresholds in force.",
    )
    _spells(page, summary)
    _alarms(page, summary)
    _checks(page, summary)
    _diary(page, summary)
    _time_spent(page, summary)
    _signs(page, summary, signs)
    _equipment(page, summary, recording, readings)
    page.heading("How far to trust it").paragraph(f"{summary.log.meta.get('model_trust', DISCLAIMER)}")
    page.aside(f"Model: {summary.log.meta.get('model', 'not recorded')}")
    page.write(out)
    return out


def reading_spans(readings: list[Reading]) -> np.ndarray:
    """The seconds each reading stands for."""
    return spans_of([reading.time_s for reading in readings])


def _overview(page: Page, summary: Summary, recording: Recording, signs: Sequence[SignRecord]) -> None:
    session, length_s = summary.session, summary.duration_s
    hours = f"{session.started:%H:%M} to {time_of_day(session.started, length_s)}"
    notes = [*recording.notes]
    if session.kind == "replay":
        notes.append("A replay: times of day count from when it was replayed.")
    if session.recording:
        notes.append("It is still being recorded.")
    where = f"{session.started:%A %d %B %Y}, {hours} (UTC{session.started:%z}) · {session.source}"
    page.aside(" · ".join([where.removesuffix(" · "), *notes]))
    status, headline, why = verdict([summary])
    unjudged_s = summary.seconds(*NOT_JUDGED)
    blind = f"{length_text(unjudged_s)} of the session was not judged." if unjudged_s else ""
    never = ", ".join(sign.title.lower() for sign in signs if not sign.available_s)
    unavailable = f"Never available: {never}." if never else ""
    page.lead(headline, " ".join(filter(None, (why, blind, unavailable))), colour_of(status))
    page.facts(
        {
            "Length": length_text(length_s),
            "Judged": share(summary.judged_s, length_s),
            "Drowsiness alarms": alarm_count([summary]),
            "Checks missed": checks_missed([summary]),
        }
    )
    older = " Recorded by an earlier version, whose signs could give a caution at most."
    page.aside(DISCLAIMER + older * (summary.log.version == 1))


def _spells(page: Page, summary: Summary) -> None:
    spells = [spell for spell in summary.spells if spell.status in ("caution", "drowsy")]
    if not spells:
        return
    worst = sorted(spells, key=lambda spell: (spell.status != "drowsy", -spell.length_s))[:_MOST_SPELLS]
    rows = [
        (when(summary, s.start_s), STATE_WORDS[s.status], length_text(s.length_s), sentence(s.reason))
        for s in sorted(worst, key=lambda spell: spell.start_s)
    ]
    page.heading("When, and why").table((_WHEN, "Alertness", "Lasted", "Why"), rows, wide=True)
    if len(worst) < len(spells):
        page.aside(f"These are the worst {len(worst)} of {len(spells)} spells.")


def _alarms(page: Page, summary: Summary) -> None:
    page.heading("Alarms")
    if not summary.judged_s:
        page.paragraph("Nothing was judged, so drowsiness could not have been seen.")
    elif not summary.episodes:
        page.paragraph(f"No alarm was raised in the {length_text(summary.judged_s)} that was judged.")
    if not summary.episodes:
        return
    rows = [
        (
            when(summary, e.raised.time_s),
            e.raised.title,
            "to the end" if e.ended_s is None else length_text(e.ended_s - e.raised.time_s),
            response(e),
            e.raised.reason,
        )
        for e in summary.episodes
    ]
    page.table((_WHEN, "Alarm", "Lasted", "Acknowledged", "Why"), rows, wide=True)
    if waits := [episode.response_s for episode in summary.episodes if episode.response_s is not None]:
        page.aside(
            f"Time to acknowledge: median {length_text(median(waits))}, longest {length_text(max(waits))}."
        )


def _checks(page: Page, summary: Summary) -> None:
    rows: list[list[str]] = []
    for check in summary.log.checks:
        if check.status is CheckStatus.ASKED:
            rows.append([when(summary, check.time_s), "No outcome recorded", "–", sentence(check.reason)])
        elif rows and check.status is CheckStatus.MISSED:
            rows[-1][1] = "Missed"
        elif rows:
            rows[-1][1] = (
                f"Answered by {_ANSWERED_BY[check.how]}" if check.how in _ANSWERED_BY else "Answered"
            )
            rows[-1][2] = "–" if check.latency_s is None else f"{check.latency_s:.1f} s"
    if rows:
        page.heading("Checks").table((_WHEN, "Outcome", "After", "Why it was asked"), rows, wide=True)


def _diary(page: Page, summary: Summary) -> None:
    log = summary.log
    entries = [
        (m.time_s, "Mark", mark_words(m.label)) for m in log.marks if m.label not in ("pause", "resume")
    ]
    entries += [
        (pause.start_s, "Break", f"{length_text(pause.length_s)}, with no alarms")
        for pause in breaks_of(log.marks, summary.duration_s)
    ]
    entries += [
        (note.time_s, f"Note on “{title_of(note.kind, Level.ALARM)}”" if note.kind else "Note", note.text)
        for note in log.notes
    ]
    changes = {"thresholds": "The thresholds were changed", "recalibrate": "Calibration was started again"}
    entries += [(c.time_s, "Change", changes[c.name]) for c in log.controls if c.name in changes]
    if entries:
        rows = [(when(summary, time_s), kind, text) for time_s, kind, text in sorted(entries)]
        page.heading("Marks, notes and breaks").table((_WHEN, "What", "Detail"), rows, wide=True)
    if log.markers:
        page.aside(f"Markers from another program: {len(log.markers)}. `export` writes them out.")


def _time_spent(page: Page, summary: Summary) -> None:
    def cells(seconds: float) -> tuple[str, str]:
        return length_text(seconds), share(seconds, summary.duration_s)

    rows = [(STATE_WORDS[status], *cells(summary.seconds(status)), "") for status in JUDGED]
    unjudged = seconds_by_reason(stretch for stretch in summary.stretches if stretch.status in NOT_JUDGED)
    rows += [(STATE_WORDS["unknown"], *cells(seconds), sentence(reason)) for reason, seconds in unjudged]
    page.heading("What was judged, and what was not").table(
        ("Alertness", "Time", "Share", "Why"), rows, wide=True
    )


def _signs(page: Page, summary: Summary, signs: Sequence[SignRecord]) -> None:
    rows = []
    for sign in signs:
        reasons = seconds_by_reason(s for s in sign.stretches if s.status == SignLevel.UNAVAILABLE)
        levels = (SignLevel.CAUTION, SignLevel.ALARM)
        shown = [length_text(sign.seconds(level)) if sign.available_s else None for level in levels]
        why = "; ".join(f"{reason or 'no reason given'} ({length_text(s)})" for reason, s in reasons[:3])
        rows.append((sign.title, share(sign.available_s, summary.duration_s), *shown, sentence(why)))
    if rows:
        header = "Sign", "Available", "At caution", "At alarm", "Unavailable because"
        page.heading("Signs").table(header, rows, wide=True)


def _equipment(page: Page, summary: Summary, recording: Recording, readings: list[Reading]) -> None:
    received = share(recording.sample_count / recording.rate_hz, summary.duration_s)
    lost = length_text(sum(gap.duration_s for gap in recording.gaps))
    gaps = f"Gaps: {len(recording.gaps)}, {lost} in all." if recording.gaps else ""
    battery = "The headset did not report its battery."
    if levels := summary.log.battery:
        lowest_s, lowest = min(levels, key=lambda level: level[1])
        battery = (
            f"The battery went from {levels[0][1]:.0f}% to {levels[-1][1]:.0f}%, "
            f"and was lowest, at {lowest:.0f}%, at {when(summary, lowest_s)}."
        )
    page.heading("Signal and battery").paragraph(
        f"Signal arrived for {received} of the session. {gaps} {battery}"
    )
    spans, grades = reading_spans(readings), ("good", "fair", "bad")
    contact = np.array([reading.quality for reading in readings], dtype=str).reshape(-1, len(CHANNELS))
    rows = [
        (name, *(share(spans[column == grade].sum(), spans.sum()) for grade in grades))
        for name, column in zip(CHANNELS, contact.T, strict=True)
    ]
    page.table(("Contact", "Good", "Fair", "Bad"), rows)
