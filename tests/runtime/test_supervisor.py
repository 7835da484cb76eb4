import uuid
from contextlib import closing
from dataclasses import replace

import pytest

from monitor import read_recording
from monitor.runtime.options import Options
from monitor.runtime.supervisor import Governor, Supervisor
from monitor.sources.discovery import Discovery
from monitor.sources.wearer import simulate_eeg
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


def test_the_hop_doubles_under_strain_and_returns_only_when_there_is_room():
    governor = Governor(hop_s=1, cores=2)
    assert [governor.update(now, missed, 3) for now, missed in ((0, 0), (1, 4), (2, 9), (7, 12))] == [
        1,
        2,
        2,
        4,
    ]
    assert governor.update(20, 12, 0.5) == 4
    assert governor.update(40, 12, 3) == 4
    assert [governor.update(now, 12, 0.5) for now in (41, 42, 72)] == [2, 2, 1]
