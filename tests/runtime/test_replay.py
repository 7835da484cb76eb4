import math
import sqlite3
from contextlib import closing
from dataclasses import replace
from itertools import pairwise

import pytest

from monitor.alarm_event import AlarmEvent, CheckEvent
from monitor.errors import InputError
from monitor.reading import Reading, Thresholds
from monitor.recording import Chunk
from monitor.runtime import live_scorer as scorer
from monitor.runtime.options import Options
from monitor.runtime.replay import Replay
from monitor.runtime.wearer_session import WearerSession
from monitor.sources.wearer import WearerState, simulate_eeg
from monitor.storage.session_reader import read_session_log
from monitor.storage.settings import Settings
from tests.helpers import wait_for
from tests.runtime.sources import HandFed, feed


@pytest.fixture(scope="module")
def session(plan, tmp_path_factory):
    """A live run with a gap, skipped windows, moved thresholds and a second calibration."""
    path = tmp_path_factory.mktemp("replay") / "live.sqlite"
    with (
        closing(WearerSession(HandFed(), plan, Options(session_path=path), 0.002)) as run,
        pytest.MonkeyPatch.context() as patch,
    ):
        run.start()
        feed(run, simulate_eeg(22)[:-77])
        run.set_thresholds(Thresholds(0.99, 1.0))
        feed(run, simulate_eeg(8, WearerState(drowsiness=1), seed=1), gap_s=1.37)
        patch.setattr(scorer, "_PATIENCE_S", -1)
        run.source.waiting.append(Chunk(simulate_eeg(5, seed=2)))
        wait_for(lambda: not run.source.waiting and run.engine.scorer.missed)
        wait_for(lambda: run.engine.scorer.cursor == run.engine.ring.written)
        run.engine.recalibrate()
        feed(run, simulate_eeg(36, seed=3))
    return path


def played(replay):
    readings = []
    replay.run.engine.listeners.append(lambda item: isinstance(item, Reading) and readings.append(item))
    with closing(replay):
        replay.run.start()
        assert replay.done.wait(120)
    assert replay.run.monitor.failure is None
    return readings


def test_a_replay_gives_the_live_readings(session):
    live = read_session_log(session).readings
    assert "".join(dict.fromkeys(str(r.state == "calibrating")[0] for r in live[20:])) == "FT"
    assert played(Replay(session, Options(), math.inf)) == live


def test_another_hop_scores_afresh(session):
    assert [r.time_s for r in played(Replay(session, Options(hop_s=8, duration_s=21), math.inf))] == [
        4,
        12,
        20,
    ]


def test_seeking_shows_the_reading_of_that_moment_even_while_paused(session):
    live = read_session_log(session).readings
    with closing(Replay(session, Options())) as replay:
        replay.player.paused = True
        replay.start()
        wait_for(lambda: replay._scan.done.is_set())
        for expected in (live[-3], live[17]):
            replay.seek(expected.time_s + 0.1)
            shown = wait_for(lambda: replay.run.snapshot().reading)
            assert shown.time_s == pytest.approx(expected.time_s, abs=0.01)
            assert shown.fatigue == expected.fatigue is not None
            assert shown.detail.model_inputs is not None


def test_moving_a_threshold_shows_what_would_have_fired(session):
    with closing(Replay(session, Options())) as replay:
        replay.start()
        assert [e for e in replay.episodes() if e.raised.kind == "fatigue"] == []
        replay.set_thresholds(Thresholds(0, 0))
        assert [e.raised.level for e in replay.episodes() if e.raised.kind == "fatigue"] == ["alarm"]


def altered(session, tmp_path, key, value):
    copy = tmp_path / "copy.sqlite"
    copy.write_bytes(session.read_bytes())
    with closing(sqlite3.connect(copy)) as database, database:
        database.execute("UPDATE meta SET value = ? WHERE key = ?", (value, key))
    return copy


def test_a_session_from_another_model_says_so(session, tmp_path):
    assert "another model (old)" in Replay(altered(session, tmp_path, "model", '"old"'), Options()).note


def test_damaged_settings_are_refused(session, tmp_path):
    with pytest.raises(InputError, match=r"copy\.sqlite.*export"):
        Replay(altered(session, tmp_path, "thresholds", "[1]"), Options())


def test_a_replay_honours_changed_settings_and_breaks_and_shows_the_checks_as_they_went(plan, tmp_path):
    path, eeg = tmp_path / "s.sqlite", simulate_eeg(75)
    options = Options(Settings({"checks.blind_every_min": 0.1, "checks.quiet_s": 10}), session_path=path)
    with closing(WearerSession(HandFed(), replace(plan, baseline_s=60, hop_s=2), options, 0.002)) as run:
        run.start()
        eeg[: 30 * 256] = 0  # no contact, so checks come at their interval
        steps = {
            9: run.answer,
            25: lambda: run.apply_settings(Settings({"checks.enabled": False, "alarms.poor_signal_s": 3})),
            29: run.answer,
            45: lambda: run.mark("tired"),
            51: lambda: run.pause(0.1),
        }
        for start, stop in pairwise([0, *steps, 61]):
            feed(run, eeg[start * 256 : stop * 256])
            wait_for(lambda stop=stop: run.engine.time_s == stop)
            steps.get(stop, lambda: None)()
    live = read_session_log(path)
    assert [(c.time_s, c.status) for c in live.checks] == [
        (6, "asked"),
        (9, "answered"),
        (15, "asked"),
        (23, "missed"),
    ]
    assert [mark.label for mark in live.marks] == ["tired", "pause", "resume"]
    replay, items = Replay(path, Options(), math.inf), []
    replay.run.subscribe(items.append)
    played(replay)
    assert [item for item in items if isinstance(item, CheckEvent)] == live.checks
    raised = [
        [(e.time_s, e.kind) for e in events if isinstance(e, AlarmEvent) and e.status == "raised"]
        for events in (items, live.alarms)
    ]
    assert raised[0] == raised[1]
    assert [kind for _, kind in raised[0]] == ["unresponsive", "not_monitoring", "break_due", "break_over"]


def test_a_pause_that_comes_during_a_seek_is_kept_and_the_replay_never_looks_ended(session, monkeypatch):
    with closing(Replay(session, Options())) as replay:
        replay.start()
        earlier, done, seen = replay.run, replay.done, []
        close = earlier.close
        monkeypatch.setattr(
            earlier, "close", lambda: (replay.set_paused(True), close(), seen.append(replay.playback()))
        )
        replay.seek(20)
        assert (replay.playback().paused, seen[0].ended, done.is_set()) == (True, False, False)
