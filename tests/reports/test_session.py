import os
import re
import shutil
from html import unescape

import numpy as np
import pytest

from monitor.alarm_event import AlarmEvent, CheckEvent, CheckStatus, Kind, Note, Status
from monitor.errors import InputError
from monitor.recording import Chunk, Event
from monitor.reports import session_timeline
from monitor.reports.session import write_session_report
from monitor.storage.session_summary import summarise
from tests.storage.past_sessions import RELEASED, readings, write_session


def text_of(report):
    return unescape(re.sub(r"(\s*<[^>]*>\s*)+", "|", report.read_text(encoding="utf-8").split("<body>")[1]))


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    session = write_session(
        "<script>alert(1)</script>",
        Chunk(np.ones((59 * 256, 4))),
        Chunk(np.ones((20 * 256, 4)), gap_s=20),
        *readings(4, 40),
        *readings(41, 50, eyes_closed=True),
        *readings(51, 60, "unknown", "both ears have lost contact"),
        *readings(84, 100, "drowsy", "three slow blinks"),
        AlarmEvent(63, Kind.NOT_MONITORING, Status.RAISED),
        AlarmEvent(70, Kind.NOT_MONITORING, Status.ACKNOWLEDGED),
        AlarmEvent(84, Kind.NOT_MONITORING, Status.CLEARED),
        AlarmEvent(94, Kind.DROWSY, Status.RAISED),
        CheckEvent(41, CheckStatus.ASKED, "the eyes closed"),
        CheckEvent(43.5, CheckStatus.ANSWERED, latency_s=2.5, how="blink"),
        CheckEvent(85, CheckStatus.ASKED, "a nod"),
        CheckEvent(93, CheckStatus.MISSED),
        Note(96, "Took a <b>walk</b>", Kind.DROWSY),
        Event(5, "note:<img src=x> $\\frac$"),
        Event(20, "kss:8"),
        path=tmp_path_factory.mktemp("night") / "s.sqlite",
    )
    return write_session_report(session)


def test_it_leads_with_alertness_its_reason_and_what_was_not_judged(night):
    lead = "|Drowsy for 20 s, in 1 spell|Three slow blinks. 1 check went unanswered. 30 s of the"
    assert 0 < text_of(night).index(lead) < text_of(night).index("|Timeline|")


@pytest.mark.parametrize(
    "row",
    [
        "No sign of drowsiness|40 s|40%",
        "22:00:40 (0:40)|Caution|10 s|The eyes seem to be closed.",
        "Not judged|10 s|10%|Both ears have lost contact.",
        "Not judged|20 s|20%|No usable signal arrived.",
        "22:01:03 (1:03)|Not monitoring|21 s|after 7 s",
        "to the end|never",
        "22:00:41 (0:41)|Answered by a double blink|2.5 s|The eyes closed.",
        "22:01:25 (1:25)|Missed|–|A nod.",
        "22:00:20 (0:20)|Mark|Sleepiness 8 of 9",
        "Took a <b>walk</b>",
        "Yawning|70%|0 s|20 s|No usable signal arrived (20 s); both ears have lost contact (10 s).",
    ],
)
def test_the_tables_add_up(night, row):
    assert f"|{row}|" in text_of(night)


def test_text_stays_text_and_nothing_is_fetched(night):
    html = night.read_text(encoding="utf-8")
    assert not re.search(r"<script|<img src=x|<b>|https?://", html)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_only_its_owner_can_read_it(night):
    assert night.stat().st_mode & 0o777 == 0o600


def test_marks_are_labelled_on_the_timeline(night):
    figure = session_timeline.timeline(summarise(night.with_suffix(".sqlite")), [], [])
    labels = [text.get_text().strip() for axes in figure.axes for text in axes.texts]
    assert labels == ["Note", "Sleepiness 8 of 9", "Note"]


def test_crowded_marks_never_overprint_each_other():
    marks = (Event(800 + n, label) for n, label in enumerate(["tired", "pvt:slow", "kss:9", "fine"] * 3))
    figure = session_timeline.timeline(summarise(write_session("Ann", *readings(4, 999), *marks)), [], [])
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for axes in figure.axes for text in axes.texts]
    assert len(boxes) >= 4 and all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize(
    "entries", [[], readings(4, 60, "unknown", "no contact")], ids=["short", "no contact"]
)
def test_no_usable_signal_is_never_told_as_no_alarms(entries):
    text = text_of(write_session_report(write_session("Ann", *entries)))
    assert "|Nothing was judged|" in text and "|Drowsiness alarms|not judged|" in text
    assert "No alarm was raised" not in text
    assert ("Never available: yawning." in text) == bool(entries)


def test_a_format_1_session_is_reported_and_left_as_it_was(tmp_path):
    session = shutil.copy(RELEASED, tmp_path / "old.sqlite")
    text = text_of(write_session_report(session))
    assert "|1 alarm; caution for 13 s, in 1 spell|" in text
    assert "Recorded by an earlier version" in text and "|Signs|" in text
    assert session.read_bytes() == RELEASED.read_bytes()


def test_a_plain_recording_is_sent_to_replay(tmp_path):
    rows = "".join(f"{n / 256},{n % 7},{n % 11},{n % 13},{n % 17}\n" for n in range(2000))
    (tmp_path / "a.csv").write_text(f"timestamps,TP9,AF7,AF8,TP10\n{rows}")
    with pytest.raises(InputError, match="replay FILE"):
        write_session_report(tmp_path / "a.csv")
