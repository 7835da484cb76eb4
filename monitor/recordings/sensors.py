"""Motion and battery, which readers carry as extra columns beside the EEG until it is cut into chunks."""

import re

import numpy as np

from monitor.recording import MOTION_AXES

ACCELEROMETER, GYROSCOPE, BATTERY = slice(0, 3), slice(3, 6), slice(6, 7)
SENSOR_COLUMNS = len(MOTION_AXES) + 1

_AXIS = re.compile(r"(acc|accel|accelerometer|acceleration|gyro|gyroscope)([xyz123])(g|dps)?")
_BATTERY = re.compile(r"batt(ery)?(1|level|percent|percentage)?")


def sensor_of(label: str) -> int | None:
    """The sensor column for a label such as `Accelerometer_X`, `gyro_2` or `Battery`."""
    bare = re.sub(r"[\W_]", "", label.lower())
    if match := _AXIS.fullmatch(bare):
        return (ACCELEROMETER if bare.startswith("acc") else GYROSCOPE).start + "xyz123".index(match[2]) % 3
    return BATTERY.start if _BATTERY.fullmatch(bare) else None


def lay_out(count: int, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(count, SENSOR_COLUMNS) in g, degrees a second and per cent, with each of `values` at its row."""
    table = np.full((count, SENSOR_COLUMNS), np.nan)
    values = np.where(np.abs(values) < 1e6, values, np.nan)
    for sensor in (ACCELEROMETER, GYROSCOPE, BATTERY) if count else ():
        given = np.isfinite(values[:, sensor]).all(axis=1)
        order = np.arange(given.sum())
        # The samples of one packet arrive together, and each needs a row of its own.
        spread = np.maximum.accumulate(rows[given] - order) + order
        table[spread.clip(0, count - 1), sensor] = values[given, sensor]
    gravity = np.linalg.norm(table[:, ACCELEROMETER], axis=1)
    if len(gravity := gravity[gravity > 0]):
        size = np.median(gravity)
        table[:, ACCELEROMETER] /= 1000 if size > 100 else 9.80665 if size > 5 else 1  # from mg or m/s²
    charge = table[:, BATTERY]
    charge[(charge <= 0) | (charge > 100)] = np.nan  # apps write 0 until the first report
    return table
