"""Who wears which headset, remembered from shift to shift."""

import json
from collections.abc import Collection
from pathlib import Path

from monitor.atomic import replace_file
from monitor.errors import InputError
from monitor.paths import data_dir
from monitor.storage.documents import stored_document
from monitor.storage.profiles import open_profile

VERSION = 1
_MAX_BYTES = 1_000_000
_LONGEST_HEADSET = 500


def roster_path() -> Path:
    return data_dir() / "roster.json"


def read_roster() -> dict[str, str]:
    """Wearers' names by headset."""
    if not roster_path().exists():
        return {}
    with stored_document(roster_path(), "roster", VERSION, _MAX_BYTES) as document:
        return {entry["headset"].strip(): entry["wearer"].strip() for entry in document["headsets"]}


def assign(headset: str, wearer: str, also_called: Collection[str] = ()) -> None:
    """A wearer has one headset, so the name leaves any other."""
    headset, wearer = headset.strip(), open_profile(wearer).name
    if not 0 < len(headset) <= _LONGEST_HEADSET:
        raise InputError("That is no headset's name. Give a source id that `fatigue-monitor streams` lists.")
    others = {key: name for key, name in read_roster().items() if name != wearer and key not in also_called}
    _save(others | {headset: wearer})


def unassign(wearer: str) -> bool:
    """Whether they were on the roster."""
    roster = read_roster()
    others = {headset: name for headset, name in roster.items() if name != wearer}
    if others != roster:
        _save(others)
    return others != roster


def _save(roster: dict[str, str]) -> None:
    entries = [{"headset": headset, "wearer": wearer} for headset, wearer in roster.items()]
    replace_file(roster_path(), json.dumps({"version": VERSION, "headsets": entries}, indent=1))
