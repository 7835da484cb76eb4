import gzip
import io
import pickle
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from monitor.errors import InputError
from monitor.recording import Event
from tests.recordings import builders as make
from tests.recordings.builders import gaps_of, noise, read


@pytest.mark.parametrize(
    ("write", "name", "rate_hz", "labels"),
    [
        (make.muselsl, "muselsl", 256, []),
        (make.muselsl_direct, "muselsl", 256, []),
        (make.bluemuse, "BlueMuse", 256, []),
        (make.mind_monitor, "Mind Monitor", 256, ["/muse/event/connected Muse-1", "/muse/elements/blink"]),
        (lambda samples: make.mind_monitor(samples, 220), "Mind Monitor", 220, None),
        (lambda samples: make.brainflow(samples, aux=0), "BrainFlow", 256, ["7"]),
        (make.brainflow, "BrainFlow", 256, ["7"]),
        (lambda samples: make.brainflow(samples, aux=4), "BrainFlow", 256, ["7"]),
        (make.muse_player, "muse-player", 220, ["eyes shut"]),
        (lambda samples: make.muse_player(samples, 500), "muse-player", 500, ["eyes shut"]),
        (make.muse_direct, "Muse Direct", 256, []),
        (make.muse_direct_packets, "Muse Direct packets", 256, []),
    ],
)
def test_each_program_is_recognised_and_read(tmp_path, write, name, rate_hz, labels):
    samples = noise(1500, centre=800)
    recording = read(tmp_path, write(samples))
    assert (recording.format, recording.rate_hz, recording.gaps) == (name, rate_hz, ())
    assert recording.sample_count == len(samples)
    assert_array_equal(recording.load(), samples)
    assert labels is None or [event.label for event in recording.events] == labels


def test_packed_files_read_the_same(tmp_path):
    text = make.mind_monitor(noise()).encode()
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("__MACOSX/._day.csv", "resource fork")
        file.writestr("day.csv", text)
    for content in (gzip.compress(text), archive.getvalue()):
        assert_array_equal(read(tmp_path, content).load(), noise())


def test_gzip_cut_by_a_crash_is_read_up_to_the_cut(tmp_path):
    recording = read(tmp_path, gzip.compress(make.muselsl(noise(2000)).encode())[:-5000])
    assert 1000 < recording.sample_count < 2000
    assert_array_equal(recording.load(), noise(2000)[: recording.sample_count])
    assert "cut short" in recording.notes[0]


def test_markers_keep_to_their_samples_across_a_gap(tmp_path):
    times = make.even_times(600) + 10 * (np.arange(600) >= 300)
    recording = read(tmp_path, make.muselsl(noise(), times, {64: 1, 512: "2.0", 520: "rest", 521: "rest"}))
    assert [event.label for event in recording.events] == ["1", "2", "rest"]
    assert [event.time_s for event in recording.events] == pytest.approx([0.25, 12, 12.031], abs=0.002)
    assert recording.events[2].duration_s == pytest.approx(2 / 256)
    assert recording.started == datetime.fromtimestamp(make.UNIX_S, UTC)


def test_a_marker_column_that_begins_after_the_header(tmp_path):
    lines = make.muselsl(noise(), markers={512: 2}).splitlines()
    lines[:300] = [line.rpartition(",")[0] for line in lines[:300]]
    assert read(tmp_path, make.text_of(lines)).events == (Event(2.0, "2"),)


def test_brainflow_packet_numbers_show_loss_that_its_timestamps_hide(tmp_path):
    packets = [*range(40), *range(60, 80), *range(81, 121)]
    recording = read(tmp_path, make.brainflow(noise(1200), packets=packets))
    assert_allclose(gaps_of(recording), [(480 / 256, 240 / 256)], atol=0.01)
    assert np.flatnonzero(np.isnan(recording.load()[:, 0])).tolist() == list(range(720, 732))


def test_muse_player_reports_of_dropped_samples_are_gaps(tmp_path):
    lines = [f"{make.UNIX_S + (n + 110 * (n >= 440)) / 220:.3f}, /muse/eeg, 1, 2, 3, 4" for n in range(900)]
    lines.insert(440, f"{make.UNIX_S + 2.5}, /muse/eeg/dropped_samples, 110")
    recording = read(tmp_path, make.text_of(lines))
    assert_allclose(gaps_of(recording), [(2, 0.5)], atol=0.01)
    assert recording.events == ()


@pytest.mark.parametrize("header", ["", "TP9,AF7,AF8,TP10\n", "a,b,c,d\n", "0,1,2,3\n", "ch0,ch1,ch2,ch3\n"])
def test_a_plain_table_needs_its_rate(tmp_path, header):
    with pytest.raises(InputError, match="--rate 256"):
        read(tmp_path, header + make.plain(noise()))
    recording = read(tmp_path, header + make.plain(noise()), rate_hz=220)
    assert recording.rate_hz == 220
    assert_array_equal(recording.load(), noise())


@pytest.mark.parametrize(("factor", "unit"), [(1e-6, "as volts"), (1e-3, "as millivolts")])
def test_other_units_are_converted_and_noted(tmp_path, factor, unit):
    samples = noise(centre=800)
    recording = read(tmp_path, make.text_of(",".join(map(str, row)) for row in samples * factor), rate_hz=256)
    assert_allclose(recording.load(), samples)
    assert unit in recording.notes[-1]


def test_a_flat_line_is_not_mistaken_for_millivolts(tmp_path):
    flicker = np.round(noise() / 40) * 0.488
    assert_allclose(read(tmp_path, make.muselsl(flicker)).load(), flicker)


def test_any_montage_keeps_other_electrodes_under_their_names(tmp_path):
    text = make.muselsl(noise()).replace("TP9,AF7,AF8,TP10", "C3,Cz,C4,O1")
    with pytest.raises(InputError, match=r"not a Muse recording.*'C3'"):
        read(tmp_path, text)
    recording = read(tmp_path, text, montage="any")
    assert recording.channels == ("C3", "Cz", "C4", "O1")
    assert_array_equal(recording.load(), noise())


@pytest.mark.parametrize("rate_hz", [None, 256])
@pytest.mark.parametrize("rows_a_second", [2, 1, 1 / 60])
def test_mind_monitor_at_an_interval_is_refused_with_the_setting_to_change(tmp_path, rate_hz, rows_a_second):
    with pytest.raises(InputError, match="Recording Interval > Constant"):
        read(tmp_path, make.mind_monitor(noise(30), rows_a_second), rate_hz=rate_hz)


def test_a_file_that_is_still_being_written_gives_what_it_first_held(tmp_path):
    recording = read(tmp_path, make.muselsl(noise(900)[:600]))
    make.save(recording.path, make.muselsl(noise(900)))
    assert_array_equal(pickle.loads(pickle.dumps(recording)).load(), noise(900)[:600])
    make.save(recording.path, make.muselsl(noise(100)))
    with pytest.raises(InputError, match="recording: it shrank"):
        recording.load()
