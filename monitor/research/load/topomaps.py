"""Topomaps (section 3.4). MNE's interpolation is linear in the values, so it is one matrix, made once."""

from collections.abc import Sequence

import mne
import numpy as np
from matplotlib.figure import Figure

from monitor.research.electrodes import electrode_info


def mne_topomap(values: np.ndarray, info: mne.Info, size: int) -> np.ndarray:
    """(size, size), nose up and 0 outside the head, the slow way: by `mne.viz.plot_topomap`."""
    axes = Figure().add_subplot()
    drawn, _ = mne.viz.plot_topomap(values, info, res=size, axes=axes, contours=0, sensors=False, show=False)
    return np.where(inside_head(size), np.nan_to_num(np.ma.filled(drawn.get_array(), 0.0))[::-1], 0.0)


def inside_head(size: int) -> np.ndarray:
    across = np.linspace(-1, 1, size)
    return np.hypot(*np.meshgrid(across, across)) <= 1


def interpolation_matrix(channels: Sequence[str], size: int) -> np.ndarray:
    """(channels, size, size): the map of each channel alone."""
    info = electrode_info(channels)
    return np.array([mne_topomap(unit, info, size) for unit in np.eye(len(channels))], dtype=np.float32)


def topomaps(values: np.ndarray, interpolation: np.ndarray) -> np.ndarray:
    """(..., channels) to (..., size, size). With the three bands on an axis, that is the composite."""
    return np.tensordot(values, interpolation, 1)
