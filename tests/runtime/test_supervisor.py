import threading
import uuid
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from itertools import pairwise

import pylsl
import pytest

from monitor import read_recording
from monitor.alarm_event import Kind
from monitor.atomic import replace_file
from monitor.errors import InputError
from monitor.runtime import forest_budget
from monitor.runtime import supervisor as supervising
from monitor.runtime.options import Options
from monitor.runtime.supervisor import Supervisor
from monitor.sources.discovery import Discovery, Stream
from monitor.sources.wearer import simulate_eeg
from monitor.storage import roster
from monitor.storage.history import describe_session
from monitor.storage.profiles import open_profile
from monitor.storage.settings import Settings
from tests.helpers import wait_for
from tools.fake_muse import SHAPES, FakeMuse, playing


@pytest.fixture
def shape(monkeypatch):
    """Hides the streams of tests that run beside this one."""
    shape, everything = replace(SHAPES["muselsl"], name=f"Muse-{uuid.uuid4().hex[:6]}"), Discovery.streams
    monkeypatch.setattr(
        Discovery, "streams", lambda self: [s for s in everything(self) if s.name == shape.name]
    )
    return shape


@pytest.mark.parametrize("ids", [("a", "b"), ("", "")], ids=["distinct ids", "no ids"])
def test_each_headset_has_its_own_run_and_one_failing_leaves_the_other(shape, tmp_path, ids):
    steady, failing = (FakeMuse(shape, source_id) for source_id in ids)
    with closing(Supervisor(Options(session_path=tmp_path))) as supervisor:
        supervisor.start()
        with playing(steady, simulate_eeg(120), speed=2):
            with playing(failing, simulate_eeg(60) + 500, speed=2):
                wait_for(lambda: [s.state for s in supervisor.snapshots().values()] == ["calibrating"] * 2)
            failing.close()
            wait_for(lambda: any(s.unanswered for s in supervisor.snapshots().values()))
            worst_first = sorted(supervisor.snapshots().values(), key=lambda snapshot: snapshot.rank)
    assert [snapshot.state for snapshot in worst_first] == ["not_monitoring", "calibrating"]
    assert len({run.name for run in supervisor.runs}) == 2
    assert sorted(round(read_recording(path).load().mean() / 500) for path in tmp_path.iterdir()) == [0, 1]


@contextmanager
def watching(**settings):
    with closing(Supervisor(Options(Settings({"session.baseline_s": 15} | settings)))) as supervisor:
        supervisor.start()
        yield supervisor


def statuses(supervisor):
    return [snapshot.status for snapshot in supervisor.snapshots().values()]


def judged(supervisor, count=1):
    return sum(status in ("no_sign", "caution", "drowsy") for status in statuses(supervisor)) == count


def test_a_stream_that_is_found_but_silent_gets_a_station_and_an_alarm(shape, monkeypatch):
    monkeypatch.setattr(supervising, "CONNECT_S", 0.5)
    muse = FakeMuse(shape)
    with watching() as supervisor:
        alarm = wait_for(lambda: supervisor.runs and supervisor.runs[0].snapshot().unanswered)
        assert alarm.kind is Kind.NOT_MONITORING and "sends nothing" in alarm.reason
        with playing(muse, simulate_eeg(120), speed=8):
            wait_for(lambda: judged(supervisor))
    assert [muse.source_id in station.name for station in supervisor.stations] == [True]


def test_a_dead_search_is_a_warning_until_it_works_again(shape, monkeypatch):
    def dead(_):
        raise RuntimeError("no socket")

    with watching() as supervisor:
        with monkeypatch.context() as patch:
            patch.setattr(pylsl.ContinuousResolver, "results", dead)
            assert "search for LSL streams has failed" in wait_for(lambda: supervisor.warnings)[0]
        muse = FakeMuse(shape)
        wait_for(lambda: supervisor.stations and not supervisor.warnings)
        muse.close()


def test_headsets_that_fall_silent_together_point_to_what_they_share(shape):
    muses = [FakeMuse(shape) for _ in range(3)]
    with watching() as supervisor:
        with ExitStack() as senders:
            for muse in muses:
                senders.enter_context(playing(muse, simulate_eeg(120), speed=2))
            wait_for(lambda: statuses(supervisor) == ["calibrating"] * 3)
            assert not any("Most headsets" in warning for warning in supervisor.warnings)
        wait_for(lambda: any("Most headsets" in warning for warning in supervisor.warnings))


def test_a_search_that_hangs_holds_up_no_headset(shape, monkeypatch):
    hanging, freed = threading.Event(), threading.Event()

    def hang(_):
        hanging.set()
        freed.wait(100)
        return []

    with watching() as supervisor, playing(FakeMuse(shape), simulate_eeg(600), speed=8):
        wait_for(lambda: statuses(supervisor) == ["calibrating"])
        monkeypatch.setattr(pylsl.ContinuousResolver, "results", hang)
        try:
            wait_for(hanging.is_set)
            so_far = len(supervisor.runs[0].snapshot().trend)
            wait_for(lambda: len(supervisor.runs[0].snapshot().trend) > so_far + 15, 30)
        finally:
            freed.set()


def test_a_sender_back_on_another_host_is_the_same_wearer_and_another_headset_is_not(shape, monkeypatch):
    first = FakeMuse(shape)
    roster.assign(first.source_id, "Ana")
    with watching() as supervisor:
        with playing(first, simulate_eeg(120), speed=8):
            wait_for(lambda: judged(supervisor))
        first.close()
        monkeypatch.setattr(pylsl.StreamInfo, "hostname", lambda _: "renamed")
        with playing(FakeMuse(shape), simulate_eeg(300), speed=4):
            wait_for(lambda: statuses(supervisor)[:1] == ["not_monitoring"] and judged(supervisor))
            with playing(FakeMuse(shape, first.source_id), simulate_eeg(300), speed=4):
                wait_for(lambda: judged(supervisor, 2))
    assert [station.wearer for station in supervisor.stations] == ["Ana", None]
    assert [describe_session(path).wearer for path in supervisor.session_paths] == ["Ana", None]
    assert list(open_profile("Ana").baselines) == [supervisor.stations[0].headset]


def test_naming_a_wearer_hands_over_without_a_gap_and_is_remembered(shape):
    muse = FakeMuse(shape)
    with watching() as supervisor, playing(muse, simulate_eeg(600), speed=8):
        wait_for(lambda: judged(supervisor) and supervisor.stations[0].fit_checked)
        (unnamed,) = supervisor.runs
        supervisor.name_wearer(1, " Ben ", so_far=True)
        wait_for(lambda: unnamed not in supervisor.stations[0].sessions)
        assert supervisor.runs[0].name == "Ben" and supervisor.runs[0].snapshot().reading.fatigue is not None
        supervisor.release(1)
        assert supervisor.snapshots() == {}
        supervisor.watch_again(1)
        wait_for(lambda: judged(supervisor))
    assert roster.read_roster() == {supervisor.stations[0].headset: "Ben"}
    assert [describe_session(path).wearer for path in supervisor.session_paths] == ["Ben"] * 3


def test_one_name_is_never_on_two_headsets_and_a_broken_roster_costs_only_the_names(shape):
    replace_file(roster.roster_path(), "{")
    muses = [FakeMuse(shape) for _ in range(2)]
    with watching() as supervisor:
        wait_for(lambda: len(supervisor.stations) == len(muses))
        assert "without names" in supervisor.warnings[0]
        supervisor.name_wearer(1, "Ana")
        with pytest.raises(InputError, match="Ana is still watched on"):
            supervisor.name_wearer(2, "Ana")
        supervisor.release(1)  # as when a battery is flat
        supervisor.name_wearer(2, "Ana")
        assert [station.wearer for station in supervisor.stations] == [None, "Ana"]
    assert roster.roster_path().read_text() == "{"


@pytest.mark.parametrize(
    ("names", "source_ids", "entry", "wearers"),
    [
        (("Muse", "Muse"), ("Muse00:55:DA:B0:00:01", "Muse00:55:DA:B0:00:02"), "Muse", [None, None]),
        (("Muse-1A2B EEG", "Muse-3C4D EEG"), ("LSLBridge",) * 2, "LSLBridge", [None, None]),
        (("Muse-1A2B EEG", "Muse-3C4D EEG"), ("LSLBridge",) * 2, "Muse-3C4D EEG", [None, "Ana"]),
    ],
)
def test_only_what_names_one_device_ties_a_name_to_it(names, source_ids, entry, wearers):
    streams = [Stream(*both, "desk", "uid", 256, 5, None) for both in zip(names, source_ids, strict=True)]
    assert ["Ana" if entry in supervising._roster_keys(stream) else None for stream in streams] == wearers


def test_an_overload_thins_only_the_forest_and_says_so(shape, monkeypatch):
    monkeypatch.setattr(forest_budget, "_FOREST_SHARE", 1e-9)
    readings = []
    with watching() as supervisor, playing(FakeMuse(shape), simulate_eeg(600), speed=8):
        assert "Overloaded" in wait_for(lambda: supervisor.warnings)[0]
        supervisor.runs[0].subscribe(lambda item: hasattr(item, "signs") and readings.append(item))
        wait_for(lambda: len(readings) > 40)
    assert {round(b.time_s - a.time_s, 3) for a, b in pairwise(readings)} == {1}
    assert all(reading.signs["closed_eyes"].available for reading in readings[-10:])
    assert sum(not reading.score_held for reading in readings[-20:]) <= 2
