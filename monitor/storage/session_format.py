"""The session file's layout, shared by its writer and reader. docs/sessions.md describes it."""

import os
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any
from urllib.parse import quote

from monitor.recording import Event

APPLICATION_ID = int.from_bytes(b"FtgM")
VERSION = 2
SUFFIX = ".sqlite"
MAX_BLOCK_SAMPLES = 16_384

# Tables and columns are found by name. One that an older file lacks reads as empty, so adding is safe.
TABLES = {
    "meta": "key TEXT PRIMARY KEY, value TEXT",
    "samples": "gap_s REAL, count INTEGER, microvolts BLOB, timestamps BLOB, motion BLOB",
    "readings": (
        "time_s REAL, fatigue REAL, state TEXT, eyes_closed INTEGER, quality TEXT, "
        "calibration REAL, blinks_per_min REAL, blink_duration_s REAL, "
        "alertness TEXT, reason TEXT, link_loss REAL, score_held INTEGER, double_blink_s REAL"
    ),
    "alarms": "time_s REAL, kind TEXT, status TEXT, level TEXT, reason TEXT",
    "marks": "time_s REAL, label TEXT",
    "controls": "time_s REAL, name TEXT, value TEXT",
    "signs": "time_s REAL, name TEXT, value REAL, level TEXT, reason TEXT",
    "sign_titles": "name TEXT PRIMARY KEY, title TEXT, unit TEXT",
    "checks": "time_s REAL, status TEXT, reason TEXT, latency_s REAL, how TEXT",
    "notes": "time_s REAL, text TEXT, kind TEXT",
    "markers": "time_s REAL, label TEXT",
    "battery": "time_s REAL, percent REAL",
}
REQUIRED_TABLES = ("meta", "samples", "readings", "alarms", "marks", "controls")  # those of format 1


@dataclass(frozen=True)
class Control:
    """A change that a replay must make at the same moment. docs/sessions.md lists the names."""

    time_s: float
    name: str
    value: Any = None


@dataclass(frozen=True)
class Marker(Event):
    """From another program's stream, where a plain Event is the wearer's own mark."""


def create_statement(table: str) -> str:
    return f"CREATE TABLE {table} ({TABLES[table]})"


def address_of(path: PurePath, mode: str) -> str:
    """SQLite's URI for an absolute path. It takes no host, so a network share goes in the path."""
    name = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{name if name.startswith('/') else '/' + name}?mode={mode}"
