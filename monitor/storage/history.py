"""The sessions recorded so far, found without reading their signal or their readings."""

import json
import logging
import sqlite3
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from monitor.errors import InputError
from monitor.storage.claims import is_claimed
from monitor.storage.last_setup import last_setup
from monitor.storage.profiles import list_profiles
from monitor.storage.roster import read_roster
from monitor.storage.session_files import sessions_folder
from monitor.storage.session_format import SUFFIX, address_of
from monitor.storage.session_tables import open_session, rows
from monitor.storage.settings import Settings

log = logging.getLogger(__name__)

_LONGEST_S = 14 * 24 * 3600
_NOT_LIVE = {"demo": "Demo (simulated)", "replay": "Replayed recording"}


@dataclass(frozen=True)
class PastSession:
    path: Path
    wearer: str | None  # None for a guest
    started: datetime
    duration_s: float  # up to the last reading, alarm or mark
    source: str
    kind: str  # "live", "demo" or "replay"
    recording: bool = False  # still

    @property
    def name(self) -> str:
        return self.wearer or _NOT_LIVE.get(self.kind) or self.source or self.path.stem


def describe_session(path: Path) -> PastSession:
    with open_session(path) as database:
        meta = {key: json.loads(value) for key, value in rows(database, "meta", "key value")}
        last_times = [
            float(time_s)
            for table in ("readings", "alarms", "marks")
            for (time_s,) in database.execute(f"SELECT time_s FROM {table} ORDER BY rowid DESC LIMIT 1")
        ]
        if not all(0 <= time_s <= _LONGEST_S for time_s in last_times):
            raise ValueError("a time is out of range")
        started = datetime.fromisoformat(meta["started"])
        return PastSession(
            path,
            str(meta["wearer"]) if meta.get("wearer") else None,
            started if started.tzinfo else started.astimezone(),
            max(last_times, default=0.0),
            str(meta.get("source", "")),
            str(meta.get("source_kind", "live")),
            is_claimed(path),
        )


def attribute_session(path: Path, wearer: str) -> None:
    """Put a name to a session that was recorded without one, and has ended."""
    try:
        with closing(sqlite3.connect(address_of(path.resolve(), "rw"), uri=True)) as database, database:
            database.execute("UPDATE meta SET value = ? WHERE key = 'wearer'", (json.dumps(wearer),))
    except sqlite3.Error as error:
        raise InputError(f"{path} could not be filed under {wearer} ({error}). It stays unnamed.") from None


def session_folders(settings: Settings) -> list[Path]:
    """The chosen one, and the usual one, which holds what was recorded before another was chosen."""
    return list({f.resolve(): f for f in (sessions_folder(Settings()), sessions_folder(settings))}.values())


def session_files(*folders: Path) -> list[Path]:
    """Those in the folders, and one level below."""
    found = (path for folder in folders for depth in ("", "*/") for path in folder.glob(f"{depth}*{SUFFIX}"))
    return sorted({path.resolve(): path for path in found if path.is_file()}.values())


def find_sessions(*folders: Path) -> tuple[list[PastSession], list[str]]:
    """Oldest first; and why any other file could not be read."""
    sessions, problems = [], []
    for path in session_files(*folders):
        try:
            sessions.append(describe_session(path))
        except InputError as error:
            if not is_claimed(path):  # a session is an empty file until its first signal
                problems.append(str(error))
    return sorted(sessions, key=lambda session: session.started), problems


def list_sessions(settings: Settings, wearer: str | None = None) -> list[PastSession]:
    """Everyone's, or one wearer's; oldest first. A file that cannot be read is logged and left out."""
    sessions, problems = find_sessions(*session_folders(settings))
    for problem in problems:
        log.warning("%s", problem)
    return [session for session in sessions if wearer in (None, session.wearer)]


def known_wearers(sessions: Iterable[PastSession]) -> list[str]:
    """Those in these sessions, and those with a profile, a place on the roster or the last set-up."""
    names = {last_setup().wearer, *(s.wearer for s in sessions), *(each.name for each in list_profiles())}
    with suppress(InputError):
        names.update(read_roster().values())
    return sorted(filter(None, names), key=lambda name: (name.casefold(), name))
