"""The report of one session."""

from collections import defaultdict
from pathlib import Path
from statistics import median

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from monitor.alarm_event import Kind
from monitor.alarms.conditions import SILENCE_S
from monitor.alarms.episodes import Episode, episodes_of
from monitor.dsp.spectrum import WINDOW_S
from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.reading import Reading, Thresholds
from monitor.recording import Recording
from monitor.recordings.formats import read_recording
from monitor.reports.page import PALETTE, Page, new_figure
from monitor.storage import session_reader
from monitor.wording import DISCLAIMER, STATE_COLOURS, STATE_WORDS, clock_text, mark_words

_STATES = ("ok", "caution", "fatigued", "calibrating", "poor_signal", "not_monitoring")


def write_session_report(path: Path, out: Path | None = None) -> Path:
    recording = read_recording(path)
    if recording.format != session_reader.FORMAT:
        raise InputError(
            f"{path}: a recording, but not a session, so it has no readings or alarms. Make one with "
            "`fatigue-monitor replay FILE --headless --speed max --session NEW.sqlite`."
        )
    log = session_reader.read_session_log(path)
    episodes = episodes_of(log.alarms)
    duration_s = max([recording.duration_s, *(event.time_s for event in log.alarms)])
    spans = reading_spans(log.readings)
    page = Page(f"Session report: {log.meta.get('wearer') or log.meta.get('source') or path.name}")
    _summary(page, recording, log, duration_s, episodes)
    page.heading("Timeline").figure(
        _timeline(log, spans, episodes, duration_s),
        "The score against the thresholds in force, the wearer's marks (▼), the state and the alarms.",
    )
    _states(page, log.readings, spans, duration_s)
    _coverage(page, recording, log.readings, spans, duration_s)
    _alarms(page, episodes)
    if log.marks:
        page.heading("Marks").table(
            ("Time", "Mark"), [(clock_text(m.time_s), mark_words(m.label)) for m in log.marks]
        )
    page.heading("How far to trust the score").paragraph(f"{log.meta.get('model_trust', DISCLAIMER)}")
    out = out or path.with_suffix(".html")
    page.write(out)
    return out


def reading_spans(readings: list[Reading]) -> np.ndarray:
    """The seconds each reading stands for: back to the one before or, after an outage, its window."""
    steps = np.diff([0.0, *(reading.time_s for reading in readings)])
    # The hop may have been lengthened for a while, so a step is judged by its neighbours.
    neighbours = np.minimum(np.r_[steps[1:], np.inf], np.r_[np.inf, steps[:-1]])
    return np.where(steps <= np.maximum(neighbours + SILENCE_S, WINDOW_S), steps, WINDOW_S).clip(0)


def _summary(
    page: Page, recording: Recording, log: session_reader.SessionLog, duration_s: float, alarms: list[Episode]
) -> None:
    page.paragraph(" ".join([*recording.notes, DISCLAIMER]))
    answers = [episode.response_s for episode in alarms if episode.response_s is not None]
    row = (
        f"{recording.started:%Y-%m-%d %H:%M %z}",
        clock_text(duration_s),
        str(log.meta.get("source", "")),
        f"{len(alarms)}, of which {len(alarms) - len(answers)} not acknowledged",
        f"median {median(answers):.0f} s, longest {max(answers):.0f} s" if answers else None,
        str(log.meta.get("model", "")),
    )
    page.table(("Started", "Length", "Source", "Alarms", "Time to acknowledge", "Model"), [row])


def _share(seconds: float, duration_s: float) -> str:
    return f"{seconds / duration_s:.0%}" if duration_s else "–"


def _states(page: Page, readings: list[Reading], spans: np.ndarray, duration_s: float) -> None:
    seconds: dict[str, float] = defaultdict(float)
    for reading, span_s in zip(readings, spans, strict=True):
        seconds[reading.state] += span_s
    seconds["not_monitoring"] = max(duration_s - spans.sum(), 0)
    rows = [(STATE_WORDS[s], clock_text(round(seconds[s])), _share(seconds[s], duration_s)) for s in _STATES]
    page.heading("Time in each state").table(("State", "Time", "Share"), rows)


def _coverage(
    page: Page, recording: Recording, readings: list[Reading], spans: np.ndarray, duration_s: float
) -> None:
    scored_s = spans[[reading.fatigue is not None for reading in readings]].sum()
    received_s = recording.sample_count / recording.rate_hz
    page.heading("Signal coverage").paragraph(
        f"Signal arrived for {_share(received_s, duration_s)} of the session, "
        f"and there was a score for {_share(scored_s, duration_s)}. Gaps: {len(recording.gaps)}, "
        f"{sum(gap.duration_s for gap in recording.gaps):.0f} s in all."
    )
    grades = ("good", "fair", "bad")
    rows = [
        (
            name,
            *(
                _share(spans[[r.quality[index] == grade for r in readings]].sum(), spans.sum())
                for grade in grades
            ),
        )
        for index, name in enumerate(CHANNELS)
    ]
    page.table(("Contact", "Good", "Fair", "Bad"), rows)


def _alarms(page: Page, episodes: list[Episode]) -> None:
    page.heading("Alarms")
    if not episodes:
        page.paragraph("No alarm was raised.")
        return
    rows = [
        (
            clock_text(e.raised.time_s),
            e.raised.title,
            "to the end" if e.ended_s is None else clock_text(e.ended_s - e.raised.time_s),
            "never" if e.response_s is None else f"{e.response_s:.0f} s",
            "yes" if e.escalated else "no",
            e.raised.reason,
        )
        for e in episodes
    ]
    page.table(("Raised", "Alarm", "Lasted", "Acknowledged after", "Escalated", "Why"), rows)


def _threshold_steps(log: session_reader.SessionLog) -> list[tuple[float, Thresholds]]:
    stored = [
        (0.0, log.meta.get("thresholds")),
        *((c.time_s, c.value) for c in log.controls if c.name == "thresholds"),
    ]
    try:
        return [(time_s, Thresholds(**value)) for time_s, value in stored]  # type: ignore[arg-type]
    except (TypeError, InputError):
        return []


def _timeline(
    log: session_reader.SessionLog, spans: np.ndarray, episodes: list[Episode], duration_s: float
) -> Figure:
    figure = new_figure(9.5, 4.8)
    score, lanes = figure.subplots(2, sharex=True, height_ratios=(3, 1.6))
    ends = np.array([reading.time_s for reading in log.readings])
    values = np.array([reading.fatigue for reading in log.readings], dtype=float)
    after_outage = np.flatnonzero(np.diff(ends, prepend=0) > spans + 0.01)
    score.plot(
        np.insert(ends, after_outage, np.nan) / 60, np.insert(values, after_outage, np.nan), color=PALETTE[0]
    )
    if steps := _threshold_steps(log):
        edges = np.array([*(time_s for time_s, _ in steps), duration_s]) / 60
        for name, colour in (("caution", PALETTE[4]), ("alarm", PALETTE[1])):
            levels = [getattr(thresholds, name) for _, thresholds in steps]
            score.stairs(levels, edges, baseline=None, color=colour, linestyle="--", label=name)
        score.legend(loc="lower right", ncols=2)
    score.plot([mark.time_s / 60 for mark in log.marks], [0.97] * len(log.marks), "v", color="black")
    score.set(ylim=(0, 1), xlim=(0, max(duration_s, 1) / 60), ylabel="Fatigue score")

    lanes.broken_barh([(0, duration_s / 60)], (-0.4, 0.8), color=STATE_COLOURS["not_monitoring"])
    states = np.array([str(reading.state) for reading in log.readings])
    changes = np.union1d(np.flatnonzero(states[1:] != states[:-1]) + 1, after_outage).astype(int)
    for run in filter(len, np.split(np.arange(len(states)), changes)):
        start_s = ends[run[0]] - spans[run[0]]
        lanes.broken_barh(
            [(start_s / 60, (ends[run[-1]] - start_s) / 60)], (-0.4, 0.8), color=STATE_COLOURS[states[run[0]]]
        )
    for lane, kind in enumerate(Kind, 1):
        bars = [(e.raised.time_s, e.ended_s or duration_s) for e in episodes if e.raised.kind is kind]
        lanes.broken_barh([(a / 60, (b - a) / 60) for a, b in bars], (lane - 0.3, 0.6), color=PALETTE[6])
    lanes.set_yticks(range(len(Kind) + 1), ["State", *(kind.replace("_", " ").capitalize() for kind in Kind)])
    lanes.set(ylim=(len(Kind) + 0.6, -0.6), xlabel="Minutes")
    patches = [Patch(color=STATE_COLOURS[state], label=STATE_WORDS[state]) for state in _STATES]
    figure.legend(handles=patches, loc="outside lower center", ncols=len(_STATES), frameon=False)
    return figure
