import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.alarm_event import AlarmEvent, Kind, Status
from monitor.recording import Event
from monitor.storage.claims import Claim, is_claimed
from monitor.storage.history import find_sessions, list_sessions
from monitor.storage.session_summary import by_day, summarise
from monitor.storage.settings import Settings
from tests.storage.past_sessions import RELEASED, readings, write_session


def test_sessions_are_listed_by_wearer_and_date_from_the_usual_and_the_chosen_folder(tmp_path):
    write_session("Ann", *readings(4, 30), started="2026-01-07T08:00:00+00:00")
    write_session("Bo", started="2026-01-06T08:00:00+00:00")
    write_session("Ann", started="2026-01-05T08:00:00+00:00", path=tmp_path / "night" / "a.sqlite")
    (tmp_path / "broken.sqlite").write_text("not a database")
    settings = Settings({"session.folder": str(tmp_path)})
    assert [session.wearer for session in list_sessions(settings)] == ["Ann", "Bo", "Ann"]
    assert [(s.started.day, s.duration_s) for s in list_sessions(settings, "Ann")] == [(5, 0), (7, 30)]
    assert "broken.sqlite: not a readable session" in find_sessions(tmp_path)[1][0]


def test_a_claim_lasts_until_its_last_holder_lets_go(tmp_path):
    path = write_session("Ann")
    first, second = Claim(path, "Ann"), Claim(None, "Ann")
    assert list_sessions(Settings())[0].recording and not is_claimed("Bo")
    first.close()
    assert (is_claimed(path), is_claimed("Ann")) == (False, True)
    second.close()
    assert not is_claimed("Ann")


def test_another_process_s_claim_is_seen_and_ends_with_its_crash():
    script = (
        "from monitor.storage.claims import Claim; claim = Claim(None, 'Ann'); print(flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        assert is_claimed("Ann")
        other.kill()
    assert not is_claimed("Ann")


def test_closed_eyes_breaks_and_outages_never_count_as_no_sign():
    summary = summarise(
        write_session(
            "Ann",
            *readings(4, 60),
            *readings(61, 70, eyes_closed=True),
            *readings(71, 80, "unknown", "both ears have lost contact"),
            *readings(104, 200),
            Event(150, "pause"),
            Event(180, "resume"),
        )
    )
    seconds = [summary.seconds(s) for s in ("no_sign", "caution", "unknown", "not_monitoring", "paused")]
    assert (seconds, summary.judged_s) == ([130, 10, 10, 20, 30], 140)


def test_a_format_1_session_is_summarised():
    summary = summarise(RELEASED)
    assert summary.seconds("calibrating") > 0 and summary.seconds("no_sign") > 0


@given(
    st.sets(st.integers(4, 300), max_size=40),
    st.lists(st.tuples(st.integers(0, 300), st.sampled_from(["pause", "resume", "tired"])), max_size=6),
)
def test_stretches_cover_the_session_exactly_once(tmp_path_factory, times, marks):
    entries = [readings(t, t, "caution" if t % 3 else "no_sign")[0] for t in sorted(times)]
    path = tmp_path_factory.mktemp("cover") / "s.sqlite"
    summary = summarise(write_session("Ann", *entries, *(Event(*mark) for mark in sorted(marks)), path=path))
    ends = [0, *(stretch.end_s for stretch in summary.stretches)]
    assert [stretch.start_s for stretch in summary.stretches] == ends[:-1]
    assert ends == sorted(ends) and ends[-1] == pytest.approx(summary.session.duration_s)


def test_the_trend_adds_up_each_day_and_leaves_demos_out(tmp_path):
    alarms = AlarmEvent(50, Kind.DROWSY, Status.RAISED), AlarmEvent(55, Kind.NOT_MONITORING, Status.RAISED)
    paths = [
        write_session(
            "Ann", *readings(4, 40), *readings(41, 60, "drowsy"), *alarms, path=tmp_path / "a.sqlite"
        ),
        write_session("Ann", *readings(4, 40, "caution"), path=tmp_path / "b.sqlite"),
        write_session("Ann", *readings(4, 40), started="2026-01-06T08:00:00+00:00", source_kind="demo"),
    ]
    (day,) = by_day(map(summarise, paths))
    assert (day.judged_s, day.caution_s, day.drowsy_s, day.alarms) == (100, 40, 20, 1)
