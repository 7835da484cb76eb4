"""The Muse's four electrodes, and the many ways software spells them."""

import re
from collections.abc import Sequence

CHANNELS = ("TP9", "AF7", "AF8", "TP10")

# The 2014 headset calls its forehead pair FP1 and FP2; some exporters only number the electrodes.
_SPELLINGS = (("TP9", "1"), ("AF7", "FP1", "2"), ("AF8", "FP2", "3"), ("TP10", "4"))
_DECORATION = re.compile(r"^(RAW|EEG)?(CHANNEL|CH)?|(UV|ΜV|MV|V|REF)$")


def electrode_of(label: str) -> int | None:
    """Index into CHANNELS for a label such as `RAW_TP9`, `EEG Fp1` or `eeg-ch3`."""
    bare = _DECORATION.sub("", re.sub(r"[\W_]", "", label.upper()))
    return next((index for index, names in enumerate(_SPELLINGS) if bare in names), None)


def find_electrodes(labels: Sequence[str]) -> list[int] | None:
    """Positions of TP9, AF7, AF8 and TP10 among `labels`, or None unless all four are there."""
    electrodes = [electrode_of(label) for label in labels]
    if not all(index in electrodes for index in range(len(CHANNELS))):
        return None
    return [electrodes.index(index) for index in range(len(CHANNELS))]
