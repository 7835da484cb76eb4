import re

import numpy as np
import pytest

from monitor.alarm_event import AlarmEvent, Kind, Status
from monitor.errors import InputError
from monitor.recording import Chunk, Event
from monitor.reports.session import write_session_report
from monitor.storage.session_writer import SessionWriter
from tests.helpers import reading

META = {"rate_hz": 256, "started": "2026-01-05T08:00:00+01:00", "wearer": "<script>alert(1)</script>"}


def report_on(path, *entries):
    SessionWriter(path).write([META, *entries])
    return write_session_report(path).read_text(encoding="utf-8")


def test_the_report_adds_up_and_keeps_text_as_text(tmp_path):
    html = report_on(
        tmp_path / "s.sqlite",
        Chunk(np.ones((60 * 256, 4))),
        Chunk(np.ones((20 * 256, 4)), gap_s=20),
        *(reading(t, 0.1) for t in range(4, 61)),
        *(reading(t, 0.9) for t in range(84, 101)),
        AlarmEvent(63, Kind.NOT_MONITORING, Status.RAISED),
        AlarmEvent(70, Kind.NOT_MONITORING, Status.ACKNOWLEDGED),
        AlarmEvent(84, Kind.NOT_MONITORING, Status.CLEARED),
        AlarmEvent(94, Kind.FATIGUE, Status.RAISED),
        Event(5, "note:<img src=x>"),
    )
    text = re.sub(r"(<[^>]*>)+", "|", html)
    for row in ("|OK|1:00|60%|", "|Fatigued|0:20|20%|", "|Not monitoring|0:20|20%|", "arrived for 80%"):
        assert row in text
    assert "|1:03|Not monitoring|0:21|7 s|" in text
    assert "|1:34|Fatigue alarm|to the end|never|" in text
    assert (
        "<script" not in html
        and "<img src=x" not in html
        and "http" not in html.replace("http-equiv", "")[:3000]
    )


def test_a_session_too_short_for_a_reading_still_has_a_report(tmp_path):
    assert "No alarm was raised" in report_on(tmp_path / "s.sqlite", Chunk(np.ones((256, 4))))


def test_a_plain_recording_is_sent_to_replay(tmp_path):
    rows = "".join(f"{n / 256},{n % 7},{n % 11},{n % 13},{n % 17}\n" for n in range(2000))
    (tmp_path / "a.csv").write_text(f"timestamps,TP9,AF7,AF8,TP10\n{rows}")
    with pytest.raises(InputError, match="replay FILE"):
        write_session_report(tmp_path / "a.csv")
