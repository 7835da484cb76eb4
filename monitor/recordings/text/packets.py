"""Formats with one packet of any sensor on each line. Each line is reshaped into a row of one table."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache, partial

TIME, EEG, LABEL, WIDTH = 0, range(1, 5), 5, 6
DROPPED_SAMPLES = "\0dropped "  # begins the label of a row that reports loss; no file's text has a NUL

_PATH = re.compile(r"[\w-]*(/[\w-]+)+")
_EEG_PATH = re.compile(r"[\w-]*(/muse[\w-]*)?/eeg", re.IGNORECASE)
_NO_EEG = ["", "", "", ""]


def find_packet_format(rows: list[list[str]]) -> tuple[str, int, Callable[[list[str]], list[str]]] | None:
    """The format's name, the lines before its data, and the function that reshapes a row."""
    for number, row in enumerate(rows):
        names = list(map(_plain, row))
        if {"timestamp", "packettype", "data"} <= set(names):
            time, kind, data = [names.index(name) for name in ("timestamp", "packettype", "data")]
            return "Muse Direct packets", number + 1, partial(_muse_direct_row, time, kind, data)
    if any(len(row) > 5 and _EEG_PATH.fullmatch(row[1].strip()) for row in rows):
        return "muse-player", 0, _muse_player_row
    if sum(len(row) > 2 and row[1].strip().startswith("/muse/") for row in rows) > len(rows) / 2:
        return "muse-player", 0, _muse_player_row
    return None


@lru_cache(256)
def _plain(word: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", word).lower())


def _muse_player_row(row: list[str]) -> list[str]:
    if len(row) < 3:
        return []
    path = row[1].strip()
    if _EEG_PATH.fullmatch(path):
        return [row[0], *row[2:6], ""] if len(row) >= 6 else [row[0], *row[2:]]
    if path.endswith("/eeg/dropped_samples"):
        return [row[0], *_NO_EEG, DROPPED_SAMPLES + row[2]]
    if path.endswith("/annotation"):
        return [row[0], *_NO_EEG, row[2].strip().strip("'")]
    if path.startswith("/Marker/") and _PATH.fullmatch(path):
        return [row[0], *_NO_EEG, path]
    return []


def _muse_direct_row(time: int, kind: int, data: int, row: list[str]) -> list[str]:
    if len(row) <= max(time, kind, data) or _plain(row[kind]) != "eeg":
        return []
    # The values share one quoted cell, unless a spreadsheet has spread them out.
    values = row[data].split(",") if row[data].count(",") > 2 else row[data:]
    return [row[time], *values[:4], ""] if len(values) >= 4 else [row[time], *values]
