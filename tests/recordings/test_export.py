import csv
from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Event
from monitor.recordings.export import export_recording
from monitor.recordings.formats import read_recording
from tests.recordings.builders import gaps_of, in_memory, noise, save

SAMPLES = noise(1000, centre=800)
EVENTS = (Event(0.5, "tired"), Event(3.0, "alarm:not_monitoring raised"), Event(5.0, 'note:"müde", 2', 1.25))
STARTED = datetime(2025, 3, 1, 22, 30, tzinfo=UTC)
RECORDING = in_memory(SAMPLES, breaks={512: 2.5}, events=EVENTS, started=STARTED)


def test_mne_opens_the_edf_with_annotations_and_the_gap_in_place(tmp_path):
    mne = pytest.importorskip("mne")
    export_recording(RECORDING, tmp_path / "day.edf")
    raw = mne.io.read_raw_edf(tmp_path / "day.edf", verbose="error")
    assert (tuple(raw.ch_names), raw.info["sfreq"], raw.info["meas_date"]) == (CHANNELS, 256, STARTED)
    assert_allclose(raw.get_data(reject_by_annotation="omit", verbose="error").T * 1e6, SAMPLES, atol=0.01)
    found = [(entry["onset"], entry["description"], entry["duration"]) for entry in raw.annotations]
    assert (2.0, "BAD_ACQ_SKIP", 2.5) in found
    assert {(event.time_s, event.label, event.duration_s) for event in EVENTS} < set(found)


@pytest.mark.parametrize("name", ["day.edf", "day.CSV"])
def test_events_and_start_come_back(tmp_path, name):
    export_recording(RECORDING, tmp_path / name)
    back = read_recording(tmp_path / name)
    assert [(event.label, event.duration_s) for event in back.events] == [
        (e.label, e.duration_s) for e in EVENTS
    ]
    assert [event.time_s for event in back.events] == pytest.approx([0.5, 3, 5], abs=1e-5)
    assert back.started.replace(tzinfo=UTC) == STARTED


@pytest.mark.parametrize("label", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", " =1", "'quoted", "\t=1"])
def test_labels_stay_text_in_csv(tmp_path, label):
    export_recording(in_memory(SAMPLES, events=(Event(0, label),)), tmp_path / "day.csv")
    with (tmp_path / "day.csv").open() as file:
        assert next(csv.DictReader(file))["event"].startswith("'")
    assert read_recording(tmp_path / "day.csv").events[0].label == label.replace("\t", " ")


def test_csv_whose_times_a_spreadsheet_has_rounded_still_reads(tmp_path):
    export_recording(RECORDING, tmp_path / "day.csv")
    header, *lines = (tmp_path / "day.csv").read_text().splitlines(keepends=True)
    back = read_recording(
        save(tmp_path / "day.csv", header + "".join(line[:13] + line[17:] for line in lines))
    )
    assert back.rate_hz == 256
    assert_array_equal(back.load(), SAMPLES)
    assert_allclose(gaps_of(back), [(2, 2.5)], atol=0.02)


def test_nothing_is_overwritten_unasked_and_a_failure_leaves_nothing(tmp_path):
    path = save(tmp_path / "day.csv", "mine")
    with pytest.raises(InputError, match="already exists"):
        export_recording(RECORDING, path)
    with pytest.raises(InputError, match=r"Export it as \.csv"):
        export_recording(in_memory(SAMPLES, breaks={5: 1e7}), tmp_path / "year.edf")
    with pytest.raises(InputError, match=r"\.edf or \.csv"):
        export_recording(RECORDING, tmp_path / "day.mat")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "mine")
    export_recording(RECORDING, path, overwrite=True)
    with pytest.raises(InputError, match="the recording itself"):
        export_recording(read_recording(path), path, overwrite=True)


def test_a_flat_recording_can_be_exported(tmp_path):
    export_recording(in_memory(np.zeros((300, 4))), tmp_path / "flat.edf")
    assert_allclose(read_recording(tmp_path / "flat.edf").load(), np.zeros((300, 4)), atol=1e-3)
