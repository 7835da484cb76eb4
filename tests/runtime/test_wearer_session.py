import json
import logging
import threading
from contextlib import closing

import numpy as np
import pytest

from monitor import InputError, read_recording
from monitor.alarms.conditions import SILENCE_S
from monitor.model.fatigue_model import read_fatigue_model, save_model
from monitor.reading import Thresholds
from monitor.recording import Chunk
from monitor.runtime import recorder
from monitor.runtime.options import Options
from monitor.runtime.plan import make_plan
from monitor.runtime.wearer_session import WearerSession
from monitor.sources import liblsl
from monitor.sources.wearer import simulate_eeg
from monitor.storage.profiles import Profile, list_profiles, open_profile
from monitor.storage.session_reader import read_session_log
from monitor.storage.session_writer import SessionWriter
from monitor.storage.settings import Settings
from tests.helpers import Webhook, wait_for
from tests.runtime.sources import HandFed, feed

SIGNAL = simulate_eeg(24)


def started(plan, source=None, **options):
    run = WearerSession(source or HandFed(), plan, Options(**options), poll_s=0.002)
    run.start()
    return closing(run)


def test_a_dead_worker_raises_the_alarm_and_recording_goes_on(plan):
    with started(plan) as run:
        feed(run, SIGNAL[: 5 * 256])
        run.engine.scorer.pipeline.push = lambda *_, **__: 1 / 0
        for second in (5, 6):
            run.source.waiting.append(Chunk(SIGNAL[second * 256 :][:256]))
            wait_for(lambda: run.snapshot().unanswered and not run.source.waiting)
        assert (run.snapshot().state, "Scoring failed" in run.snapshot().problem) == ("not_monitoring", True)
    assert isinstance(run.monitor.failure, ZeroDivisionError)
    assert read_recording(run.session_path).sample_count == 7 * 256


def test_a_dead_reader_raises_the_alarm(plan):
    with started(plan, record=False) as run:
        run.source.waiting.append(OSError("unplugged"))
        assert "unplugged" in wait_for(lambda: run.snapshot().unanswered).reason


@pytest.mark.parametrize(("memory_s", "kept_s"), [(1800, 8), (2, 6)])
def test_a_full_disk_is_a_warning_and_what_waited_is_saved_later(plan, monkeypatch, memory_s, kept_s):
    real_connect, full = SessionWriter._connect, False

    def connect(writer):
        database = real_connect(writer)
        if full:
            database.execute("PRAGMA max_page_count = 1")  # SQLite's own "database or disk is full"
        return database

    monkeypatch.setattr(SessionWriter, "_connect", connect)
    monkeypatch.setattr(recorder, "_MAX_WAITING_S", memory_s)
    monkeypatch.setattr(recorder, "SAVE_EVERY_S", 0.02)
    with started(plan) as run:
        full = True
        feed(run, SIGNAL[:256])
        assert "disk is full" in wait_for(run.troubles)[0]
        feed(run, SIGNAL[256 : 4 * 256])
        full = False
        wait_for(lambda: not run.troubles())
        feed(run, SIGNAL[4 * 256 : 8 * 256])
    recording = read_recording(run.session_path)
    assert (recording.sample_count, recording.duration_s) == (kept_s * 256, 8)
    assert len(read_session_log(run.session_path).readings) >= 4


@pytest.mark.parametrize(("kind", "messages"), [("live", 1), ("replay", 0), ("demo", 0)])
def test_only_a_live_run_escalates_and_no_token_is_kept(plan, caplog, kind, messages):
    caplog.set_level(logging.DEBUG)
    source = HandFed()
    source.kind = kind
    with Webhook() as hook:
        settings = Settings({"notify.urls": [hook.url], "alarms.escalate_s": 5})
        with started(plan, source, settings=settings, wearer="Ann") as run:
            feed(run, SIGNAL[:256])
            for source.silent_s in (4, 20):
                wait_for(lambda: run.engine.time_s > source.silent_s)
    assert [body["title"] for body in hook.bodies] == [
        "Not monitoring: Ann",
        "Monitoring ended with an open alarm: Ann",
    ] * messages
    assert [alarm.status for alarm in read_session_log(run.session_path).alarms] == ["raised", "escalated"]
    assert "escalated" in caplog.text
    assert hook.TOKEN not in caplog.text
    assert hook.TOKEN.encode() not in run.session_path.read_bytes()


def test_a_profile_keeps_baseline_and_thresholds_for_its_own_headset(plan, home):
    name = "../<b>Zoë</b>"
    with started(plan, wearer=name) as first:
        feed(first, SIGNAL)
        first.set_thresholds(Thresholds(0.2, 0.3))
    assert [profile.name for profile in list_profiles()] == [name]
    assert first.session_path.parent == home / "data" / "sessions"
    assert make_plan(Options(wearer=name)).thresholds == Thresholds(0.2, 0.3)
    other = HandFed()
    other.name = "Another headset"
    for source, recalibrate, calibrating in ((None, False, False), (None, True, True), (other, False, True)):
        with started(plan, source, wearer=name, recalibrate=recalibrate) as run:
            feed(run, SIGNAL[: 5 * 256])
            assert (run.snapshot().state == "calibrating") is calibrating


def test_a_profile_keeps_a_copy_of_its_model_and_refuses_damage(tmp_path):
    profile = open_profile("Ann")
    (tmp_path / "junk.npz").write_text("junk")
    with pytest.raises(InputError):
        profile.adopt_model(tmp_path / "junk.npz")
    save_model(read_fatigue_model(), tmp_path / "own.npz")
    profile.adopt_model(tmp_path / "own.npz")
    assert open_profile("Ann").model_path.read_bytes() == (tmp_path / "own.npz").read_bytes()
    assert open_profile("ann").model_path is None
    profile.path.write_text('{"version": 99}')
    with pytest.raises(InputError, match="newer"):
        open_profile("Ann")


def test_a_run_without_signal_leaves_no_file(plan, tmp_path):
    with started(plan, session_path=tmp_path / "s.sqlite"):
        assert (tmp_path / "s.sqlite").exists()
    assert list(tmp_path.iterdir()) == []


def test_score_and_alarms_are_published_when_asked(plan, tmp_path):
    pylsl, name = liblsl.load(), f"{tmp_path.name}-{id(plan)}"
    with started(plan, settings=Settings({"lsl.publish": True}), wearer=name, record=False) as run:
        feed(run, SIGNAL[:256])
        scores, alarms = (
            pylsl.StreamInlet(pylsl.resolve_byprop("name", f"{name} {what}", timeout=20)[0], recover=False)
            for what in ("fatigue", "alarms")
        )
        scores.open_stream(20), alarms.open_stream(20)
        feed(run, SIGNAL[256 : 5 * 256])
        run.source.silent_s = 4
        np.testing.assert_array_equal(scores.pull_sample(20)[0], [np.nan, 0])  # calibrating: no score
        assert json.loads(alarms.pull_sample(20)[0][0])["kind"] == "not_monitoring"


class Frozen(logging.Handler):
    """A terminal after Ctrl+S."""

    def __init__(self, thawed):
        super().__init__()
        self.thawed = thawed

    def emit(self, record):
        self.thawed.wait()


def test_a_frozen_terminal_and_a_hung_disk_hold_up_no_alarm_and_no_message(plan, monkeypatch, caplog):
    caplog.set_level(logging.INFO)
    thawed = threading.Event()
    monkeypatch.setattr(logging.getLogger("monitor"), "handlers", [Frozen(thawed)])
    monkeypatch.setattr(Profile, "save", lambda _: thawed.wait())
    monkeypatch.setattr(SessionWriter, "write", lambda *_: thawed.wait())
    monkeypatch.setattr(recorder, "_STUCK_S", 0)
    with Webhook() as hook:
        settings = Settings({"notify.urls": [hook.url], "alarms.escalate_s": 5})
        with started(plan, settings=settings, wearer="Ann") as run:
            try:
                feed(run, SIGNAL[: 17 * 256])
                run.set_thresholds(Thresholds(0.9, 0.95))
                for run.source.silent_s in (4, 20):
                    wait_for(lambda: run.engine.time_s >= 17 + run.source.silent_s)
                assert wait_for(lambda: hook.bodies)[0]["title"] == "Not monitoring: Ann"
                run.acknowledge()
                assert run.snapshot().unanswered is None
                assert "does not answer" in wait_for(run.troubles)[0]
            finally:
                thawed.set()


def test_a_recorder_that_dies_is_a_warning_and_monitoring_goes_on(plan, monkeypatch):
    monkeypatch.setattr(SessionWriter, "write", lambda *_: 1 / 0)
    with started(plan) as run:
        feed(run, SIGNAL[:256])
        assert "Not recording" in wait_for(lambda: run.troubles() and run.snapshot().warnings)[0]
        feed(run, SIGNAL[256 : 5 * 256])
        assert run.snapshot().reading


def test_a_source_that_is_still_connecting_is_no_alarm_until_its_time_is_up(plan):
    source = HandFed()
    source.step, source.silent_s = "searching", 30
    with started(plan, source, record=False) as run:
        run.monitor._began -= 30
        wait_for(lambda: run.snapshot().headline == "Searching")
        assert run.snapshot().alarms == ()
        run.monitor._began -= 30
        assert wait_for(lambda: run.snapshot().unanswered).kind == "not_monitoring"


def test_battery_motion_markers_and_notes_go_into_the_session(plan):
    motion = np.full((256, 6), np.nan)
    motion[::5] = np.arange(6) / 7
    with started(plan) as run:
        feed(run, SIGNAL[:256])
        run.source.waiting.append(
            Chunk(SIGNAL[256:512], motion=motion, battery=14.6, markers=((0.5, "=go"),))
        )
        assert wait_for(lambda: run.snapshot().unanswered).kind == "battery_low"
        assert run.snapshot().battery == 15
        run.add_note(" Changed headsets \ud83d", run.snapshot().unanswered.kind)
    log = read_session_log(run.session_path)
    assert (log.battery, [(m.time_s, m.label) for m in log.markers], log.marks) == (
        [(1, 15)],
        [(1.5, "=go")],
        [],
    )
    assert [(note.text, note.kind) for note in log.notes] == [("Changed headsets ?", "battery_low")]
    stored = np.concatenate(
        [c.motion for c in read_recording(run.session_path).chunks() if c.motion is not None]
    )
    np.testing.assert_array_equal(stored[-256:], motion)


def test_calibrating_again_keeps_the_last_baseline_and_reset_forgets_dragged_thresholds(plan):
    with started(plan, wearer="Ann", record=False) as run:
        feed(run, SIGNAL[: 17 * 256])
        first = run.engine.scorer.pipeline.baseline
        run.set_thresholds(Thresholds(1, 1))
        run.reset_thresholds()
        run.recalibrate()
        feed(run, simulate_eeg(18, seed=5))
    profile, source = open_profile("Ann"), run.source.name
    assert (profile.thresholds, profile.earlier[source][0]) == (None, first)
    assert profile.calibrated[source] > profile.earlier[source][1]
    profile.restore_baseline(source)
    assert open_profile("Ann").baselines[source] == first


def test_adopting_a_model_can_be_undone(tmp_path):
    profile = open_profile("Ann")
    profile.thresholds = Thresholds(0.2, 0.3)
    save_model(read_fatigue_model(), tmp_path / "own.npz")
    profile.adopt_model(tmp_path / "own.npz")
    assert (open_profile("Ann").thresholds, open_profile("Ann").can_undo_model) == (None, True)
    open_profile("Ann").undo_model()
    assert (open_profile("Ann").model_path, open_profile("Ann").thresholds) == (None, Thresholds(0.2, 0.3))


def test_in_the_largest_crew_an_outage_is_still_seen_in_time(plan):
    with started(plan) as run:
        run.batch_for(128)
        # One poll may pass before the last sample is heard, and one more before the silence is.
        assert 0.25 < run.monitor.poll_s < (5 - SILENCE_S) / 2
        run.batch_for(0)
        assert run.monitor.poll_s == 0.002
