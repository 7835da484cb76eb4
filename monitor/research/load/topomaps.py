"""Topomaps (section 3.4). MNE's interpolation is linear in the values, so it is one matrix, made once."""

import re
from collections.abc import Sequence

import mne
import numpy as np
from matplotlib.figure import Figure

from monitor.errors import InputError

_MIN_CHANNELS = 3
_DECORATION = re.compile(r"^(EEG|RAW)[\W_]*|[-:](REF|LE|AVG|[AM][12])$|\.+$")


def electrode_info(channels: Sequence[str]) -> mne.Info:
    """The channels at their 10-05 positions. `EEG FP1-REF` is understood as Fp1."""
    renamed = "colin27_1005" in mne.channels.get_builtin_montages()  # as newer versions of MNE call it
    montage = mne.channels.make_standard_montage("colin27_1005" if renamed else "standard_1005")
    standard = {name.upper(): name for name in montage.ch_names}
    names = [standard.get(_DECORATION.sub("", channel.strip().upper()), "") for channel in channels]
    unknown = [channel for channel, name in zip(channels, names, strict=True) if not name]
    if unknown:
        raise InputError(
            f"Unknown channels, with no place on the scalp: {', '.join(unknown)}. "
            "Give them standard 10-20 names such as Fp1 or TP9, or list the others with --channels."
        )
    if len(names) < _MIN_CHANNELS:
        raise InputError(
            f"A topomap needs at least {_MIN_CHANNELS} channels, and there are only {', '.join(channels)}. "
            "Use more of them."
        )
    positions, taken_by = montage.get_positions()["ch_pos"], dict[bytes, str]()
    for channel, name in zip(channels, names, strict=True):
        first = taken_by.setdefault(positions[name].round(4).tobytes(), channel)
        if first != channel:
            raise InputError(f"{first} and {channel} are the same place. Leave one out with --channels.")
    return mne.create_info(names, 1.0, "eeg").set_montage(montage)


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
