"""How a session's time was spent and what happened in it: the figures behind History and the reports."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache
from itertools import groupby
from pathlib import Path

import numpy as np

from monitor.alarm_event import ABOUT_THE_WEARER, CheckStatus, Level
from monitor.alarms.conditions import SILENCE_S
from monitor.alarms.episodes import Episode, episodes_of
from monitor.dsp.spectrum import WINDOW_S
from monitor.reading import Alertness, Reading, State
from monitor.recording import Event
from monitor.storage.history import PastSession, describe_session
from monitor.storage.session_migration import with_signs
from monitor.storage.session_reader import SessionLog, read_session_log
from monitor.storage.session_tables import open_session, rows

# Keys of STATE_WORDS.
JUDGED = ("no_sign", "caution", "drowsy")
NOT_JUDGED = ("calibrating", "unknown", "not_monitoring", "paused")
NO_READING = "no usable signal arrived"


@dataclass(frozen=True)
class Stretch:
    start_s: float
    end_s: float
    status: str  # one of JUDGED or NOT_JUDGED
    reason: str = ""

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Summary:
    session: PastSession
    log: SessionLog  # without its readings
    stretches: tuple[Stretch, ...]  # they cover the whole session; each has one status and one reason

    @property
    def duration_s(self) -> float:
        return self.stretches[-1].end_s if self.stretches else 0.0

    @cached_property
    def episodes(self) -> list[Episode]:
        return episodes_of(self.log.alarms)

    @property
    def drowsiness_alarms(self) -> list[Episode]:
        """Those about the wearer, and not about the equipment or a break."""
        return [
            e for e in self.episodes if e.raised.kind in ABOUT_THE_WEARER and e.raised.level is Level.ALARM
        ]

    @cached_property
    def judged_s(self) -> float:
        return self.seconds(*JUDGED)

    @cached_property
    def spells(self) -> list[Stretch]:
        """Neighbours of one status joined, with the reason that stood longest."""
        spells = []
        for status, group in groupby(self.stretches, lambda stretch: stretch.status):
            parts = list(group)
            spells.append(Stretch(parts[0].start_s, parts[-1].end_s, status, seconds_by_reason(parts)[0][0]))
        return spells

    def seconds(self, *statuses: str) -> float:
        return sum(stretch.length_s for stretch in self.stretches if stretch.status in statuses)

    def checks(self, status: CheckStatus) -> int:
        return sum(check.status is status for check in self.log.checks)


@dataclass(frozen=True)
class Day:
    """The sessions that began on one date."""

    date: date
    recorded_s: float
    judged_s: float
    caution_s: float
    drowsy_s: float
    alarms: int


def summarise(path: Path, at_least_s: float = 0.0) -> Summary:
    """`at_least_s` is the length of the signal, which is slow to find and can outlast the last reading."""
    session = describe_session(path)
    return _summarise(session, max(session.duration_s, at_least_s), path.stat().st_mtime_ns)


def by_day(summaries: Iterable[Summary]) -> list[Day]:
    """Of live sessions only: a demo says nothing of anyone, and a replay nothing of that date."""
    days: dict[date, list[Summary]] = defaultdict(list)
    for summary in summaries:
        if summary.session.kind == "live":
            days[summary.session.started.date()].append(summary)
    return [
        Day(
            day,
            sum(summary.duration_s for summary in those),
            sum(summary.judged_s for summary in those),
            sum(summary.seconds("caution") for summary in those),
            sum(summary.seconds("drowsy") for summary in those),
            sum(len(summary.drowsiness_alarms) for summary in those),
        )
        for day, those in sorted(days.items())
    ]


def seconds_by_reason(stretches: Iterable[Stretch]) -> list[tuple[str, float]]:
    """The longest first."""
    seconds: dict[str, float] = defaultdict(float)
    for stretch in stretches:
        seconds[stretch.reason] += stretch.length_s
    return sorted(seconds.items(), key=lambda item: -item[1])


def spans_of(times: Sequence[float]) -> np.ndarray:
    """The seconds each reading stands for: back to the one before or, after an outage, its window."""
    steps = np.diff([0.0, *times])
    # The hop may have been lengthened for a while, so a step is judged by its neighbours.
    neighbours = np.minimum(np.r_[steps[1:], np.inf], np.r_[np.inf, steps[:-1]])
    return np.where(steps <= np.maximum(neighbours + SILENCE_S, WINDOW_S), steps, WINDOW_S).clip(0)


def breaks_of(marks: Iterable[Event], duration_s: float) -> list[Stretch]:
    breaks: list[Stretch] = []
    under_way = False
    for mark in marks:
        if mark.label == "pause" and not under_way:
            breaks.append(Stretch(mark.time_s, duration_s, "paused", "alarms were paused"))
        elif mark.label == "resume" and under_way:
            breaks[-1] = replace(breaks[-1], end_s=mark.time_s)
        under_way = mark.label == "pause" or (under_way and mark.label != "resume")
    return breaks


@lru_cache(maxsize=1000)
def _summarise(session: PastSession, duration_s: float, _changed_at: int) -> Summary:
    log = read_session_log(session.path, readings=False)
    times, verdicts = _verdicts(session.path)
    stretches = _stretches(times, verdicts, duration_s)
    for pause in breaks_of(log.marks, stretches[-1].end_s if stretches else 0.0):
        before = [
            replace(s, end_s=min(s.end_s, pause.start_s)) for s in stretches if s.start_s < pause.start_s
        ]
        after = [replace(s, start_s=max(s.start_s, pause.end_s)) for s in stretches if s.end_s > pause.end_s]
        stretches = [*before, pause, *after]
    return Summary(session, log, tuple(stretches))


def _stretches(times: list[float], verdicts: list[tuple[str, str]], duration_s: float) -> list[Stretch]:
    pieces: list[tuple[float, tuple[str, str]]] = []  # each with the time at which it ends
    outage, reached_s = ("not_monitoring", NO_READING), 0.0
    for time_s, span_s, verdict in zip(times, spans_of(times).tolist(), verdicts, strict=True):
        if time_s - span_s > reached_s + 0.01:
            pieces.append((time_s - span_s, outage))
        if time_s > reached_s:
            pieces.append((reached_s := time_s, verdict))
    if duration_s > reached_s:
        # Less than a hop of signal always follows the last reading. That is no outage.
        pieces.append(
            (duration_s, pieces[-1][1] if pieces and duration_s - reached_s < SILENCE_S else outage)
        )
    stretches: list[Stretch] = []
    for verdict, group in groupby(pieces, lambda piece: piece[1]):
        stretches.append(Stretch(stretches[-1].end_s if stretches else 0.0, list(group)[-1][0], *verdict))
    return stretches


def _verdicts(path: Path) -> tuple[list[float], list[tuple[str, str]]]:
    """The time, status and reason of each reading. Far quicker than building readings with their signs."""
    times, verdicts = [], []
    verdict_of = lru_cache(maxsize=None)(_verdict)
    with open_session(path) as database:
        for time_s, *row in rows(database, "readings", "time_s state eyes_closed quality alertness reason"):
            times.append(float(time_s))
            verdicts.append(verdict_of(*row))
        if not np.isfinite(times).all():
            raise ValueError("a time is out of range")
    return times, verdicts


def _verdict(
    state: str, eyes_closed: int, quality: str, alertness: str | None, reason: str | None
) -> tuple[str, str]:
    if alertness is None:  # format 1
        old = with_signs(Reading(0.0, None, State(state), bool(eyes_closed), tuple(str(quality).split(","))))
        alertness, reason = old.alertness, old.reason
    if Alertness(alertness) in (Alertness.CAUTION, Alertness.DROWSY):
        return str(alertness), str(reason or "")
    if eyes_closed:
        return "caution", "the eyes seem to be closed"
    if state == State.CALIBRATING:
        return "calibrating", "the rested baseline was being measured"
    return str(alertness), str(reason or "")
