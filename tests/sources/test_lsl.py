import configparser
import os
import uuid
from dataclasses import replace
from pathlib import Path

import numpy as np
import pylsl
import pytest

from monitor.sources import discovery, liblsl, lsl
from monitor.sources.discovery import Discovery, Stream, survey
from monitor.sources.lsl import LslSource
from monitor.sources.side_inlets import companions_of
from monitor.sources.wearer import simulate_eeg
from tests.helpers import wait_for
from tools.fake_muse import SHAPES, FakeMuse, Shape, playing


def collect(source, count):
    chunks = []
    wait_for(lambda: chunks.extend(source.read()) or sum(len(chunk.samples) for chunk in chunks) >= count)
    return chunks


def connect(source, *muses):
    wait_for(lambda: not source.read() and all(muse.outlet.have_consumers() for muse in muses))


def level(value, seconds=3):
    return np.full((256 * seconds, 4), float(value))


@pytest.mark.parametrize("software", SHAPES)
def test_each_programs_stream_gives_the_four_electrodes(software):
    shape = SHAPES[software]
    muse, signal = FakeMuse(shape), simulate_eeg(3, rate_hz=shape.rate_hz)
    signal[300:312, 1], signal[400:412, 2] = np.nan, 0
    source = LslSource(muse.source_id)
    with playing(muse, signal, speed=10):
        chunks = collect(source, len(signal))
    assert (source.rate_hz, [chunk.gap_s for chunk in chunks if chunk.gap_s]) == (shape.rate_hz, [])
    np.testing.assert_allclose(
        np.concatenate([c.samples for c in chunks]), signal + shape.offset_uv, atol=1e-3
    )


def test_channels_are_picked_by_label_and_a_wrong_rate_is_corrected():
    muse = FakeMuse(Shape("Muse", ("tp10", "AF8", "AF7", "TP9")), claimed_hz=220)
    source = LslSource(muse.source_id)
    with playing(muse, level(1) * [4, 3, 2, 1], speed=10):
        assert collect(source, 768)[0].samples[0].tolist() == [1, 2, 3, 4]
    assert source.rate_hz == 256


def test_it_returns_to_its_own_headset_and_never_to_a_namesake():
    shape = replace(SHAPES["muselsl"], name=f"Muse-{uuid.uuid4()}")
    ours, source = FakeMuse(shape), LslSource(shape.name)
    with playing(ours, level(1), speed=10):
        collect(source, 768)
    namesake = FakeMuse(shape)
    ours.close()
    with playing(namesake, level(2, 60)):
        wait_for(lambda: not source.read() and "has gone" in source.problem)
        with playing(FakeMuse(shape, ours.source_id), level(3), speed=10):
            chunks = collect(source, 768)
    assert {value for chunk in chunks for value in chunk.samples.flat} == {3}
    assert chunks[0].gap_s > 0


def test_a_dead_stream_does_not_hide_a_live_one():
    shape = replace(SHAPES["muselsl"], name=f"Muse-{uuid.uuid4()}")
    dead, live, source = FakeMuse(shape, "a"), FakeMuse(shape, "b"), LslSource(shape.name)
    connect(source, dead, live)
    assert "sends nothing" in source.problem
    live.push(level(1))
    collect(source, 768)
    assert source.name == f"{shape.name} (b)"


def listed(watcher, muse):
    return next((stream for stream in watcher.streams() if stream.source_id == muse.source_id), None)


def described(name, source_id, host="desk", kind="EEG", channels=5):
    return Stream(name, source_id, host, uuid.uuid4().hex, 256, channels, None, kind)


def test_muse_labels_are_found_whatever_the_type():
    found = [FakeMuse(replace(SHAPES["muselsl"], type=kind)) for kind in ("RAW_EEG", "signal")]
    audio = FakeMuse(Shape("Desk", ("ch1", "ch2", "ch3", "ch4"), type="Audio"))
    bands = FakeMuse(replace(SHAPES["muselsl"], type="Alpha"), claimed_hz=10)
    watcher, others = Discovery(), {audio.source_id, bands.source_id}
    wait_for(lambda: others <= {stream.source_id for stream in watcher.everything()})
    wait_for(lambda: all(listed(watcher, muse) for muse in found))
    source = LslSource(found[1].source_id, watcher)
    with playing(found[1], level(1), speed=10):
        collect(source, 768)
    assert not listed(watcher, audio) and not listed(watcher, bands)


@pytest.mark.parametrize(
    ("name", "source_id", "unique"),
    [
        ("Muse", "Muse00:55:DA:B0:41:D2", True),
        ("Muse", "Muse6F1C2B3A-0D4E-4F5A-8B6C-7D8E9F0A1B2C", True),
        ("Muse-1A2B (00:55:da:b0:1a:2b) EEG", "LSLBridge", True),
        ("MuseS-9A01", "", True),
        ("Muse_EEG", "Muse_EEG", False),
        ("PetalStream_eeg", "", False),
        ("Muse", "MuseNone", False),
        ("Muse", "myuid34234", False),
    ],
)
def test_only_a_stream_that_names_its_device_is_followed_to_another_host(name, source_id, unique):
    here, there = described(name, source_id), described(name, source_id, "laptop")
    assert (here.unique, here.headset == there.headset) == (unique, unique)
    assert here.headset == described(name, source_id).headset


def test_a_headset_that_returns_under_another_host_name_is_taken_up(monkeypatch):
    ours = FakeMuse(source_id=f"Muse00:55:DA:{uuid.uuid4().hex}")
    source = LslSource(ours.source_id)
    with playing(ours, level(1), speed=10):
        collect(source, 768)
    ours.close()
    monkeypatch.setattr(pylsl.StreamInfo, "hostname", lambda _: "renamed")
    with playing(FakeMuse(source_id=ours.source_id), level(2), speed=10):
        assert collect(source, 768)[0].samples[0, 0] == 2
    assert source.stream.host == "renamed"


def test_a_connection_that_hangs_is_opened_afresh(monkeypatch):
    """As when the sender goes on running at a new IP address."""
    monkeypatch.setattr(lsl, "_REOPEN_AFTER_S", 1.0)
    muse = FakeMuse()
    source = LslSource(muse.source_id)
    with playing(muse, simulate_eeg(60), speed=2):
        collect(source, 512)
        assert source.step == ""
        source._current.pull = lambda: (np.empty((0, 4)), np.empty(0))
        wait_for(lambda: any(chunk.gap_s for chunk in source.read()))


def test_a_silent_stream_is_not_swapped_for_its_twin():
    shape = replace(SHAPES["muselsl"], name="Twin" + "".join(filter(str.isalpha, uuid.uuid4().hex)))
    silent, watcher = FakeMuse(shape, "generic"), Discovery()
    ours = wait_for(lambda: next((s for s in watcher.streams() if s.name == shape.name), None))
    twin = FakeMuse(shape, "generic")
    wait_for(lambda: sum(stream.name == shape.name for stream in watcher.streams()) == 2)
    source = LslSource(ours, watcher)
    connect(source, silent)
    assert (list(source._inlets), source.step, twin.source_id) == ([ours.uid], "waiting", "generic")


def test_discovery_that_dies_says_so_and_starts_again(monkeypatch):
    monkeypatch.setattr(discovery, "_RENEW_EVERY_S", 2.0)
    muse, watcher = FakeMuse(), Discovery()
    wait_for(lambda: listed(watcher, muse))
    with monkeypatch.context() as broken:
        broken.setattr(pylsl.ContinuousResolver, "results", lambda _: 1 / 0)
        wait_for(lambda: not watcher.streams() and "restart" in watcher.problem)
        source = LslSource("anything", watcher)
        assert not source.read() and source.problem == watcher.problem
    wait_for(lambda: listed(watcher, muse))
    assert watcher.problem == ""


@pytest.mark.parametrize(
    ("eeg", "others"),
    [
        (("Muse", "Muse{}"), [("Muse", "Muse{}", "ACC", 3, "acc"), ("Muse", "Muse{}", "GYRO", 3, "gyro")]),
        (
            ("Muse-1A2B ({}) EEG", "LSLBridge"),
            [
                ("Muse-1A2B ({}) Accelerometer", "LSLBridge", "Accelerometer", 3, "acc"),
                ("Muse-1A2B ({}) Gyroscope", "LSLBridge", "Gyroscope", 4, "gyro"),
                ("Muse-1A2B ({}) Telemetry", "LSLBridge", "Telemetry", 4, "battery"),
                ("Muse-1A2B ({}) PPG", "LSLBridge", "PPG", 3, None),
            ],
        ),
        (
            ("Muse-EEG ({})", "{}_eeg"),
            [
                ("Muse-ACCGYRO ({})", "{}_accgyro", "Motion", 6, "motion"),
                ("Muse-BATTERY ({})", "{}_battery", "Battery", 1, "battery"),
            ],
        ),
    ],
    ids=["muselsl", "BlueMuse", "OpenMuse"],
)
@pytest.mark.parametrize("addresses", [("00:55:DA:00:00:01", "00:55:DA:00:00:02"), ("00ACC001", "00001ACC")])
def test_motion_and_battery_come_from_the_same_headset_only(eeg, others, addresses):
    ours, theirs = (
        [
            described(name.format(at), key.format(at), "desk", kind, count)
            for name, key, kind, count, _ in others
        ]
        for at in addresses
    )
    found = companions_of(described(*(text.format(addresses[0]) for text in eeg)), ours + theirs)
    assert found == {stream: row[-1] for stream, row in zip(ours, others, strict=True) if row[-1]}


def test_the_survey_tells_live_from_silent_from_foreign():
    live, silent = FakeMuse(), FakeMuse()
    foreign = FakeMuse(Shape("Cap", ("Fz", "C3", "Cz", "C4", "Pz")))
    with playing(live, level(1, 60)):
        states = {stream.source_id: state for stream, state in survey(3)}
    assert [states[m.source_id] for m in (live, silent, foreign)] == ["live", "found, no data", "not a Muse"]


@pytest.mark.parametrize("network", [False, True])
def test_discovery_stays_on_this_machine_unless_asked(network, monkeypatch):
    monkeypatch.setattr(liblsl, "_USER_CONFIGS", ())
    monkeypatch.setenv("LSLAPICFG", "")  # only the file is looked at here; LSL itself is not touched
    liblsl.configure(network)
    settings = configparser.ConfigParser()
    settings.read_string(Path(os.environ["LSLAPICFG"]).read_text())
    assert settings.get("multicast", "ResolveScope", fallback="site") == ("site" if network else "machine")
    assert settings["lab"]["KnownPeers"] == "{127.0.0.1}"  # or only one local outlet may be found
    assert liblsl.reach() == ("network" if network else "machine")


def test_the_users_own_configuration_is_left_alone():
    before = os.environ["LSLAPICFG"]
    liblsl.configure(network=True)
    assert os.environ["LSLAPICFG"] == before
    assert liblsl.reach() == "own"
