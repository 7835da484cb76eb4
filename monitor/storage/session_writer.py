"""Writes a session file, one transaction at a time."""

import errno
import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from monitor.alarm_event import AlarmEvent
from monitor.errors import InputError
from monitor.reading import Reading
from monitor.recording import Chunk, Event
from monitor.storage import session_format as layout
from monitor.storage.session_format import Control

Entry = Chunk | Reading | AlarmEvent | Event | Control | dict[str, Any]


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
                database.execute(f"INSERT OR REPLACE INTO {table} VALUES ({','.join('?' * len(row))})", row)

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
        return sqlite3.connect(f"{self.path.resolve().as_uri()}?mode=rw", uri=True, isolation_level=None)


def _rows(entries: Sequence[Entry]) -> Iterator[tuple[str, tuple[Any, ...]]]:
    run: list[Chunk] = []
    for entry in entries:
        match entry:
            case Chunk():
                if entry.gap_s:
                    yield from _sample_rows(run)
                    run = []
                run.append(entry)
            case Reading():
                signs = entry.calibration, entry.blinks_per_min, entry.blink_duration_s
                score = entry.time_s, entry.fatigue, str(entry.state), int(entry.eyes_closed)
                yield "readings", (*score, ",".join(entry.quality), *signs)
            case AlarmEvent():
                yield (
                    "alarms",
                    (entry.time_s, *map(str, (entry.kind, entry.status, entry.level)), entry.reason),
                )
            case Event():
                yield "marks", (entry.time_s, entry.label)
            case Control():
                yield "controls", (entry.time_s, entry.name, json.dumps(entry.value))
            case dict():
                yield from (("meta", (key, json.dumps(value))) for key, value in entry.items())
    yield from _sample_rows(run)


def _sample_rows(run: list[Chunk]) -> Iterator[tuple[str, tuple[Any, ...]]]:
    if not run:
        return
    samples = np.concatenate([chunk.samples for chunk in run])
    stamps = np.concatenate(
        [
            np.full(len(chunk.samples), np.nan) if chunk.timestamps is None else chunk.timestamps
            for chunk in run
        ]
    )
    for start in range(0, len(samples), layout.MAX_BLOCK_SAMPLES):
        block = slice(start, start + layout.MAX_BLOCK_SAMPLES)
        gap_s = 0.0 if start else run[0].gap_s
        yield "samples", (gap_s, len(samples[block]), _pack(samples[block]), _pack(stamps[block]))


def _pack(values: np.ndarray) -> bytes:
    return zlib.compress(values.astype("<f8").tobytes(), 1)
