"""A session file's tables, read by name and trusting nothing in them. The file is never changed."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from monitor.errors import InputError
from monitor.storage import session_format as layout

_MAX_VALUE_BYTES = 4_000_000


@contextmanager
def open_session(path: Path) -> Iterator[sqlite3.Connection]:
    """Any fault met inside the block becomes an InputError that names the file."""
    # A journal left by a crash can only be rolled back through a writable connection.
    mode = "rw" if Path(f"{path}-journal").exists() else "ro"
    try:
        # A generator of chunks may be closed by another thread than the one that read it.
        address = layout.address_of(path.resolve(), mode)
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
    for table in layout.REQUIRED_TABLES:
        if not _columns(database, table):
            raise ValueError(f"table {table} is missing or altered")


def _columns(database: sqlite3.Connection, table: str) -> set[str]:
    """Empty if there is no such table."""
    found = database.execute(
        "SELECT sql FROM sqlite_master WHERE name = ? COLLATE NOCASE", (table,)
    ).fetchone()
    if found is None:
        return set()
    # A view, virtual table or computed column in its place could run for ever.
    if str(found[0]).startswith("CREATE TABLE"):
        columns = database.execute(f"PRAGMA table_xinfo({table})").fetchall()
        if not any(column[-1] or column[1].lower() == "rowid" for column in columns):
            return {column[1] for column in columns}
    raise ValueError(f"table {table} is missing or altered")


def rows(database: sqlite3.Connection, table: str, columns: str, page: int = 4096) -> Iterator[Any]:
    """The named `columns`, with None for any that the file is too old to have.

    A page at a time, so that a reader never locks out the app that is still recording.
    """
    present, last = _columns(database, table), 0
    chosen = ", ".join(name if name in present else "NULL" for name in columns.split())
    query = f"SELECT rowid, {chosen} FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT {page}"
    while present and (found := database.execute(query, (last,)).fetchall()):
        if found[-1][0] <= last:
            raise ValueError(f"table {table} is out of order")
        last = found[-1][0]
        yield from (row[1:] for row in found)
