"""Decodes a text file into batches of lines, whatever its encoding and line ends."""

import codecs
import io
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from monitor.errors import InputError
from monitor.recordings.limits import MAX_LINE_CHARACTERS
from monitor.recordings.unpacking import unpack

_BATCH_BYTES = 2**18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Batch:
    first_line: int  # counted from 1
    lines: list[str]
    size: int  # bytes
    unfinished: bool = False  # this is the file's last line, and it has no line end
    cut_short: bool = False  # the archive around the text ends early


def encoding_of(start: bytes) -> str:
    """Numbers are ASCII in every code page, so only the wide encodings need telling from UTF-8."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:200:2], start[1:200:2]
    if 2 * odd.count(0) > len(odd) and 0 not in even:
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 0 not in odd:
        return "utf-16-be"
    return "utf-8-sig"


def decode(content: bytes) -> str:
    return _decoder(content).decode(content, final=True)


def read_batches(path: Path) -> Generator[Batch, None, None]:
    with unpack(path) as stream:
        raw = stream.read(_BATCH_BYTES)
        decoder = _decoder(raw)
        number, rest = 1, ""
        while True:
            # A crash leaves NULs at the end, and joining files leaves byte-order marks inside.
            text = decoder.decode(raw, final=not raw).replace("\0", "").replace("\ufeff", "")
            lines = (rest + text).split("\n")
            longest = max(lines, key=len)
            if len(longest) > MAX_LINE_CHARACTERS:
                raise InputError(
                    f"line {number + lines.index(longest)} is over the limit of {MAX_LINE_CHARACTERS:,} "
                    "characters. Save the recording as a table with one sample on each line."
                )
            rest = lines.pop()
            if not raw:
                yield Batch(number, [*lines, rest], 0, unfinished=bool(rest), cut_short=stream.cut_short)
                return
            yield Batch(number, lines, len(raw))
            number += len(lines)
            raw = stream.read(_BATCH_BYTES)


def first_lines(path: Path) -> list[str]:
    """Enough of a table to learn its layout from."""
    with closing(read_batches(path)) as batches:
        return [line for batch in islice(batches, 3) for line in batch.lines]


def _decoder(start: bytes) -> io.IncrementalNewlineDecoder:
    decoder = codecs.getincrementaldecoder(encoding_of(start))(errors="replace")
    return io.IncrementalNewlineDecoder(decoder, translate=True)
