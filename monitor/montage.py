"""The Muse's four electrodes, and the many ways software spells them."""

import re
from collections.abc import Sequence

CHANNELS = ("TP9", "AF7", "AF8", "TP10")

_SITES = {"TP9": 0, "AF7": 1, "AF8": 2, "TP10": 3, "FP1": 1, "FP2": 2}  # FP: the 2014 headset's forehead
_BY_PLACE = {("L", "EAR"): 0, ("L", "FOREHEAD"): 1, ("R", "FOREHEAD"): 2, ("R", "EAR"): 3}
_PLACE_ALONE = re.compile(r"(?:(?:RAW|EEG)[ _])?(L|R)(?:EFT|IGHT)?[ _-](EAR|FOREHEAD)(?: \(.*\))?")
_NUMBER_WORDS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT")
_PLACES = "LEFT|RIGHT|EAR|FOREHEAD|FRONTAL|FRONT|TEMPORAL|BACK"
_DECORATION = re.compile(
    rf"^(RAW|EEG|ELECTRODE|SENSOR|CHANNEL|CHAN|CH|[CK]ANAL|{_PLACES})*|(UV|ΜV|MV|V|REF|RAW|{_PLACES})*$"
)
_REMARK = re.compile(r"[()\[\]{}:]|\s[-–]\s")
_NOT_THE_SIGNAL = re.compile(r"DELTA|THETA|ALPHA|BETA|GAMMA|POWER|PSD|HSI|QUALITY|IMPED|CONTACT|AUX|STD")
_ANY_SITE = re.compile(r"(FP|AF|FC|FT|CP|TP|PO|[FCTPO])(Z|\d\d?)")


def electrode_of(label: str) -> int | None:
    """Index into CHANNELS for a label such as `RAW_TP9`, `TP9 (left ear)`, `l_ear` or `Electrode 3`."""
    sites = [part for part in _parts(label) if _ANY_SITE.fullmatch(part)]
    if sites:
        return _SITES.get(sites[0])
    if number := channel_number(label):
        return number - 1 if number <= len(CHANNELS) else None
    place = _PLACE_ALONE.fullmatch(label.strip().upper())
    return _BY_PLACE[place[1], place[2]] if place and not _NOT_THE_SIGNAL.search(place[0]) else None


def channel_number(label: str) -> int | None:
    """3 for `3`, `eeg-ch3` or `Electrode three`. None if the label also names a place on the scalp."""
    parts = _parts(label)
    if not parts or any(map(_ANY_SITE.fullmatch, parts)):
        return None
    if parts[0] in _NUMBER_WORDS:
        return _NUMBER_WORDS.index(parts[0])
    return int(parts[0]) if re.fullmatch("[0-9]{1,3}", parts[0]) else None


def find_electrodes(labels: Sequence[str]) -> list[int] | None:
    """Positions of TP9, AF7, AF8 and TP10 among `labels`, or None unless all four are there."""
    electrodes = [electrode_of(label) for label in labels]
    if not all(index in electrodes for index in range(len(CHANNELS))):
        return None
    return [electrodes.index(index) for index in range(len(CHANNELS))]


def _parts(label: str) -> list[str]:
    """The label and each remark in it, without the words and signs that say nothing of the electrode."""
    label = label.upper()
    if len(label) > 80 or _NOT_THE_SIGNAL.search(label):
        return []
    parts = (_DECORATION.sub("", re.sub(r"[\W_]", "", part)) for part in _REMARK.split(label))
    return [part for part in parts if part]
