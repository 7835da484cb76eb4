"""Reaction tests taken just before or after a session, which its file knows nothing of."""

import logging
from collections.abc import Sequence

from monitor.datasets.labels import TEST_REACH_S, Span, pauses_among, spans_from_events
from monitor.errors import InputError
from monitor.reaction import DURATION_S
from monitor.recording import Event, Recording
from monitor.storage.reaction_tests import read_results

_NEAR_S = 15 * 60

log = logging.getLogger(__name__)


def with_tests_beside(spans: Sequence[Span], recording: Recording, wearer: str) -> tuple[Span, ...]:
    """The session's own labels are better evidence, so a test that would overlap one is left out."""
    kept = list(spans)
    for test in _tests_beside(recording, wearer):
        for span in spans_from_events([*pauses_among(recording.events), test]):
            if all(span.end_s <= other.start_s or other.end_s <= span.start_s for other in kept):
                kept.append(span)
    return tuple(sorted(kept, key=lambda span: span.start_s))


def _tests_beside(recording: Recording, wearer: str) -> list[Event]:
    """The nearest test on each side, timed so that it labels the session's first or last minutes."""
    if recording.started is None:
        return []
    try:
        results = [result for result in read_results(wearer) if result.valid and not result.in_session]
    except InputError as error:
        log.warning("Reaction tests outside sessions are not used as labels. %s", error)
        return []
    zero_s, end_s = recording.started.timestamp(), recording.duration_s
    starts = [(r.started.timestamp() - zero_s, f"pvt:{r.verdict}") for r in results]
    before = [label for start_s, label in starts if -_NEAR_S - DURATION_S <= start_s < 0]
    after = [label for start_s, label in starts if end_s <= start_s <= end_s + _NEAR_S]
    first_s = min(TEST_REACH_S, end_s)
    return [*(Event(first_s, label) for label in before[-1:]), *(Event(end_s, label) for label in after[:1])]
