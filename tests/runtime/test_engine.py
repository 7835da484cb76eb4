from dataclasses import replace

import numpy as np
import pytest

from monitor.alarm_event import AlarmEvent
from monitor.alarms.conditions import AlarmRules
from monitor.dsp.ring_buffer import RingBuffer
from monitor.reading import Reading
from monitor.recording import Chunk
from monitor.runtime import live_scorer as scorer
from monitor.runtime.engine import Engine
from monitor.sources.wearer import simulate_eeg
from tests.helpers import Clock

SIGNAL = simulate_eeg(30)


class Rig:
    def __init__(self, plan, live=True):
        self.clock = Clock()
        self.engine, self.items = Engine(plan, AlarmRules(), live, clock=self.clock), []
        self.engine.listeners.append(self.items.append)

    def send(self, seconds, gap_s=0.0):
        self.engine.receive(Chunk(SIGNAL[: int(seconds * 256)], gap_s), 256)
        self.engine.score()
        self.engine.watch(0, "")
        return self.engine.snapshot()

    @property
    def alarms(self):
        return [(e.time_s, e.kind, e.status) for e in self.items if isinstance(e, AlarmEvent)]

    @property
    def times(self):
        return [item.time_s for item in self.items if isinstance(item, Reading)]

    @property
    def scored_times(self):
        return [item.time_s for item in self.items if isinstance(item, Reading) and not item.score_held]


def test_three_silent_seconds_take_the_score_away_until_a_new_window_is_full(plan):
    rig = Rig(plan, live=False)
    assert rig.send(24.5).reading.fatigue is not None
    rig.engine.watch(2.9, "gone")
    assert rig.engine.snapshot().reading is not None
    rig.engine.watch(3.1, "gone")
    snapshot = rig.engine.snapshot()
    assert (snapshot.state, snapshot.reading, snapshot.problem) == ("not_monitoring", None, "gone")
    assert rig.send(2, gap_s=5.5).state == "not_monitoring"
    assert rig.send(2.5).reading.fatigue is not None  # the baseline was kept
    assert rig.alarms == [(27.5, "not_monitoring", "raised"), (34, "not_monitoring", "cleared")]


def test_a_sleep_that_stopped_the_watchdog_too_is_still_an_outage(plan):
    rig = Rig(plan, live=False)
    rig.send(6)
    assert rig.send(1, gap_s=900).state == "not_monitoring"
    assert rig.alarms[0] == (9, "not_monitoring", "raised")


def test_signal_in_scraps_is_not_monitoring(plan):
    rig = Rig(plan, live=False)
    rig.send(6)
    states = [rig.send(2, gap_s=0.5).state for _ in range(16)]
    assert set(states[3:]) == {"not_monitoring"}
    assert [status for _, _, status in rig.alarms] == ["raised", "repeated"]


def test_a_stream_that_never_starts_raises_the_alarm(plan):
    rig = Rig(plan)
    rig.engine.watch(1, "nothing found")
    assert rig.engine.snapshot().state == "connecting"
    rig.engine.watch(6, "nothing found")
    assert rig.alarms == [(0, "not_monitoring", "raised")]


@pytest.mark.parametrize(("live", "times"), [(True, [10]), (False, [4, 5, 6, 7, 8, 9, 10])])
def test_only_a_late_live_worker_keeps_the_forest_for_the_newest_window(plan, monkeypatch, live, times):
    monkeypatch.setattr(scorer, "_PATIENCE_S", -1)
    rig = Rig(plan, live)
    rig.send(10.5)
    assert rig.times == [4, 5, 6, 7, 8, 9, 10]
    assert (rig.scored_times, rig.engine.scorer.missed) == (times, 7 - len(times))


def test_the_alarm_for_a_stream_that_never_starts_escalates(plan):
    rig = Rig(plan)
    for second in range(200):
        rig.clock.now += 1
        rig.engine.watch(second, "Looking.", "searching" if second < 60 else "")
        if second == 59:
            assert (rig.engine.snapshot().headline, rig.engine.snapshot().reason, rig.alarms) == (
                "Searching",
                "Looking.",
                [],
            )
    assert [status for _, _, status in rig.alarms] == ["raised", *["repeated"] * 3, "escalated"]


@pytest.mark.parametrize("gap_s", [0, 2 - 12 / 256], ids=["gaps hidden", "gaps known"])
def test_a_trickle_is_not_monitoring_within_ten_seconds(plan, gap_s):
    rig = Rig(plan)
    rig.send(20)
    for _ in range(5):
        assert rig.alarms == []
        rig.clock.now += 2
        snapshot = rig.send(12 / 256, gap_s)
        if rig.alarms:
            break
    assert (snapshot.state, snapshot.reading, "closer" in snapshot.problem) == ("not_monitoring", None, True)


def test_a_silence_that_ends_as_the_watchdog_looks_counts_once(plan):
    rig = Rig(plan)
    rig.send(6)
    as_of_s, silence_s = rig.engine.received_s, 10.0
    rig.send(4, gap_s=silence_s)
    rig.engine.watch(silence_s, "gone", as_of_s=as_of_s)
    assert rig.engine.time_s == 20
    assert [status for _, _, status in rig.alarms] == ["raised", "cleared"]


def test_steady_loss_gives_no_score_and_says_why_and_a_little_is_only_shown(plan):
    for every, state in ((7, "poor_signal"), (20, "calibrating")):
        rig, lossy = Rig(plan), SIGNAL[: 6 * 256].copy()
        lossy[np.arange(len(lossy)) // 12 % every == 3] = np.nan
        rig.engine.receive(Chunk(lossy), 256)
        rig.engine.score()
        snapshot = rig.engine.snapshot()
        assert (snapshot.state, "move closer" in snapshot.reason) == (state, every == 7)
        assert snapshot.reading.link_loss == pytest.approx(1 / every, abs=0.012)


def test_a_lapped_ring_keeps_the_time_axis(plan):
    rig = Rig(plan, live=False)
    rig.engine.ring = RingBuffer(256 * 5, rig.engine.ring.read(0)[0].shape[1])
    rig.send(20)
    assert rig.times[0] == pytest.approx(19)


def test_a_stride_thins_only_the_forest(plan):
    rig = Rig(replace(plan, hop_s=0.5), live=False)
    rig.send(1)
    rig.engine.scorer.stride = 4
    snapshot = rig.send(10)
    assert (snapshot.hop_s, snapshot.forest_hop_s) == (0.5, 2)
    assert (set(np.diff(rig.times)), set(np.diff(rig.scored_times))) == ({0.5}, {2})
