"""Reads what `OpenMuse record` saves: an Athena's Bluetooth packets in hex, which muselsl decodes."""

import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import numpy as np

from monitor.errors import InputError
from monitor.recordings import sensors
from monitor.recordings.limits import MAX_TEXT_LINES
from monitor.recordings.text.layout import Layout
from monitor.recordings.text.lines import read_batches
from monitor.recordings.text.markers import Mark
from monitor.recordings.text.packets import DROPPED_SAMPLES
from monitor.recordings.text.rows import Block
from monitor.recordings.text.time_column import TimeColumn

_LINE = re.compile(
    r'"?(\d[\dT :.+Z-]{8,40}\w)["\s,;]+273e[0-9a-f-]{32}["\s,;]+((?:[0-9a-f]{2})+)["\s,;]*', re.IGNORECASE
)
_TIME = TimeColumn(0, "date")
LAYOUT = Layout("OpenMuse raw Athena packets", "\t", 0, 3, range(4), time=_TIME)


def is_openmuse(lines: list[str]) -> bool:
    return any(map(_LINE.fullmatch, lines[:20]))


class OpenMuseReader:
    """One pass over a file, as RowReader makes over a table."""

    def __init__(self, path: Path, with_sensors: bool = False) -> None:
        self._path, self._with_sensors = path, with_sensors
        self._athena = _import_decoder()
        self._recent: deque[bytes] = deque(maxlen=64)
        self._last_index: int | None = None
        self._unreadable = self._repeated = 0

    def blocks(self) -> Iterator[Block]:
        any_eeg = False
        for batch in read_batches(self._path):
            block = self._decode(batch.lines)
            any_eeg |= len(block.samples) > 0
            if self._unreadable > MAX_TEXT_LINES:
                raise InputError(f"over {MAX_TEXT_LINES:,} of its lines are not packets. Remove them.")
            yield block
        if not any_eeg:
            raise InputError(
                "it holds OpenMuse's raw packets, but none with an Athena's EEG. Record again with a preset "
                "that includes EEG, such as p1041."
            )

    def notes(self) -> list[str]:
        counts = {"Lines that are not whole packets": self._unreadable, "Repeated packets": self._repeated}
        return [f"{what} are dropped: {count:,}." for what, count in counts.items() if count]

    def _decode(self, lines: list[str]) -> Block:
        samples: list[np.ndarray] = []
        stamps: list[str] = []
        marks, motion, motion_rows = [], [], []
        for stamp, tag, number, payload in self._sensor_blocks(lines):
            kind, channels, count, _, size, _ = self._athena.get_sensor_config(tag)
            if len(payload) < size:
                self._unreadable += 1
            elif kind == "eeg":
                if lost := self._blocks_lost_before(number) * count:
                    marks.append(Mark(len(samples), 0, f"{DROPPED_SAMPLES}{lost}", False, np.nan))
                samples += list(self._athena.decode_eeg(payload, channels, count)[:4].T)
                stamps += [stamp] * count
            elif kind == "acc_gyro" and self._with_sensors:
                motion += list(np.vstack([*self._athena.decode_acc_gyro(payload, count), [np.nan] * count]).T)
                motion_rows += [len(samples)] * count
        extras = None
        if self._with_sensors:
            values = np.reshape(motion, (-1, sensors.SENSOR_COLUMNS))
            extras = sensors.lay_out(len(samples), np.array(motion_rows, int), values)
        return Block(np.array(samples, float).reshape(-1, 4), _TIME.read(stamps, "."), marks, None, extras)

    def _sensor_blocks(self, lines: list[str]) -> Iterator[tuple[str, int, int, bytes]]:
        for line in filter(str.strip, lines):
            match = _LINE.fullmatch(line)
            packets = self._athena.split_packets(bytes.fromhex(match[2])) if match else []
            self._unreadable += not packets
            for packet in packets:
                if packet in self._recent:
                    self._repeated += 1
                elif match:
                    self._recent.append(packet)
                    for tag, number, payload in self._athena.iter_sensor_blocks(packet):
                        yield match[1], tag, number, payload

    def _blocks_lost_before(self, number: int) -> int:
        """The count has one byte. A leap of over half of it is left to the timestamps."""
        lost = 0 if self._last_index is None else (number - self._last_index - 1) % 256
        self._last_index = number
        return lost if lost < 128 else 0


def _import_decoder() -> ModuleType:
    try:
        from muselsl import athena
    except (ImportError, RuntimeError) as error:  # muselsl loads liblsl, which some systems lack
        raise InputError(
            f"it holds OpenMuse's raw Athena packets, and muselsl, which decodes them, did not load "
            f"({error}). Run `fatigue-monitor doctor`, or record OpenMuse's stream as XDF instead."
        ) from error
    return athena
