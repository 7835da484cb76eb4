import os
import uuid
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from monitor.sources import liblsl
from monitor.sources.discovery import survey
from monitor.sources.lsl import LslSource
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
    assert ("ResolveScope = machine" in Path(os.environ["LSLAPICFG"]).read_text()) is not network
    assert liblsl.reach() == ("network" if network else "machine")


def test_the_users_own_configuration_is_left_alone():
    before = os.environ["LSLAPICFG"]
    liblsl.configure(network=True)
    assert os.environ["LSLAPICFG"] == before
    assert liblsl.reach() == "own"
