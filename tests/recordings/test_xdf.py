import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from monitor.errors import InputError
from monitor.montage import CHANNELS
from tests.recordings.builders import gaps_of, muse_xdf, noise, read, xdf, xdf_stream

SAMPLES = noise(1200)
TIMES = 5000 + np.arange(1200) / 256


def test_eeg_is_found_among_streams_of_one_name_with_its_gap_and_markers(tmp_path):
    times = TIMES + 1.5 * (np.arange(1200) >= 600)
    content = xdf(
        xdf_stream(1, "Muse", "PPG", ["a", "b", "c", "d"], 64, TIMES, SAMPLES + 1),
        xdf_stream(2, "Muse", "EEG", CHANNELS, 256, [], []),
        xdf_stream(
            3, "Task", "Markers", ["m"], 0, [101.0, 104.5, 900.0], ["go", "stop", "late"], offset_s=4900
        ),
        xdf_stream(4, "Muse", "EEG", [f"EEG_{name}" for name in CHANNELS[::-1]], 256, times, SAMPLES),
    )
    recording = read(tmp_path, content)
    assert_array_equal(recording.load(), SAMPLES[:, ::-1])
    assert_allclose(gaps_of(recording), [(600 / 256, 1.5)], atol=0.001)
    assert [(event.time_s, event.label) for event in recording.events] == [(1.0, "go"), (4.5, "stop")]
    assert "left out: 1" in recording.notes[0]


def test_unnamed_channels_a_wrong_nominal_rate_and_volts(tmp_path):
    times = 5000 + np.arange(1200) / 220
    stream = xdf_stream(1, "Petal", "EEG", [""] * 4, 256, times, SAMPLES * 1e-6, unit="volts")
    recording = read(tmp_path, xdf(stream))
    assert recording.rate_hz == 220
    assert_allclose(recording.load(), SAMPLES)


def test_of_two_headsets_the_longer_is_read_and_named(tmp_path):
    first = xdf_stream(1, "Ann", "EEG", CHANNELS, 256, TIMES, SAMPLES[:500] + 1)
    recording = read(
        tmp_path, gzip.compress(xdf(first, xdf_stream(2, "Bo", "EEG", CHANNELS, 256, TIMES, SAMPLES)))
    )
    assert_array_equal(recording.load(), SAMPLES)
    assert "'Bo'" in recording.notes[0]


def test_a_file_cut_by_a_crash_gives_its_whole_chunks(tmp_path):
    recording = read(tmp_path, muse_xdf(SAMPLES)[:-10])
    assert_array_equal(recording.load(), SAMPLES[:1150])
    assert "cut short" in recording.notes[0]


@pytest.mark.parametrize(
    ("kind", "message"), [("EEG", "8 unnamed channels"), ("Audio", "none of its streams")]
)
def test_other_devices_are_refused(tmp_path, kind, message):
    with pytest.raises(InputError, match=f"not a Muse recording.*{message}"):
        read(tmp_path, xdf(xdf_stream(1, "Lab", kind, [""] * 8, 256, TIMES, np.tile(SAMPLES, 2))))
