import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from monitor.montage import CHANNELS
from tests.recordings import builders as make
from tests.recordings.builders import noise, read, xdf, xdf_stream

COUNT = 9000  # more than one chunk
SAMPLES, TIMES = noise(COUNT), make.even_times(COUNT)
MOTION = np.round(np.random.default_rng(0).normal([0, 0, 1, 0, 0, 0], 0.1, (COUNT // 5, 6)), 3)
EXPECTED = np.full((COUNT, 6), np.nan)
EXPECTED[::5] = MOTION


def mind_monitor():
    axes = [f"{sensor}_{axis}" for sensor in ("Accelerometer", "Gyro") for axis in "XYZ"]
    header = ",".join(["TimeStamp", *(f"RAW_{name}" for name in CHANNELS), *axes, "Battery", "Elements"])
    return f"{header}\n" + make.rows_of(
        SAMPLES, lambda n: f"{TIMES[n]:.3f},", lambda n: f",{make.join(MOTION[n // 5])},{16 - (n >= 500)}"
    )


def muse_player():
    def before(n):
        lines = [
            f"/muse/acc,{make.join(1000 * MOTION[n // 5, :3])}",
            f"/muse/gyro,{make.join(MOTION[n // 5, 3:])}",
        ]
        lines += [f"/muse/batt,{1600 - 100 * (n >= 500)},3927,3924,31"] * (n % 100 == 0)
        return "".join(f"{TIMES[n]:.3f},{line}\n" for line in lines * (n % 5 == 0))

    return make.rows_of(SAMPLES, lambda n: f"{before(n)}{TIMES[n]:.3f},/muse/eeg,")


def bluemuse_xdf():
    def stream(number, name, kind, labels, every, values):
        return xdf_stream(number, f"{name} {kind}", kind, labels, 256 / every, TIMES[::every], values)

    return xdf(
        stream(1, "Muse-2", "Accelerometer", "XYZ", 5, MOTION[:, :3] + 1),
        stream(2, "Muse-1", "Accelerometer", "XYZ", 5, MOTION[:, :3]),
        stream(3, "Muse-1", "EEG", CHANNELS, 1, SAMPLES),
        stream(4, "Muse-1", "Gyroscope", "XYZ", 5, MOTION[:, 3:]),
        stream(5, "Muse-1", "Telemetry", ["Battery", "Fuel"], 500, np.array([[16.0, 3], [15, 3], [15, 3]])),
    )


@pytest.mark.parametrize("write", [mind_monitor, muse_player, bluemuse_xdf])
def test_motion_and_battery_lie_on_their_samples(tmp_path, write):
    recording = pickle.loads(pickle.dumps(read(tmp_path, write())))
    chunks = list(recording.chunks())
    assert_array_equal(np.vstack([chunk.samples for chunk in chunks]), SAMPLES)
    blank = np.full((COUNT, 6), np.nan)
    motion = [blank[: len(chunk.samples)] if chunk.motion is None else chunk.motion for chunk in chunks]
    assert_allclose(np.vstack(motion), EXPECTED)
    starts = np.cumsum([0, *(len(chunk.samples) for chunk in chunks)])
    assert {int(starts[n]): chunk.battery for n, chunk in enumerate(chunks) if chunk.battery} == {
        0: 16,
        500: 15,
    }


def test_a_file_without_sensors_has_neither(tmp_path):
    chunks = read(tmp_path, make.muse_direct_packets(noise())).chunks()
    assert {(chunk.motion, chunk.battery) for chunk in chunks} == {(None, None)}
