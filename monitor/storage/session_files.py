"""Where session files go, and what they are called."""

import os
import secrets
from datetime import datetime
from pathlib import Path

from monitor.errors import InputError
from monitor.paths import data_dir
from monitor.storage.session_format import SUFFIX
from monitor.storage.settings import Settings
from monitor.storage.small_files import file_stem


def sessions_folder(settings: Settings) -> Path:
    chosen = settings["session.folder"]
    return Path(chosen).expanduser() if chosen else data_dir() / "sessions"


def writable_sessions_folder(settings: Settings) -> Path:
    folder = sessions_folder(settings)
    probe = folder / f".{secrets.token_hex(4)}"  # on Windows, tempfile retries for ever in such a folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(
            f"{folder}: not a writable folder ({error.strerror}). Choose another, or pass --no-record."
        ) from None
    return folder


def free_session_path(settings: Settings, started: datetime, who: str) -> Path:
    stem = f"{started:%Y-%m-%d_%H%M%S}_{file_stem(who)}"
    path, copies = sessions_folder(settings) / f"{stem}{SUFFIX}", 1
    while os.path.lexists(path):
        copies += 1
        path = path.with_name(f"{stem}_{copies}{SUFFIX}")
    return path
