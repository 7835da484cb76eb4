import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Event
from tests.recordings.builders import gaps_of, noise, read

SAMPLES = noise(1024)


def edf(samples=SAMPLES, labels=CHANNELS, rate_hz=256, unit="uV", annotations=(), bdf=False):
    file, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(values, rate_hz, label=label, physical_dimension=unit)
        for values, label in zip(samples.T, labels, strict=True)
    ]
    return file(signals, annotations=[edfio.EdfAnnotation(*entry) for entry in annotations]).to_bytes()


@pytest.mark.parametrize(("bdf", "tolerance"), [(False, 0.01), (True, 1e-4)])
def test_samples_and_annotations(tmp_path, bdf, tolerance):
    recording = read(tmp_path, edf(annotations=[(0.5, None, "müde"), (2, 1.5, "rest")], bdf=bdf))
    assert (recording.format, recording.rate_hz) == ("BDF" if bdf else "EDF", 256)
    assert_allclose(recording.load(), SAMPLES, atol=tolerance)
    assert recording.events == (Event(0.5, "müde"), Event(2, "rest", 1.5))


def test_electrodes_are_put_in_order_whatever_their_spelling(tmp_path):
    recording = read(tmp_path, edf(labels=["EEG TP10", "EEG Fp2", "EEG Fp1", "EEG TP9"]))
    assert_allclose(recording.load(), SAMPLES[:, ::-1], atol=0.01)


def test_other_caps_need_the_any_montage(tmp_path):
    content = edf(labels=["EEG Cz", "Fp1", "ECG", "O2"], rate_hz=128)
    with pytest.raises(InputError, match="not a Muse recording"):
        read(tmp_path, content)
    recording = read(tmp_path, content, montage="any")
    assert (recording.channels, recording.rate_hz) == (("Cz", "Fp1", "O2"), 128)
    assert_allclose(recording.load(), SAMPLES[:, [0, 1, 3]], atol=0.01)


def test_the_first_four_of_a_numbered_cap_are_not_a_muse(tmp_path):
    with pytest.raises(InputError, match="not a Muse recording"):
        read(tmp_path, edf(np.tile(SAMPLES, 4), [f"EEG {n + 1}" for n in range(16)]))


@pytest.mark.parametrize(("unit", "factor"), [("V", 1e-6), ("mV", 1e-3), ("", 1e-6), ("uV", 1e-6)])
def test_units(tmp_path, unit, factor):
    assert_allclose(read(tmp_path, edf(SAMPLES * factor, unit=unit)).load(), SAMPLES, atol=0.02)


def test_257_hz_is_256_and_annotations_keep_to_their_samples(tmp_path):
    recording = read(tmp_path, edf(noise(4 * 257), rate_hz=257, annotations=[(2, None, "mark")]))
    assert (recording.rate_hz, recording.events[0].time_s) == (256, 514 / 256)
    assert "257" in recording.notes[0]


def test_discontinuous_records_are_gaps(tmp_path):
    content = edf().replace(b"EDF+C", b"EDF+D").replace(b"+2\x14\x14", b"+7\x14\x14")
    recording = read(tmp_path, content.replace(b"+3\x14\x14", b"+8\x14\x14"))
    assert_allclose(gaps_of(recording), [(2, 5)])
    assert [(len(chunk.samples), chunk.gap_s) for chunk in recording.chunks()] == [(512, 0), (512, 5)]


@pytest.mark.parametrize("stated", [b"4       ", b"-1      "])
def test_a_file_cut_by_a_crash_gives_its_whole_records(tmp_path, stated):
    content = edf()
    recording = read(tmp_path, content[:236] + stated + content[244:-100])
    assert_allclose(recording.load(), SAMPLES[:768], atol=0.01)


def test_a_damaged_header_is_named(tmp_path):
    content = edf()
    with pytest.raises(InputError, match="record duration is 'soon'"):
        read(tmp_path, content[:244] + b"soon    " + content[252:])
