"""Tells every process of this user which sessions and wearers are in use, so that none is deleted.

A claim is a read lock on an empty SQLite file. That works on every system, and a crash releases it.
"""

import hashlib
import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from monitor.paths import data_dir


class Claim:
    """Never raises: monitoring matters more than the claim."""

    def __init__(self, session: Path | None, wearer: str | None) -> None:
        self._held: dict[Path, sqlite3.Connection] = {}
        for lock in (_lock_of(subject) for subject in (session, wearer) if subject):
            with suppress(OSError, sqlite3.Error):
                lock.parent.mkdir(parents=True, exist_ok=True)
                held = sqlite3.connect(lock, timeout=1, isolation_level=None, check_same_thread=False)
                self._held[lock] = held
                held.execute("BEGIN")
                held.execute("SELECT * FROM sqlite_master").fetchall()

    def close(self) -> None:
        while self._held:
            lock, held = self._held.popitem()
            held.close()
            if not _is_locked(lock):
                with suppress(OSError):
                    lock.unlink()


def is_claimed(subject: Path | str) -> bool:
    """Whether this session file is being recorded, or the wearer of this name is being monitored."""
    return _is_locked(_lock_of(subject))


def _lock_of(subject: Path | str) -> Path:
    key = (
        b"session " + os.fsencode(subject.resolve()) if isinstance(subject, Path) else ascii(subject).encode()
    )
    return data_dir() / "in-use" / hashlib.sha256(key).hexdigest()[:32]


def _is_locked(lock: Path) -> bool:
    if not lock.exists():
        return False
    try:
        with closing(sqlite3.connect(lock, timeout=0, isolation_level=None)) as probe:
            probe.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False
