"""Files as real users saved them, against their known rates and lengths, and against other readers."""

import csv
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from monitor.errors import InputError
from monitor.recordings.formats import read_recording

READ = {
    "muselsl_02.csv": ("muselsl", 0),
    "muselsl_04.csv": ("muselsl", 9),
    "bluemuse_01.csv": ("BlueMuse", 0),
    "mindmonitor_04.zip": ("Mind Monitor", 0),
    "museplayer_01.csv": ("muse-player", 0),
    "musewide_01.csv": ("Muse Direct", 0),
    "brainflow_01.csv": ("BrainFlow", 0),
    "edf_01.edf": ("EDF", 0),
    "xdf_02.xdf": ("XDF", 0),
    "xdf_03.xdf": ("XDF", 0),
}
REFUSED = {
    **{f"mindmonitor_{name}.csv": "Recording Interval > Constant" for name in ("01", "03", "05", "osc_01")},
    **{f"xdf_other_0{number}.xdf": "not a Muse recording" for number in (1, 2, 3)},
}


@pytest.mark.parametrize("name", READ)
def test_rate_length_and_gaps(data, name):
    with (data / "formats" / "SOURCES.tsv").open() as file:
        truth = next(row for row in csv.DictReader(file, delimiter="\t") if row["file"] == name)
    recording = read_recording(data / "formats" / name)
    assert (recording.format, len(recording.gaps)) == READ[name]
    assert recording.rate_hz == float(truth["true_rate_hz"].split()[0])
    assert recording.duration_s == pytest.approx(float(truth["duration_s"]), rel=0.01)
    assert np.isfinite(recording.load()).sum() == 4 * recording.sample_count


@pytest.mark.parametrize(
    ("name", "rate_hz", "count"),
    [
        ("labels_with_notes.csv", 250, 3000),
        ("petal_headerless.csv", 256, 1319),
        ("bracketed_times.csv", 256, 648),
        ("repeated_packets.csv", 256, 648),
        ("muselab_osc_rebuilt.csv", 256, 3072),
        ("two_computers_unix_markers.xdf", 256, 10752),
        ("eeglab.set", 256, 3072),
        ("openmuse_raw.txt", 256, 1444),
    ],
)
def test_files_of_other_peoples_scripts(data, name, rate_hz, count):
    recording = read_recording(data / "misread" / name)
    assert (recording.rate_hz, recording.sample_count) == (rate_hz, count)
    assert np.isfinite(recording.load()).sum() == 4 * count


def test_markers_from_a_second_computer(data):
    events = read_recording(data / "misread" / "two_computers_unix_markers.xdf").events
    assert Counter(event.label for event in events) == {"fixation": 26, "control": 20, "oddball": 6}
    assert events[0].time_s == pytest.approx(13.1, abs=0.05)


@pytest.mark.parametrize(
    ("name", "battery"),
    [("mindmonitor_04.zip", 60), ("museplayer_01.csv", 75), ("xdf_02.xdf", None), ("xdf_03.xdf", 85)],
)
def test_motion_is_in_g_and_battery_in_per_cent(data, name, battery):
    chunks = list(read_recording(data / "formats" / name).chunks())
    motion = np.vstack([chunk.motion for chunk in chunks if chunk.motion is not None])
    assert np.nanmedian(np.linalg.norm(motion[:, :3], axis=1)) == pytest.approx(1, abs=0.05)
    assert next((round(chunk.battery) for chunk in chunks if chunk.battery), None) == battery


@pytest.mark.parametrize("name", REFUSED)
def test_refused(data, name):
    with pytest.raises(InputError, match=REFUSED[name]):
        read_recording(data / "formats" / name)


@pytest.mark.parametrize("name", ["xdf_02.xdf", "xdf_03.xdf"])
def test_xdf_agrees_with_pyxdf(data, name):
    pyxdf = pytest.importorskip("pyxdf")
    (stream,), _ = pyxdf.load_xdf(data / "formats" / name, [{"type": "EEG"}], dejitter_timestamps=False)
    assert_array_equal(read_recording(data / "formats" / name).load(), stream["time_series"][:, :4])


def test_eeglab_agrees_with_mne(data):
    raw = pytest.importorskip("mne").io.read_raw_eeglab(data / "misread" / "eeglab.set", verbose="error")
    assert_allclose(read_recording(data / "misread" / "eeglab.set").load(), raw.get_data().T * 1e6, atol=1e-4)


@pytest.mark.parametrize("name", ["formats/edf_01.edf", "picture_match/p01.edf"])
def test_edf_agrees_with_mne(data, name):
    raw = pytest.importorskip("mne").io.read_raw_edf(data / name, verbose="error")
    recording = read_recording(data / name, montage="any")
    assert_allclose(recording.load(), raw.get_data().T * 1e6, atol=1e-6)
    assert [event.label for event in recording.events] == list(raw.annotations.description)
