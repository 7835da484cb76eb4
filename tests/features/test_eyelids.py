from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.dsp.windows import Windower
from monitor.features.eyelids import eyelid_events
from monitor.features.lid_strokes import find_strokes
from monitor.recording import Chunk, Recording
from monitor.sources.wearer import WearerState, simulate_eeg

RATE = 256
STILL = simulate_eeg(30, WearerState(eyes_closed=True))
TIMES_S = np.arange(len(STILL)) / RATE


def stroke(time_s, height, width_s, ears=(1, 0, 0, 1)):
    return np.outer(height * 0.5 ** (4 * ((TIMES_S - time_s) / width_s) ** 2), ears)


def blink(time_s, **where):
    return stroke(time_s, -180, 0.07, **where) + stroke(time_s + 0.15, 70, 0.15, **where)


def closure(time_s, duration_s):
    return stroke(time_s, -180, 0.12) + stroke(time_s + duration_s, 180, 0.13)


def events(*chunks):
    recording = Recording(Path("made up"), "test", RATE, (), 0, lambda: iter(chunks))
    return list(eyelid_events(recording))


def kinds(samples):
    return [str(event.kind) for event in events(Chunk(samples))]


@settings(max_examples=15)
@given(st.floats(5, 6), st.floats(0.6, 15))
def test_each_movement_is_found_once_wherever_it_falls(start_s, duration_s):
    found = events(Chunk(STILL + blink(start_s - 3) + closure(start_s, duration_s)))
    assert [event.kind for event in found] == ["blink", "long_closure"]
    assert [event.time_s for event in found] == pytest.approx([start_s - 3, start_s], abs=0.05)
    assert [event.duration_s for event in found] == pytest.approx([0.15, duration_s], abs=0.08)


@pytest.mark.parametrize(("gain", "offset"), [(1.21, 800), (0.3, -725)])
def test_gain_and_offset_change_nothing(gain, offset):
    samples = STILL + blink(3) + closure(8, 1) + blink(12)
    found, scaled = (
        [(e.time_s, e.duration_s) for e in events(Chunk(x))] for x in (samples, gain * samples + offset)
    )
    assert (len(found), scaled) == (3, found)


@pytest.mark.parametrize("down_s", [9, 11], ids=["down to the keys", "up from the keys"])
def test_a_look_at_the_keyboard_is_no_long_closure(down_s):
    look = stroke(down_s, 150, 0.07) + stroke(10, -150, 0.07)
    assert set(kinds(STILL + blink(2) + blink(5) + look)) == {"blink"}


@pytest.mark.parametrize("impostor", [0, blink(10, ears=(1, 0, 0, 0))], ids=["alpha", "a jolt on one side"])
def test_what_is_not_the_lids_is_left(impostor):
    assert kinds(STILL + blink(2) + blink(5) + impostor) == ["blink", "blink"]


def test_a_closure_must_be_as_deep_as_the_wearers_blinks():
    assert "long_closure" not in kinds(STILL + blink(2) + blink(5) + closure(10, 1) / 2)


def test_one_ear_is_enough_and_none_is_not():
    samples = STILL + blink(3) + closure(8, 1)
    assert kinds(samples * [0, 1, 1, 1]) == ["blink", "long_closure"]
    assert kinds(samples * [0, 1, 1, 0]) == []


def test_no_closure_spans_a_gap():
    before, after = np.split(STILL + closure(8, 6), [10 * RATE])
    assert len(events(Chunk(before), Chunk(after))) == 1
    assert events(Chunk(before), Chunk(after, gap_s=2)) == []


def test_a_sharp_dip_is_a_blink_even_if_the_reopening_does_not_show():
    found = events(Chunk(STILL + blink(2) + stroke(10, -180, 0.07) + stroke(20, -180, 0.07) + blink(20.3)))
    assert [event.time_s for event in found] == pytest.approx([2, 10, 20, 20.3], abs=0.05)
    assert {event.kind for event in found} == {"blink"}


def test_lids_that_sink_slowly_make_a_shallow_dip_and_still_count():
    sinking = stroke(10, -80, 0.4) + stroke(12, 100, 0.25)
    assert kinds(STILL + blink(2) + blink(5) + sinking) == ["blink", "blink", "long_closure"]


def test_a_drifting_electrode_does_not_make_every_ripple_a_clear_blink():
    drift = np.outer(250 * np.sin(2 * np.pi * TIMES_S / 9), [1, 0, 0, 1])
    strokes = [find_strokes(window) or [] for window in Windower(RATE, 1).push(STILL + drift + blink(10))]
    assert 5 < max(stroke.clarity for found in strokes for stroke in found) < 1000
