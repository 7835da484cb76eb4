import numpy as np
import pytest

from monitor.datasets.labels import FATIGUED, RESTED, UNLABELLED, Span, labels_at, meaning, spans_from_events
from monitor.recording import Event


@pytest.mark.parametrize(
    ("expected", "texts"),
    [
        (FATIGUED, ["tired", " Fatigued", "kss:7", "KSS 9"]),
        (RESTED, ["fine", "Rested", "no_fatigue", "not tired", "non-fatigued", "kss:5"]),
        (UNLABELLED, ["kss:6"]),
        (None, ["round 3", "not rested", "kss:10", ""]),
    ],
)
def test_the_usual_words(expected, texts):
    assert {meaning(text) for text in texts} == {expected}


def test_the_users_own_word_replaces_them():
    assert [meaning(text, ["Night"]) for text in ("night", "day", "tired")] == [FATIGUED, RESTED, RESTED]


def test_a_mark_holds_until_the_next_or_five_minutes_and_alarms_are_no_labels():
    marks = [(10, "fine"), (50, "alarm:fatigue"), (60, "note:tired"), (100, "kss:6"), (200, "tired")]
    spans = spans_from_events([Event(*mark) for mark in marks])
    found = labels_at(spans, np.array([8, 12, 100, 104, 204, 500, 504]))
    assert found.tolist() == [UNLABELLED, RESTED, RESTED, UNLABELLED, FATIGUED, FATIGUED, UNLABELLED]


def test_an_annotation_covers_its_duration():
    spans = spans_from_events([Event(0, "rested", 600), Event(700, "drowsy", 20)])
    assert labels_at(spans, np.array([600, 650, 720, 724])).tolist() == [
        RESTED,
        UNLABELLED,
        FATIGUED,
        UNLABELLED,
    ]


def test_reaction_tests_and_missed_checks_label_the_time_before_them():
    events = [(200, "pvt:first"), (1000, "pvt:usual"), (2000, "pvt:slow"), (2500, "check:asked")]
    events += [(2503, "check:answered"), (3000, "check:missed")]
    spans = spans_from_events([Event(*event) for event in events])
    assert spans == (Span(700, 1000, RESTED), Span(1700, 2000, FATIGUED), Span(2940, 3000, FATIGUED))


def test_a_missed_check_outweighs_an_earlier_fine():
    spans = spans_from_events([Event(0, "fine"), Event(100, "check:missed")])
    assert labels_at(spans, np.array([30, 90, 200])).tolist() == [RESTED, FATIGUED, RESTED]


@pytest.mark.parametrize("fatigued", [(), ("tired",)])
def test_no_label_reaches_into_a_pause(fatigued):
    events = [
        (0, "tired"),
        (50, "pause"),
        (60, "fine"),
        (80, "pvt:slow"),
        (100, "resume"),
        (300, "pvt:usual"),
    ]
    spans = spans_from_events([Event(*event) for event in events], fatigued)
    assert spans == (Span(0, 50, FATIGUED), Span(100, 300, RESTED))
