"""Reads a session file, trusting nothing in it."""

import json
import math
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from monitor.alarm_event import AlarmEvent, Kind, Level, Status
from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.reading import Reading, State
from monitor.recording import Chunk, Event, Gap, Recording
from monitor.storage import session_format as layout
from monitor.storage.session_format import Control

FORMAT = "session"
_MAX_DURATION_S = 14 * 24 * 3600
_MAX_VALUE_BYTES = 4_000_000
_PAGE_ROWS = 64


@dataclass(frozen=True)
class SessionLog:
    """Everything in a session but its samples."""

    meta: dict[str, Any]
    readings: list[Reading]
    alarms: list[AlarmEvent]
    marks: list[Event]
    controls: list[Control]


def read_session(path: Path) -> Recording:
    with _open(path) as database:
        meta = _meta(database)
        rate_hz = _number(meta["rate_hz"], 1, 100_000)
        gaps, sample_count, lost_s = [], 0, 0.0
        for gap_s, count in _rows(database, "samples", "gap_s, count", 4096):
            if _number(gap_s):
                gaps.append(Gap(sample_count / rate_hz + lost_s, gap_s))
            sample_count += int(_number(count, 1, layout.MAX_BLOCK_SAMPLES))
            lost_s += gap_s
            _number(sample_count / rate_hz + lost_s)
        alarms = [Event(alarm.time_s, f"alarm:{alarm.kind} {alarm.status}") for alarm in _alarms(database)]
        return Recording(
            path=path,
            format=FORMAT,
            rate_hz=rate_hz,
            channels=CHANNELS,
            sample_count=sample_count,
            chunks=lambda: _chunks(path, sample_count),
            gaps=tuple(gaps),
            events=tuple(sorted(_marks(database) + alarms, key=lambda event: event.time_s)),
            notes=("The wearer was simulated.",) if meta.get("source_kind") == "demo" else (),
            started=datetime.fromisoformat(meta["started"]),
        )


def read_session_log(path: Path) -> SessionLog:
    with _open(path) as database:
        readings = [_reading(*row) for row in _rows(database, "readings", "*", 4096)]
        controls = [
            Control(_number(time_s), str(name), json.loads(value))
            for time_s, name, value in _rows(database, "controls")
        ]
        return SessionLog(_meta(database), readings, _alarms(database), _marks(database), controls)


@contextmanager
def _open(path: Path) -> Iterator[sqlite3.Connection]:
    # A journal left by a crash can only be rolled back through a writable connection.
    mode = "rw" if Path(f"{path}-journal").exists() else "ro"
    try:
        # A generator of chunks may be closed by another thread than the one that read it.
        address = f"{path.resolve().as_uri()}?mode={mode}"
        with closing(sqlite3.connect(address, uri=True, check_same_thread=False)) as database:
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _MAX_VALUE_BYTES)
            database.execute("PRAGMA trusted_schema = OFF")
            _check_layout(database, path)
            yield database
    except InputError:
        raise
    except (
        sqlite3.Error,
        zlib.error,
        ValueError,
        TypeError,
        KeyError,
        RecursionError,
        OverflowError,
    ) as error:
        raise InputError(
            f"{path}: not a readable session file ({str(error)[:120]}). "
            "Check the name; if the file is damaged, use another copy."
        ) from None


def _check_layout(database: sqlite3.Connection, path: Path) -> None:
    if database.execute("PRAGMA application_id").fetchone()[0] != layout.APPLICATION_ID:
        raise InputError(
            f"{path}: a database, but not a session. Choose a file that fatigue-monitor recorded."
        )
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version > layout.VERSION:
        raise InputError(f"{path}: session format {version} is newer than this app. Update fatigue-monitor.")
    # A view or computed column in a table's place could run for ever.
    found = dict(database.execute("SELECT name, sql FROM sqlite_master"))
    for table in layout.TABLES:
        if found.get(table) != layout.create_statement(table):
            raise ValueError(f"table {table} is missing or altered")


def _rows(
    database: sqlite3.Connection, table: str, columns: str = "*", page: int = _PAGE_ROWS
) -> Iterator[Any]:
    """A page at a time, so that a reader never locks out the app that is still recording."""
    last = 0
    query = f"SELECT rowid, {columns} FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT {page}"
    while rows := database.execute(query, (last,)).fetchall():
        if rows[-1][0] <= last:
            raise ValueError(f"table {table} is out of order")
        last = rows[-1][0]
        yield from (row[1:] for row in rows)


def _chunks(path: Path, sample_count: int) -> Iterator[Chunk]:
    with _open(path) as database:
        for gap_s, count, microvolts, timestamps in _rows(database, "samples"):
            if sample_count <= 0:  # the file has grown since it was opened
                return
            sample_count -= count
            yield Chunk(_unpack(microvolts, (count, len(CHANNELS))), gap_s, _unpack(timestamps, (count,)))


def _unpack(blob: bytes, shape: tuple[int, ...]) -> np.ndarray:
    inflater = zlib.decompressobj()
    raw = inflater.decompress(blob, 8 * math.prod(shape) + 1)
    if not inflater.eof:
        raise ValueError("a block of samples has the wrong length")
    return np.frombuffer(raw, "<f8").reshape(shape).astype(float)


def _number(value: Any, low: float = 0, high: float = _MAX_DURATION_S) -> float:
    if not low <= value <= high:
        raise ValueError(f"{value} is outside the limits {low} to {high}")
    return float(value)


def _meta(database: sqlite3.Connection) -> dict[str, Any]:
    return {key: json.loads(value) for key, value in _rows(database, "meta")}


def _marks(database: sqlite3.Connection) -> list[Event]:
    return [Event(_number(time_s), str(label)) for time_s, label in _rows(database, "marks")]


def _alarms(database: sqlite3.Connection) -> list[AlarmEvent]:
    return [
        AlarmEvent(_number(time_s), Kind(kind), Status(status), Level(level), str(reason))
        for time_s, kind, status, level, reason in _rows(database, "alarms")
    ]


def _reading(
    time_s: Any, fatigue: Any, state: Any, closed: Any, quality: Any, progress: Any, *blinks: Any
) -> Reading:
    grades = tuple(str(quality).split(","))
    if len(grades) != len(CHANNELS) or not {"good", "fair", "bad"}.issuperset(grades):
        raise ValueError("a reading has an unknown contact quality")
    score = None if fatigue is None else _number(fatigue, 0, 1)
    rate, duration_s = (None if value is None else _number(value) for value in blinks)
    return Reading(
        _number(time_s), score, State(state), bool(closed), grades, _number(progress), rate, duration_s
    )
