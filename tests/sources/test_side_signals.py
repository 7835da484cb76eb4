import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from monitor.recording import Chunk
from monitor.sources.side_signals import SideSignals


def play(acc_late, gyro_late, clock_offset_s=0.0):
    """Two seconds of motion in three of EEG, with each sensor so many packets late. None is no sensor."""
    side, rows = SideSignals(), []
    for packet in range(64):
        for sensor, late in (("acc", acc_late), ("gyro", gyro_late)):
            due = [
                n
                for n in range(104)
                if late is not None and int(n / 52 * 256) // 12 == max(packet - late, -1)
            ]
            side.add(sensor, np.outer(due, [1, 1, 1]), np.array(due) / 52 + clock_offset_s)
        [chunk] = side.attach([Chunk(np.zeros((12, 4)), 0.0, (12 * packet + np.arange(12)) / 256)])
        rows.append(np.full((12, 6), np.nan) if chunk.motion is None else chunk.motion)
    return np.concatenate(rows)


def test_motion_that_is_on_time_lies_on_the_nearest_row():
    motion = play(0, 0)
    rows = np.flatnonzero(np.isfinite(motion).all(axis=1))
    assert np.abs(rows - motion[rows, 0] * 256 / 52).max() <= 0.52
    assert len(rows) == 104


@given(st.integers(0, 9), st.integers(0, 9), st.sampled_from([0, 1.7e9, -5000]))
def test_no_motion_is_lost_however_late_or_on_whatever_clock(acc_late, gyro_late, clock_offset_s):
    motion = play(acc_late, gyro_late, clock_offset_s)
    for column in motion.T:
        assert column[np.isfinite(column)].tolist() == list(range(104))


def test_one_sensor_alone_is_enough():
    motion = play(0, None)
    assert motion[np.isfinite(motion[:, 0]), 0].tolist() == list(range(104))
    assert np.isnan(motion[:, 3:]).all()


def test_the_latest_possible_battery_level_goes_out_once():
    side, chunk = SideSignals(), Chunk(np.zeros((1, 4)))
    side.add("battery", np.array([[40.0], [39.0], [np.nan], [655.0]]), np.zeros(4))
    assert [side.attach([chunk])[0].battery for _ in range(2)] == [39, None]
