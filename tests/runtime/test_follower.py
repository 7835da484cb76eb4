import json
import subprocess
import sys
import uuid
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.alarm_event import AlarmEvent
from monitor.alarms.machine import AlarmMachine
from monitor.runtime.about import About
from monitor.runtime.follower import Follower
from monitor.runtime.options import Options
from monitor.runtime.remote_wearer import RemoteWearer
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.status_message import decode, encode
from monitor.sources.wearer import simulate_eeg
from monitor.storage.settings import Settings
from tests.helpers import THRESHOLDS, Webhook, signed, wait_for
from tools.fake_muse import FakeMuse, playing


class Elsewhere:
    """Another computer's monitor, and our view of it."""

    def __init__(self):
        self.machine, self.session, self.events = AlarmMachine(THRESHOLDS), "one", []
        self.wearer = RemoteWearer(self.message(0), Options(), 0)
        self.wearer.subscribe(lambda e: isinstance(e, AlarmEvent) and self.events.append((e.kind, e.status)))

    def text(self, time_s, **signs):
        self.machine.observe(reading := signed(time_s, **signs))
        snapshot = Snapshot(
            time_s, "ok", reading, "", self.machine.alarms, (), THRESHOLDS, 1, about=About("Ann")
        )
        return encode(self.session, snapshot)

    def message(self, time_s, **signs):
        return decode(self.text(time_s, **signs), "desk-2")

    def run(self, seconds, **signs):
        for time_s in seconds:
            self.wearer.hear(self.message(time_s, **signs), time_s)
            self.wearer.tick(time_s)
        return self.wearer.snapshot()


def test_an_alarm_shows_here_until_it_is_acknowledged_here_or_there_and_a_new_one_sounds_again():
    there = Elsewhere()
    snapshot = there.run([1], eyelids="caution", closed_eyes="caution")
    assert (snapshot.status, snapshot.unanswered.kind, snapshot.about.name) == ("drowsy", "drowsy", "Ann")
    there.wearer.acknowledge()
    assert there.run(range(2, 9)).alarms == ()
    assert there.run([9], eyelids="caution", closed_eyes="caution").unanswered.kind == "drowsy"
    there.machine.acknowledge(9)
    assert there.run([10]).unanswered is None
    assert [status for _, status in there.events] == ["raised", "cleared", "raised", "acknowledged"]


def test_silence_is_an_alarm_with_no_stale_reading_and_a_restart_ends_it():
    there = Elsewhere()
    there.run(range(1, 5))
    there.session = "two"
    assert not there.wearer.can_be(there.message(0))
    there.wearer.tick(8)
    snapshot = there.wearer.snapshot()
    assert (snapshot.status, snapshot.reading, snapshot.unanswered.kind) == (
        "not_monitoring",
        None,
        "not_monitoring",
    )
    assert there.wearer.can_be(there.message(0))
    assert there.run([9]).status == "no_sign"
    assert there.events == [("not_monitoring", "raised"), ("not_monitoring", "cleared")]


def test_a_session_that_says_it_has_ended_is_no_alarm():
    there = Elsewhere()
    last = there.message(1)
    there.wearer.hear(replace(last, snapshot=replace(last.snapshot, state="ended", reading=None)), 1)
    there.wearer.tick(500)
    assert (there.wearer.snapshot().status, there.events) == ("ended", [])


SOUND = json.loads(Elsewhere().text(1, closed_eyes="alarm"))
JUNK = st.recursive(
    st.none() | st.floats() | st.integers() | st.text(), lambda inner: st.lists(inner, max_size=2)
)


@given(st.sampled_from([*SOUND, *SOUND["reading"]]), JUNK)
def test_a_damaged_message_is_refused_or_can_be_shown(key, junk):
    damaged = SOUND | ({key: junk} if key in SOUND else {"reading": SOUND["reading"] | {key: junk}})
    try:
        snapshot = decode(json.dumps(damaged), "host").snapshot
    except ValueError:
        return
    assert (snapshot.headline + snapshot.reason + snapshot.about.name).isprintable()
    assert snapshot.rank


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_of_two_monitors_the_one_that_is_killed_alarms_and_the_one_that_ends_does_not():
    muse, names = FakeMuse(), [uuid.uuid4().hex for _ in range(2)]
    live = [sys.executable, "-m", "monitor", "live", "--headless", "--no-record", "--publish", "--hop", "4"]

    def states():
        found = {snapshot.about.name: snapshot.status for snapshot in follower.snapshots().values()}
        return [found.get(name) for name in names]

    def told():
        return [body["title"] for body in hook.bodies if body["title"].endswith(tuple(names))]

    with Webhook() as hook, playing(muse, simulate_eeg(200)):
        options = Options(Settings({"notify.urls": [hook.url], "alarms.escalate_s": 1}))
        killed, ended = (
            subprocess.Popen([*live, "--stream", muse.source_id, "--wearer", name], stdout=subprocess.DEVNULL)
            for name in names
        )
        with closing(Follower(options)) as follower:
            try:
                follower.start()
                wait_for(lambda: states() == ["calibrating"] * 2)
            finally:
                killed.kill(), ended.terminate()
                killed.wait(), ended.wait()
            wait_for(lambda: states() == ["not_monitoring", "ended"] and told())
    assert told() == [f"Not monitoring: {names[0]}"]
