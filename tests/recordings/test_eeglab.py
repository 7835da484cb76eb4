import io

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Event
from tests.recordings.builders import gaps_of, noise, read

SAMPLES = noise().astype(np.float32)


def structs(names, rows):
    return np.array(rows, dtype=[(name, object) for name in names])


def eeglab(nested=False, **changes):
    fields = {"nbchan": 4, "pnts": 600, "trials": 1, "srate": 256, "data": SAMPLES.T}
    fields |= {"chanlocs": structs(["labels"], [(name,) for name in CHANNELS]), "event": [], **changes}
    file = io.BytesIO()
    savemat(file, {"EEG": fields} if nested else fields, do_compression=nested)
    return file.getvalue()


@pytest.mark.parametrize("nested", [False, True])
def test_samples_events_and_cuts(tmp_path, nested):
    marks = [("go", 129, []), ("boundary", 256.5, 512), (7, 385, 64)]
    recording = read(tmp_path, eeglab(nested, event=structs(["type", "latency", "duration"], marks)))
    assert (recording.format, recording.rate_hz) == ("EEGLAB", 256)
    assert_array_equal(recording.load(), SAMPLES)
    assert_allclose(gaps_of(recording), [(1, 2)])
    assert recording.events == (Event(0.5, "go"), Event(3.5, "7", 0.25))


def test_samples_in_a_second_file(tmp_path):
    with pytest.raises(InputError, match=r"'night\.fdt', which is missing. Put that file in the same folder"):
        read(tmp_path, eeglab(data="night.fdt"))
    SAMPLES.tofile(tmp_path / "night.fdt")
    assert_array_equal(read(tmp_path, eeglab(data="night.fdt")).load(), SAMPLES)
    SAMPLES[:-1].tofile(tmp_path / "night.fdt")
    with pytest.raises(InputError, match="cut short"):
        read(tmp_path, eeglab(data="night.fdt"))


def test_no_window_can_span_two_epochs(tmp_path):
    epochs = np.stack([SAMPLES[:300].T, SAMPLES[300:].T], axis=2)
    recording = read(tmp_path, eeglab(data=epochs, pnts=300, trials=2))
    assert_array_equal(recording.load(), SAMPLES)
    assert_allclose(gaps_of(recording), [(300 / 256, 1)])


@pytest.mark.parametrize(
    ("message", "content"),
    [
        ("not an EEGLAB dataset", eeglab(srate="fast")),
        ("not an EEGLAB dataset", eeglab(pnts=601)),
        ("damaged or cut short", eeglab()[:3000]),
        ("7.3 format", b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + bytes(400)),
    ],
    ids=range(4),
)
def test_refusals(tmp_path, message, content):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
