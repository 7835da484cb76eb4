"""Turns marks, ratings, reaction tests and missed checks into stretches of rested and fatigued time."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.recording import Event

RESTED, FATIGUED, UNLABELLED = 0, 1, -1
MARK_REACH_S = 300.0  # how long a tiredness mark is believed, unless another follows
TEST_REACH_S = 300.0

# What was observed tells of the time before it: the label, and how many seconds back.
_OBSERVED = {
    "pvt:slow": (FATIGUED, TEST_REACH_S),
    "pvt:usual": (RESTED, TEST_REACH_S),
    "check:missed": (FATIGUED, 60.0),
}
_PAUSE, _RESUME = "pause", "resume"
_NOT_MARKS = ("alarm:", "note:", "check:", "pvt:")

_FATIGUED_WORDS = {"fatigued", "fatigue", "tired", "drowsy", "sleepy", "exhausted"}
_RESTED_WORDS = {"rested", "rest", "fine", "alert", "awake", "fresh", "normal", "baseline", "ok"}
_NEGATION = re.compile(r"(non|not|no) ?(.+)")
_KAROLINSKA = re.compile(r"kss:? ?([1-9])")


@dataclass(frozen=True)
class Span:
    start_s: float
    end_s: float
    label: int


def meaning(text: str, fatigued: Collection[str] = ()) -> int | None:
    """RESTED, FATIGUED, UNLABELLED for a rating in between, or None for other text.

    Given the user's own `fatigued` labels, every other label is rested.
    """
    word = _plain(text)
    if fatigued:
        return FATIGUED if word in map(_plain, fatigued) else RESTED
    if rating := _KAROLINSKA.fullmatch(word):
        return RESTED if int(rating[1]) <= 5 else FATIGUED if int(rating[1]) >= 7 else UNLABELLED
    if word in _FATIGUED_WORDS:
        return FATIGUED
    negated = _NEGATION.fullmatch(word)
    return RESTED if word in _RESTED_WORDS or (negated and negated[2] in _FATIGUED_WORDS) else None


def spans_from_events(events: Sequence[Event], fatigued: Collection[str] = ()) -> tuple[Span, ...]:
    """In order of their start; where two overlap, the later one counts.

    An annotation covers its duration. A mark holds until the next, for at most MARK_REACH_S. A reaction
    test or a missed check covers the time that led up to it. No span reaches into or across a pause.
    """
    events = sorted(events, key=lambda event: event.time_s)
    pauses_s = [event.time_s for event in events if event.label == _PAUSE]
    resumes_s = [event.time_s for event in events if event.label == _RESUME]
    events = list(_outside_pauses(events))
    marks = [
        (event, label)
        for event in events
        if not event.label.startswith(_NOT_MARKS) and (label := meaning(event.label, fatigued)) is not None
    ]
    next_times = [event.time_s for event, _ in marks[1:]] + [math.inf]
    spans = []
    for (event, label), next_s in zip(marks, next_times, strict=False):
        end_s = (
            event.time_s + event.duration_s if event.duration_s else min(next_s, event.time_s + MARK_REACH_S)
        )
        if label != UNLABELLED:
            end_s = min([end_s, *(pause_s for pause_s in pauses_s if pause_s > event.time_s)])
            spans.append(Span(event.time_s, end_s, label))
    for event in events:
        if event.label in _OBSERVED:
            label, reach_s = _OBSERVED[event.label]
            start_s = max([0.0, event.time_s - reach_s, *(s for s in resumes_s if s <= event.time_s)])
            spans.append(Span(start_s, event.time_s, label))
    return tuple(sorted(spans, key=lambda span: span.start_s))


def labels_at(spans: Sequence[Span], times_s: np.ndarray) -> np.ndarray:
    """The label of each window's last sample."""
    labels = np.full(len(times_s), UNLABELLED)
    for span in spans:
        labels[(times_s > span.start_s + 1e-3) & (times_s <= span.end_s + 1e-3)] = span.label
    return labels


def pauses_among(events: Sequence[Event]) -> list[Event]:
    return [event for event in events if event.label in (_PAUSE, _RESUME)]


def _outside_pauses(events: Sequence[Event]) -> Iterator[Event]:
    paused = False
    for event in events:
        if event.label in (_PAUSE, _RESUME):
            paused = event.label == _PAUSE
        elif not paused:
            yield event


def _plain(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", text.strip().casefold())
