"""Opens a plain, gzipped or zipped file as one stream of bytes, with bounds on what it unpacks to."""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import cast

from monitor.errors import InputError
from monitor.recordings.limits import MAX_BYTES_WITHOUT_EEG, MAX_FILE_BYTES, MAX_PACKING_RATIO

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, UnicodeDecodeError)


class Unpacked:
    def __init__(self, stream: BufferedIOBase, file: BufferedIOBase) -> None:
        self.position = 0
        self.cut_short = False  # the packed file ends early, as after a crash
        self.is_packed = stream is not file
        self._stream, self._file = stream, file

    def read(self, size: int) -> bytes:
        """`size` bytes, or fewer at the end."""
        pieces = []
        try:
            while size and not self.cut_short and (piece := self._stream.read1(size)):
                pieces.append(piece)
                size -= len(piece)
                self.position += len(piece)
        except EOFError:
            self.cut_short = True
        if self.is_packed:
            _check_size(self.position, self._file.tell())
        return b"".join(pieces)


@contextmanager
def unpack(path: Path) -> Iterator[Unpacked]:
    try:
        with path.open("rb") as file, ExitStack() as stack:
            start = file.peek(4)
            stream: BufferedIOBase = file
            _check_size(path.stat().st_size, path.stat().st_size)
            if start.startswith(_GZIP):
                stream = stack.enter_context(gzip.GzipFile(fileobj=file))
            elif start.startswith(_ZIP):
                stream = stack.enter_context(_only_member(file))
            yield Unpacked(stream, file)
    except _DAMAGE as error:
        raise InputError(f"the archive is damaged ({error}). Copy or export it again.") from error


def _only_member(file: BufferedIOBase) -> BufferedIOBase:
    try:
        archive = zipfile.ZipFile(file)
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise InputError("this is a spreadsheet or office document. Save it as CSV.")
        members = [
            member
            for member in archive.infolist()
            if member.file_size and not PurePosixPath(member.filename).name.startswith(".")
        ]
        members = [member for member in members if member.filename.lower().endswith(".csv")] or members
        if len(members) != 1:
            raise InputError(f"the archive holds {len(members)} files, not one. Unzip it and choose one.")
        _check_size(members[0].file_size, members[0].compress_size)
        return cast(BufferedIOBase, archive.open(members[0]))
    except RuntimeError as error:  # how zipfile reports both a password and an unknown method
        raise InputError("the archive is encrypted or packed in an unusual way. Unzip it first.") from error


def _check_size(unpacked: int, packed: int) -> None:
    if unpacked > max(MAX_BYTES_WITHOUT_EEG, MAX_PACKING_RATIO * packed):
        raise InputError(
            f"it unpacks to over {MAX_PACKING_RATIO} times its size, the limit, which EEG never does. "
            "If you trust it, unpack it yourself."
        )
    if unpacked > MAX_FILE_BYTES:
        raise InputError(f"it is over the limit of {MAX_FILE_BYTES >> 30} GB. Split it into shorter files.")
