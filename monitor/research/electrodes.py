"""Where named channels sit on the scalp."""

import re
from collections.abc import Sequence

import mne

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
