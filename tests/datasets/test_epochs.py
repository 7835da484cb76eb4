from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.datasets.epochs import cut_events, cut_windows
from monitor.datasets.study import StudyEntry, read_study
from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Chunk, Event, Recording
from tests.training.study_builders import write_edf

RATE = 100


def clock(start_s, stop_s):
    """Every channel holds the time, so an epoch shows where it was cut from."""
    return np.tile(np.arange(round(start_s * RATE), round(stop_s * RATE))[:, None] / RATE, 4)


def cut(cutter, chunks, *arguments, events=(), label=None, **options):
    count = sum(len(chunk.samples) for chunk in chunks)
    gaps = tuple(Event(0, "", chunk.gap_s) for chunk in chunks)
    recording = Recording(Path("a"), "test", RATE, CHANNELS, count, lambda: iter(chunks), gaps, tuple(events))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("monitor.recordings.formats.read_recording", lambda *_, **__: recording)
        return cutter([StudyEntry(Path("a"), "p1", label)], *arguments, **options)


@given(st.integers(3, 9), st.integers(1, 500), st.lists(st.integers(0, 2000), max_size=12))
def test_epochs_are_on_time_and_never_span_a_gap(before_s, gap, onsets):
    resumes_s = before_s + gap / RATE
    chunks = [Chunk(clock(0, 1)), Chunk(clock(1, before_s)), Chunk(clock(resumes_s, 20), gap / RATE)]
    onsets = [100, *onsets]
    epochs = cut(cut_events, chunks, -0.2, 1.0, events=[Event(onset / RATE, "x") for onset in onsets])
    whole = [n for n in onsets if 20 <= n <= before_s * RATE - 100 or before_s * RATE + gap + 20 <= n <= 1900]
    np.testing.assert_allclose(epochs.data[:, 0], (np.array(whole)[:, None] + np.arange(-20, 100)) / RATE)


def test_windows_avoid_missing_values():
    samples = clock(0, 8)
    samples[250, 2] = np.nan
    epochs = cut(cut_windows, [Chunk(samples)], 2, label="rest")
    assert epochs.data[:, 0, 0].tolist() == epochs.onsets_s.tolist() == [0, 4, 6]


END_TO_END = [Event(0, "level 10", 5), Event(5, "level 2", 2), Event(7, "level 10", 6)]


@pytest.mark.parametrize(
    ("options", "onsets"),
    [
        ({}, [0, 2, 5, 7, 9, 11]),
        ({"skip_end_s": 1}, [0, 2, 5, 7, 9]),
        ({"per_trial": 1}, [0, 5, 7]),
        ({"labels": ["level 2"]}, [5]),
    ],
)
def test_windows_stay_inside_trials(options, onsets):
    epochs = cut(cut_windows, [Chunk(clock(0, 13))], 2, events=END_TO_END, **options)
    assert epochs.data[:, 0, 0].tolist() == onsets


def test_trials_laid_end_to_end_are_preprocessed_apart_and_bound_the_span():
    def from_own_start(stretches, rate_hz, channels):
        return [stretch - stretch[:, :1] for stretch in stretches]

    epochs = cut(cut_events, [Chunk(clock(0, 13))], -0.2, 3, events=END_TO_END, preprocess=from_own_start)
    assert (epochs.start_s, epochs.data.shape) == (0, (3, 4, 200))
    assert not epochs.data[:, :, 0].any()
    assert epochs.classes == ["level 2", "level 10"]
    assert epochs.select(epochs.labels == "level 10").onsets_s.tolist() == [0, 7]


def test_a_stimulus_duration_does_not_break_a_continuous_recording():
    epochs = cut(cut_events, [Chunk(clock(0, 9))], -0.2, 1, events=[Event(2, "a", 0.1), Event(4, "b", 0.1)])
    assert epochs.data[:, 0, 0].tolist() == [1.8, 3.8]


def test_files_are_brought_to_one_rate_and_channel_order(tmp_path):
    def tones(rate_hz):
        return 800 + np.outer(np.sin(2 * np.pi * 5 * np.arange(6 * rate_hz) / rate_hz), [10, 20, 30, 40])

    write_edf(tmp_path / "a.edf", tones(220), 220)
    write_edf(tmp_path / "b.edf", tones(256)[:, ::-1], 256, CHANNELS[::-1])
    epochs = cut_windows([StudyEntry(tmp_path / f"{name}.edf", name, "x") for name in "ab"], 2)
    assert epochs.rate_hz == 220
    np.testing.assert_allclose(epochs.data[4], epochs.data[1], atol=0.2)


def test_mismatched_channels(tmp_path):
    write_edf(tmp_path / "a.edf", clock(0, 4), RATE)
    write_edf(tmp_path / "b.edf", clock(0, 4), RATE, ("TP9", "AF7", "AF8", "Cz"))
    with pytest.raises(InputError, match=r"different channels.*CZ, TP10"):
        cut_windows([StudyEntry(tmp_path / f"{name}.edf", name, "x") for name in "ab"], 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no events"),
        ({"events": [Event(1, "a")], "labels": ["b"]}, "Choose from: a"),
        ({"events": [Event(3.5, "a")]}, "unbroken signal"),
    ],
)
def test_nothing_to_cut(options, message):
    with pytest.raises(InputError, match=message):
        cut(cut_events, [Chunk(clock(0, 4))], 0, 1, **options)


def test_real_trials(data):
    epochs = cut_events(read_study(data / "picture_match")[:2], -0.2, 1)
    assert epochs.data.shape == (60, 61, 256)
    assert epochs.classes == ["first", "match", "nonmatch"]
