"""Finds the recordings among the files and folders that the user names."""

import logging
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError
from monitor.recordings.cogbeacon import is_cogbeacon, is_cogbeacon_session

RESULT_SUFFIX = ".scores.csv"
FAILURES_NAME = "failures.csv"

_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".zip", ".edf", ".bdf", ".xdf", ".xdfz", ".set", ".sqlite")
_COMPANIONS = ("study.csv", FAILURES_NAME, "readme.txt", "license.txt")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ArchiveFile:
    path: Path  # as the user would write it
    name: Path  # relative to the folder that all sources share, and so unique


def is_collection(path: Path) -> bool:
    """Whether `path` is a folder of recordings, as opposed to one recording."""
    try:
        return path.is_dir() and not is_cogbeacon_session(path)
    except OSError:
        return False  # reading it will say why


def find_sources(paths: Sequence[Path]) -> list[ArchiveFile]:
    """Files that are named are always taken. Folders are searched for the usual endings."""
    found: dict[Path, Path] = {}
    roots = []
    for path in paths:
        collection = is_collection(path)
        files = list(_search(path)) if collection else [path]
        if not files:
            hint = "Unpack eeg.tar.xz first." if is_cogbeacon(path) else "Name the files themselves."
            raise InputError(f"{path}: nothing in this folder ends in {' '.join(_SUFFIXES)}. {hint}")
        roots.append(_absolute(path) if collection else _absolute(path).parent)
        found |= {_absolute(file): file for file in files}
    try:
        root = Path(os.path.commonpath(roots))
    except ValueError as error:
        raise InputError("The recordings are on different drives. Score one drive at a time.") from error
    return [ArchiveFile(path, absolute.relative_to(root)) for absolute, path in found.items()]


def _absolute(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))  # a link keeps its own name


def _search(folder: Path) -> Iterator[Path]:
    if is_cogbeacon(folder):
        folder = folder / "eeg"
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        name = path.name.lower()
        if name.startswith(".") or name in _COMPANIONS or name.endswith(RESULT_SUFFIX):
            continue
        if not is_collection(path):
            if name.endswith(_SUFFIXES) or os.path.isdir(path):  # noqa: PTH112 (Path.is_dir can raise)
                yield path
            else:
                log.info("Passed over %s: name it to have it scored.", path)
        elif path.is_symlink():  # it may lead back to where it is
            log.info("Passed over the link %s: name it to have it scored.", path)
        else:
            yield from _search(path)
