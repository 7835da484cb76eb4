import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from monitor.errors import InputError
from monitor.montage import CHANNELS
from tests.recordings.builders import (
    UNIX_S,
    XDF_BOUNDARY,
    gaps_of,
    muse_xdf,
    noise,
    read,
    xdf,
    xdf_pieces,
    xdf_stream,
)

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


@pytest.mark.parametrize("labels", [CHANNELS, ["Electrode 1", "Electrode 2", "Electrode 3", "Electrode 4"]])
def test_muse_labels_on_a_stream_of_another_type(tmp_path, labels):
    content = xdf(xdf_stream(1, "Muse", "RAW_EEG", labels, 256, TIMES, SAMPLES))
    assert_array_equal(read(tmp_path, content).load(), SAMPLES)


@pytest.mark.parametrize(("eeg_from_s", "marker_s"), [(UNIX_S, UNIX_S + 2), (5000, 5000 + 4010 + 2)])
def test_clock_offsets_apply_to_lsl_time_and_not_to_unix_time(tmp_path, eeg_from_s, marker_s):
    eeg = xdf_stream(1, "Muse", "EEG", CHANNELS, 256, TIMES - 5000 + eeg_from_s, SAMPLES, offset_s=4010)
    markers = xdf_stream(2, "Task", "Markers", ["m"], 0, [marker_s], ["go"])
    assert [event.time_s for event in read(tmp_path, xdf(eeg, markers)).events] == [2.0]


def test_markers_on_an_unrelated_clock_are_placed_by_their_order_in_the_file(tmp_path):
    times = UNIX_S + np.arange(2560) / 256
    pieces = xdf_pieces(1, "Muse", "EEG", CHANNELS, 256, times, noise(2560), size=128)
    header, *markers = xdf_pieces(2, "Task", "Markers", ["m"], 0, [71.8, 74.8, 78.8], list("abc"), size=1)
    for after, marker in zip((18, 10, 4), markers[::-1], strict=True):
        pieces.insert(after + 1, marker)
    recording = read(tmp_path, xdf(header, *pieces))
    assert [event.time_s for event in recording.events] == pytest.approx([1.8, 4.8, 8.8], abs=0.5)
    assert "another clock" in recording.notes[0]


DAMAGE = {
    "zeroed": lambda chunk: bytes(len(chunk)),
    "half missing": lambda chunk: chunk[: len(chunk) // 2],
    "an impossible length": lambda chunk: b"\x07" + chunk[1:],
    "too long a length": lambda chunk: chunk[:2] + b"\x30" + chunk[3:],
    "a wrong count": lambda chunk: chunk[:12] + b"\x07" + chunk[13:],
    "an unknown stream": lambda chunk: chunk[:7] + b"\x09" + chunk[8:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_reading_goes_on_after_a_damaged_chunk(tmp_path, damage):
    pieces = xdf_pieces(1, "Muse", "EEG", CHANNELS, 256, TIMES, SAMPLES, size=100)
    pieces[4] = DAMAGE[damage](pieces[4]) + XDF_BOUNDARY
    recording = read(tmp_path, xdf(*pieces))
    assert_array_equal(recording.load(), np.delete(SAMPLES, np.s_[300:400], axis=0))
    assert_allclose(gaps_of(recording), [(300 / 256, 100 / 256)], atol=0.001)
    assert "damaged in 1 place" in recording.notes[0]


def test_reading_goes_on_without_a_boundary_too(tmp_path):
    pieces = xdf_pieces(1, "Muse", "EEG", CHANNELS, 256, TIMES, SAMPLES, size=100)
    pieces[4] = bytes(len(pieces[4]))
    assert read(tmp_path, xdf(*pieces)).sample_count == 1100


def test_empty_chunks_are_passed_over_in_bulk_and_other_idle_ones_are_limited(tmp_path):
    empty, idle = b"\x01\x08\x03\x00\x01\0\0\0\x01\0", b"\x01\x06\x06\x00\x01\0\0\0"
    assert_array_equal(read(tmp_path, muse_xdf(SAMPLES) + empty * 1_600_000).load(), SAMPLES)
    with pytest.raises(InputError, match="hold no samples"):
        read(tmp_path, muse_xdf(SAMPLES) + idle * 2_000_000)
