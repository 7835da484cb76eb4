"""The chunks of an XDF file, one at a time. pyxdf would hold every stream in memory at once."""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from monitor.errors import InputError
from monitor.recordings.limits import MAX_BLOCK_BYTES, MAX_CHANNELS
from monitor.recordings.unpacking import Unpacked, unpack

MAGIC = b"XDF:"

_NUMBER_TYPES = {
    **{"float32": "<f4", "double64": "<f8"},
    **{"int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8"},
}
_READ_BYTES = 2**18
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")  # recorders write one every 10 s
_NO_SAMPLES = rb"(?:\x01\x00|\x04\x00{4}|\x08\x00{8})"
_EMPTY_CHUNKS = re.compile(
    rb"(?:(?:\x01[\x08\x0b\x0f]|\x04[\x08\x0b\x0f]\x00{3}|\x08[\x08\x0b\x0f]\x00{7})\x03\x00.{4}%b)++"
    % _NO_SAMPLES,
    re.DOTALL,
)
# Where reading can go on: after a boundary, or at what looks like the samples of a stream numbered under 256.
_RESTART = re.compile(
    re.escape(_BOUNDARY) + rb"|(?=(?:\x01.|\x04...\x00|\x08...\x00{5})\x03\x00.\x00{3}[\x01\x04\x08])",
    re.DOTALL,
)


class Tag(IntEnum):
    DAMAGE = -1  # not in the format: stands for bytes that were passed over
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


class DamagedChunkError(Exception):
    """This chunk cannot be trusted."""


@dataclass(frozen=True)
class Stream:
    name: str
    type: str
    channel_count: int
    nominal_hz: float
    number_type: str | None  # None for text
    labels: tuple[str, ...]
    unit: str
    source_id: str = ""


class _Cursor:
    """A place in a file that can look ahead, which a packed file cannot do by seeking."""

    def __init__(self, file: Unpacked) -> None:
        self._file = file
        self.held, self.at = b"", 0

    def has(self, size: int) -> bool:
        if self.at + size > len(self.held):
            self.held, self.at = self.held[self.at :] + self._file.read(max(size, _READ_BYTES)), 0
        return self.at + size <= len(self.held)

    def next_chunk(self) -> bytes | None:
        """From its tag on. None, without moving, if no whole chunk starts here."""
        width = self.held[self.at]
        if width not in (1, 4, 8) or not self.has(1 + width + 2):
            return None
        size = int.from_bytes(self.held[self.at + 1 : self.at + 1 + width], "little")
        tag = int.from_bytes(self.held[self.at + 1 + width : self.at + 3 + width], "little")
        if not (0 < tag < 256 and 6 <= size <= MAX_BLOCK_BYTES and self.has(1 + width + size)):
            return None
        start = self.at + 1 + width
        if tag != Tag.BOUNDARY and self.held.find(_BOUNDARY, start, start + size) >= 0:
            return None  # its length is wrong, and has swallowed later chunks
        self.at = start + size
        return self.held[start : self.at]

    def pass_damage(self) -> bool:
        """Whether there is anywhere to go on from."""
        self.at += 1
        while not (found := _RESTART.search(self.held, self.at)):
            self.at = max(self.at, len(self.held) - len(_BOUNDARY))
            if not self.has(len(self.held) - self.at + 1):
                return False
        self.at = found.end()
        return True


def read_chunks(path: Path) -> Iterator[tuple[int, int, bytes]]:
    """Each chunk's tag, stream number and content. Raises DamagedChunkError if the file ends in damage."""
    with unpack(path) as file:
        file.read(len(MAGIC))
        cursor = _Cursor(file)
        while cursor.has(1):
            if empty := _EMPTY_CHUNKS.match(cursor.held, cursor.at):  # a run of any length in one step
                cursor.at = empty.end()
            elif chunk := cursor.next_chunk():
                tag, stream = struct.unpack_from("<HI", chunk)
                yield tag, stream, chunk[2:] if tag == Tag.FILE_HEADER else chunk[6:]
            elif cursor.pass_damage():
                yield Tag.DAMAGE, 0, b""
            else:
                raise DamagedChunkError


def parse_xml(content: bytes) -> ElementTree.Element:
    text = content.decode(errors="replace")
    if "<!DOCTYPE" in text:  # entities could expand without bound
        raise InputError(
            "its XDF header declares a document type, as no recorder does. Use the original file."
        )
    try:
        return ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError) as error:
        raise DamagedChunkError from error


def parse_stream(content: bytes) -> Stream:
    info = parse_xml(content)
    try:
        count, nominal_hz = (
            int(info.findtext("channel_count", "")),
            float(info.findtext("nominal_srate", "0")),
        )
    except ValueError as error:
        raise DamagedChunkError from error
    if count < 1 or not 0 <= nominal_hz < math.inf:
        raise DamagedChunkError
    channels = info.findall("desc/channels/channel")[: min(count, MAX_CHANNELS + 1)]
    return Stream(
        name=info.findtext("name", "").strip(),
        type=info.findtext("type", "").strip(),
        channel_count=count,
        nominal_hz=nominal_hz,
        number_type=_NUMBER_TYPES.get(info.findtext("channel_format", "").strip()),
        labels=tuple(channel.findtext("label", "").strip() for channel in channels),
        unit=channels[0].findtext("unit", "") if channels else "",
        source_id=info.findtext("source_id", "").strip(),
    )


def parse_numbers(content: bytes, stream: Stream, last_time_s: float) -> tuple[np.ndarray, np.ndarray]:
    """Timestamps (n,) and values (n, channels). An unstamped sample is one period after the last."""
    number_type = np.dtype(stream.number_type)
    size = number_type.itemsize * stream.channel_count
    count, at = _parse_length(content, 0)
    if count * (size + 1) > len(content):
        raise DamagedChunkError
    if count == 0 and at == len(content):
        return np.empty(0), np.empty((0, stream.channel_count))
    raw = np.frombuffer(content, np.uint8)
    if len(content) - at == count * (size + 9):  # every sample has its timestamp
        rows = raw[at:].reshape(count, -1)
        if content[at :: size + 9].strip(b"\x08"):
            raise DamagedChunkError
        return rows[:, 1:9].copy().view("<f8").ravel(), rows[:, 9:].copy().view(number_type)
    times_s, values = [], []
    for _ in range(count):
        last_time_s, at = _parse_time(content, at, stream, last_time_s)
        times_s.append(last_time_s)
        values.append(content[at : at + size])
        at += size
    if at != len(content):
        raise DamagedChunkError
    return np.array(times_s), np.frombuffer(b"".join(values), number_type).reshape(count, -1)


def parse_texts(content: bytes, stream: Stream, last_time_s: float) -> list[tuple[float, list[str]]]:
    count, at = _parse_length(content, 0)
    samples = []
    for _ in range(count):
        last_time_s, at = _parse_time(content, at, stream, last_time_s)
        texts = []
        for _ in range(stream.channel_count):
            size, at = _parse_length(content, at)
            texts.append(content[at : at + size].decode(errors="replace"))
            at += size
        samples.append((last_time_s, texts))
    return samples


def _parse_length(content: bytes, at: int) -> tuple[int, int]:
    if at >= len(content) or content[at] not in (1, 4, 8):
        raise DamagedChunkError
    end = at + 1 + content[at]
    return int.from_bytes(content[at + 1 : end], "little"), end


def _parse_time(content: bytes, at: int, stream: Stream, last_time_s: float) -> tuple[float, int]:
    if at < len(content) and content[at] == 0:
        return last_time_s + (1 / stream.nominal_hz if stream.nominal_hz else 0), at + 1
    if at + 9 > len(content) or content[at] != 8:
        raise DamagedChunkError
    return struct.unpack_from("<d", content, at + 1)[0], at + 9
