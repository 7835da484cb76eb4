"""The session file's layout, shared by its writer and reader. docs/sessions.md describes it."""

from dataclasses import dataclass
from typing import Any

APPLICATION_ID = int.from_bytes(b"FtgM")
VERSION = 1
SUFFIX = ".sqlite"
MAX_BLOCK_SAMPLES = 16_384

TABLES = {
    "meta": "key TEXT PRIMARY KEY, value TEXT",
    "samples": "gap_s REAL, count INTEGER, microvolts BLOB, timestamps BLOB",
    "readings": (
        "time_s REAL, fatigue REAL, state TEXT, eyes_closed INTEGER, quality TEXT, "
        "calibration REAL, blinks_per_min REAL, blink_duration_s REAL"
    ),
    "alarms": "time_s REAL, kind TEXT, status TEXT, level TEXT, reason TEXT",
    "marks": "time_s REAL, label TEXT",
    "controls": "time_s REAL, name TEXT, value TEXT",
}


@dataclass(frozen=True)
class Control:
    """A change to the pipeline between two samples: `recalibrate`, `thresholds` or `baseline`."""

    time_s: float
    name: str
    value: Any = None


def create_statement(table: str) -> str:
    return f"CREATE TABLE {table} ({TABLES[table]})"
