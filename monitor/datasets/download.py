"""Fetches the CogBeacon archives. A file gets its name only once it is whole."""

import logging
import lzma
import re
import secrets
import shutil
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pooch import HTTPDownloader
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TransferSpeedColumn

from monitor.atomic import new_file
from monitor.errors import InputError
from monitor.recordings.limits import MAX_BLOCK_BYTES, MAX_PACKING_RATIO

COGBEACON_URL = "https://github.com/MikeMpapa/CogBeacon-MultiModal_Dataset_for_Cognitive_Fatigue/raw/HEAD"
SIGNALS, LABELS = "eeg.tar.xz", "fatigue_self_report.tar.xz"

_TIMEOUT_S = 30
_CHUNK_BYTES = 1 << 16
_SESSION = r"(?:^|/)(user_\w+)"
_CONTENTS = {SIGNALS: re.compile(_SESSION + r"/(\d+_\d+)\Z"), LABELS: re.compile(_SESSION + r"\.csv\Z")}

log = logging.getLogger(__name__)


def fetch_cogbeacon(folder: Path, url: str = COGBEACON_URL, *, overwrite: bool = False) -> None:
    """Puts both archives in `folder`. A whole one is not fetched again; a damaged one needs `overwrite`."""
    if not re.match(r"https?://[^/]", url):
        raise InputError(f"{url!r} is not a web address. Give one that starts with https:// or http://.")
    with _writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name in (LABELS, SIGNALS):  # the small one first, to find a wrong address soon
            if not _is_already_there(folder / name, overwrite):
                _download(f"{url.rstrip('/')}/{name}", folder / name)


def extract_sessions(folder: Path) -> None:
    """Unpacks the rounds to `folder/eeg/<session>/`, where `replay` reads them, unless `eeg` exists."""
    target = folder / "eeg"
    if target.exists():
        return
    log.info("Unpacking %s", folder / SIGNALS)
    with (
        _writing_to(folder),
        _scratch_in(folder) as scratch,
        tarfile.open(folder / SIGNALS, "r|xz") as archive,
    ):
        unpacked = scratch / target.name
        for member in archive:
            # Only the matched names make the path, so no member can be written elsewhere.
            match = _CONTENTS[SIGNALS].search(member.name)
            if match and member.isreg() and (content := archive.extractfile(member)):
                (unpacked / match[1]).mkdir(parents=True, exist_ok=True)
                with (unpacked / match[1] / match[2]).open("wb") as file:
                    shutil.copyfileobj(content, file)
        unpacked.rename(target)


def _is_already_there(path: Path, overwrite: bool) -> bool:
    if not path.exists():
        return False
    with path.open("rb") as file:
        defect = _defect(file, path.name)
    if defect is None:
        log.info("%s is already here.", path)
    elif overwrite:
        log.warning("%s %s: fetching it again.", path, defect)
    else:
        raise InputError(f"{path} {defect}. Pass --overwrite to replace it, or choose another folder.")
    return defect is None


def _download(url: str, path: Path) -> None:
    log.info("Fetching %s", url)
    with new_file(path, overwrite=True) as unfinished, unfinished.open("rb+") as file:
        try:
            with _progress(path.name) as bar:
                HTTPDownloader(progressbar=bar, chunk_size=_CHUNK_BYTES, timeout=_TIMEOUT_S)(url, file, None)
        except (OSError, ValueError) as error:  # requests' errors are these too
            raise InputError(
                f"Cannot fetch {url}: {error}. No part of it was kept. Check the connection and free space "
                f"and try again, or download it yourself to {path}."
            ) from error
        if defect := _defect(file, path.name):
            raise InputError(
                f"What {url} sent {defect}, and was not kept. Try again, or give a mirror with --url."
            )


def _defect(file: IO[bytes], name: str) -> str | None:
    """What is wrong with an archive, if anything. No digest is published, but xz has checksums."""
    allowance = MAX_BLOCK_BYTES + MAX_PACKING_RATIO * file.seek(0, 2)
    file.seek(0)
    found, unpacked_bytes = False, 0
    try:
        with lzma.open(file) as stream, tarfile.open(fileobj=stream, mode="r|") as archive:
            for member in archive:
                unpacked_bytes += member.size + tarfile.BLOCKSIZE
                if unpacked_bytes > allowance:
                    return "unpacks to far more than EEG does"
                found |= member.isreg() and bool(_CONTENTS[name].search(member.name))
            while stream.read(_CHUNK_BYTES):  # the last checksum follows the end of the tar
                pass
    except (tarfile.TarError, lzma.LZMAError, EOFError):
        return "is not a whole .tar.xz archive"
    return None if found else "holds no CogBeacon session"


@contextmanager
def _scratch_in(folder: Path) -> Iterator[Path]:
    """Not tempfile's: on Windows that retries for ever in a folder that it may not write to."""
    scratch = folder / f".unpacking-{secrets.token_hex(4)}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot keep the data set in {folder}: {error.strerror or error}. "
            "Free some space, or choose another folder with --to."
        ) from error


class _Bar:
    """A rich progress bar with the methods that pooch calls."""

    def __init__(self, progress: Progress, name: str) -> None:
        self._progress, self._task = progress, progress.add_task(name, total=None)
        self.total = 0

    def update(self, count: int) -> None:
        self._progress.update(self._task, total=self.total or None, advance=count)

    def reset(self) -> None:
        if self.total:  # pooch goes on to count the total afresh, if the server gave one
            self._progress.update(self._task, completed=0)

    def close(self) -> None:
        self._progress.refresh()


@contextmanager
def _progress(name: str) -> Iterator[_Bar]:
    columns = (TextColumn("{task.description}"), BarColumn(), DownloadColumn(), TransferSpeedColumn())
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as progress:
        yield _Bar(progress, name)
