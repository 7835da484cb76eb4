"""Reads a muselsl table."""

from functools import partial
from pathlib import Path

import numpy as np

from monitor.recordings import conventions
from monitor.recordings.chunking import TimeAxis
from monitor.recordings.recording import Event, Recording


def read_table(path: Path, rate_hz: float | None, montage: conventions.Montage) -> Recording:
    table = np.loadtxt(path, delimiter=",", dtype=str)
    labels, values = list(map(str, table[0])), table[1:].astype(float)
    positions, channels = conventions.pick_channels(labels, montage)
    steps = np.diff(values[:, 0])
    measured = 1 / steps[steps < 0.1].mean()
    rate_hz = rate_hz or conventions.nearest_muse_rate(measured) or measured
    axis = TimeAxis(rate_hz, {int(i) + 1: steps[i] - 1 / rate_hz for i in np.flatnonzero(steps > 0.1)})
    events = [
        Event(axis.time_of(int(row)), f"{values[row, column]:g}")
        for column, label in enumerate(labels)
        if label.startswith("Marker")
        for row in np.flatnonzero(values[:, column])
    ]
    chunks = partial(axis.chunks, [values[:, positions]])
    return Recording(path, "muselsl", rate_hz, channels, len(values), chunks, axis.gaps(), tuple(events))
