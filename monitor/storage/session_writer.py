"""Writes a session file, one transaction at a time."""

import errno
import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from monitor.alarm_event import AlarmEvent, CheckEvent, Note
from monitor.errors import InputError
from monitor.reading import Reading
from monitor.recording import MOTION_AXES, Chunk, Event
from monitor.storage import session_format as layout
from monitor.storage.session_format import Control, Marker

Entry = Chunk | Reading | AlarmEvent | CheckEvent | Note | Event | Control | dict[str, Any]
Row = tuple[str, dict[str, Any]]  # a table, and values by column


class SessionWriter:
    """Uses a rollback journal rather than WAL, so that the one file is the whole session at every moment."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._claimed = False
        try:
            self._claim()
        except FileExistsError:
            raise InputError(
                f"{path}: that name is taken, and a file is never overwritten. Choose another with --session."
            ) from None
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT):  # a full disk must not stop monitoring
                raise InputError(
                    f"{path}: cannot be created ({error.strerror}). "
                    "Choose a writable place with --session, or pass --no-record."
                ) from None

    def write(self, entries: Sequence[Entry]) -> None:
        """Store all of `entries` or, raising OSError or sqlite3.Error, none."""
        self._claim()
        with closing(self._connect()) as database, database:
            database.execute("BEGIN IMMEDIATE")
            if not database.execute("PRAGMA user_version").fetchone()[0]:
                for table in layout.TABLES:
                    database.execute(layout.create_statement(table))
                database.execute(f"PRAGMA application_id = {layout.APPLICATION_ID}")
                database.execute(f"PRAGMA user_version = {layout.VERSION}")
            for table, row in _rows(entries):
                places = ", ".join(f":{column}" for column in row)
                database.execute(f"INSERT OR REPLACE INTO {table} ({', '.join(row)}) VALUES ({places})", row)

    def discard(self) -> None:
        """Remove the file, provided that it is the one this writer made."""
        if self._claimed:
            self.path.unlink(missing_ok=True)

    def _claim(self) -> None:
        if not self._claimed:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.path.touch(mode=0o600, exist_ok=False)
            self._claimed = True

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(layout.address_of(self.path.resolve(), "rw"), uri=True, isolation_level=None)


def _rows(entries: Sequence[Entry]) -> Iterator[Row]:
    run: list[Chunk] = []
    titles: dict[str, dict[str, str]] = {}
    for entry in entries:
        match entry:
            case Chunk():
                if entry.gap_s:
                    yield from _sample_rows(run)
                    run = []
                run.append(entry)
            case Reading():
                yield from _reading_rows(entry)
                titles |= {
                    name: {"title": sign.title, "unit": sign.unit} for name, sign in entry.signs.items()
                }
            case AlarmEvent():
                yield "alarms", asdict(entry)
            case CheckEvent():
                yield "checks", asdict(entry)
            case Note():
                yield "notes", asdict(entry) | {"text": _storable(entry.text)}
            case Event():
                table = "markers" if isinstance(entry, Marker) else "marks"
                yield table, {"time_s": entry.time_s, "label": _storable(entry.label)}
            case Control(name="battery"):
                yield "battery", {"time_s": entry.time_s, "percent": entry.value}
            case Control():
                yield (
                    "controls",
                    {"time_s": entry.time_s, "name": entry.name, "value": json.dumps(entry.value)},
                )
            case dict():
                yield from (
                    ("meta", {"key": key, "value": json.dumps(value)}) for key, value in entry.items()
                )
    yield from _sample_rows(run)
    yield from (("sign_titles", {"name": name, **words}) for name, words in titles.items())


def _storable(text: str) -> str:
    """Half of a surrogate pair, as a window can give, has no UTF-8."""
    return text.encode(errors="replace").decode()


def _reading_rows(reading: Reading) -> Iterator[Row]:
    columns = (column.split()[0] for column in layout.TABLES["readings"].split(","))
    row = {column: getattr(reading, column) for column in columns}
    yield "readings", row | {"quality": ",".join(reading.quality), "eyes_closed": int(reading.eyes_closed)}
    for name, sign in reading.signs.items():
        value = None if sign.value is None else float(sign.value)
        yield (
            "signs",
            {
                "time_s": reading.time_s,
                "name": name,
                "value": value,
                "level": sign.level,
                "reason": sign.reason,
            },
        )


def _sample_rows(run: list[Chunk]) -> Iterator[Row]:
    if not run:
        return

    def joined(name: str, *width: int) -> np.ndarray:
        arrays = ((getattr(chunk, name), len(chunk.samples)) for chunk in run)
        return np.concatenate(
            [np.full((n, *width), np.nan) if array is None else array for array, n in arrays]
        )

    samples, stamps = joined("samples"), joined("timestamps")
    motion = joined("motion", len(MOTION_AXES)) if any(chunk.motion is not None for chunk in run) else None
    for start in range(0, len(samples), layout.MAX_BLOCK_SAMPLES):
        block = slice(start, start + layout.MAX_BLOCK_SAMPLES)
        row = {
            "gap_s": 0.0 if start else run[0].gap_s,
            "count": len(samples[block]),
            "microvolts": _pack(samples[block]),
            "timestamps": _pack(stamps[block]),
            "motion": None if motion is None else _pack(motion[block]),
        }
        yield "samples", row


def _pack(values: np.ndarray) -> bytes:
    return zlib.compress(values.astype("<f8").tobytes(), 1)
