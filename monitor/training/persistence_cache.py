"""Keeps TP0 and TP1 on disk, because they are nearly all of the cost of measuring a recording.

The key is the content of one channel's window. So the values outlive changes to contact rules, baselines,
models and hops, and an interrupted run resumes.
"""

import hashlib
import logging
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from monitor.features.measurement import Meter
from monitor.features.persistence import total_persistence
from monitor.paths import cache_dir

_FILE_NAME = "persistence-1.sqlite"  # raise the number when the kernel gives other values for a window
_WRITE_EVERY = 200  # values; a few seconds of work
_LONGEST_WAIT_S = 60.0  # for another process's write

log = logging.getLogger(__name__)


class PersistenceCache:
    """A `Persistence` for one thread. Processes may share the file. If it fails, values are just computed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._unwritten: dict[bytes, tuple[float, float]] = {}
        self._database: sqlite3.Connection | None = None
        with self._or_do_without():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(mode=0o600)
            self._database = sqlite3.connect(path, timeout=_LONGEST_WAIT_S)
            self._database.execute("PRAGMA synchronous = NORMAL")
            self._database.execute(
                "CREATE TABLE IF NOT EXISTS totals (digest BLOB PRIMARY KEY, tp0, tp1) WITHOUT ROWID"
            )

    def __call__(self, signal: np.ndarray) -> tuple[float, float]:
        # Single precision, so that a difference in the filters' rounding is still the same window.
        digest = hashlib.blake2b(signal.astype("<f4").tobytes(), digest_size=16).digest()
        if known := self._unwritten.get(digest) or self._read(digest):
            return known
        totals = self._unwritten[digest] = total_persistence(signal)
        if len(self._unwritten) >= _WRITE_EVERY:
            self._write()
        return totals

    def close(self) -> None:
        self._write()
        if self._database:
            self._database.close()
            self._database = None

    def _read(self, digest: bytes) -> tuple[float, float] | None:
        if self._database:
            with self._or_do_without():
                rows = self._database.execute("SELECT tp0, tp1 FROM totals WHERE digest = ?", (digest,))
                return next(iter(rows.fetchall()), None)
        return None

    def _write(self) -> None:
        rows = [(digest, *totals) for digest, totals in self._unwritten.items()]
        self._unwritten.clear()
        if self._database and rows:
            with self._or_do_without(), self._database:
                self._database.executemany("INSERT OR IGNORE INTO totals VALUES (?, ?, ?)", rows)

    @contextmanager
    def _or_do_without(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            log.warning("Features are not cached: %s. Free some space, or delete %s.", error, self._path)
            if self._database:
                self._database.close()
            self._database = None


@contextmanager
def cached_meter(path: Path | None = None) -> Iterator[Meter]:
    """A meter for one recording, as in `Pipeline(meter=...)`. The file is by default in the app's cache."""
    with closing(PersistenceCache(path or cache_dir() / _FILE_NAME)) as cache:
        yield Meter(persistence=cache)
