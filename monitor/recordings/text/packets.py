"""Formats with one packet of any sensor on each line. Each line is reshaped into a row of one table."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from functools import lru_cache, partial

from monitor.recordings import sensors
from monitor.recordings.text import cells

TIME, EEG, LABEL, COUNTER = 0, range(1, 5), 5, 6
SENSORS = range(7, 7 + sensors.SENSOR_COLUMNS)
WIDTH = SENSORS.stop
DROPPED_SAMPLES = "\0dropped "  # begins the label of a row that reports loss; no file's text has a NUL

_PATH = re.compile(r"[\w-]*(/[\w-]+)+")
_EEG_PATH = re.compile(r"([\w-]*(?:/[\w-]+)*)/eeg", re.IGNORECASE)
_TYPE_TAGS = re.compile(r",?[ifdhs]+")
_PETAL_FIELDS = 5  # before the values: a sample number, then Unix and LSL time as seconds and fraction
_NO_EEG = ["", "", "", ""]
_SENSOR_NAMES = {
    **dict.fromkeys(("acc", "accelerometer", "acceleration"), sensors.ACCELEROMETER),
    **dict.fromkeys(("gyro", "gyroscope"), sensors.GYROSCOPE),
    **dict.fromkeys(("batt", "battery"), sensors.BATTERY),
}


def find_packet_format(rows: list[list[str]]) -> tuple[str, int, Callable[[list[str]], list[str]]] | None:
    """The format's name, the lines before its data, and the function that reshapes a row."""
    for number, row in enumerate(rows):
        names = list(map(_plain, row))
        if {"timestamp", "packettype", "data"} <= set(names):
            time, kind, data = [names.index(name) for name in ("timestamp", "packettype", "data")]
            return "Muse Direct packets", number + 1, partial(_muse_direct_row, time, kind, data)
        if {"timestamp", "oscaddress", "oscdata"} <= set(names):
            places = [names.index(name) for name in ("timestamp", "oscaddress", "oscdata")]
            _, sender = next(iter(eeg_senders([_in_osc_order(places, row) for row in rows])), (1, ""))
            return "MuseLab", number + 1, partial(_muselab_row, places, sender)
    if senders := eeg_senders(rows):
        at, sender = senders[0]
        return "Petal" if "petal" in sender.lower() else "muse-player", 0, partial(_osc_row, at, sender)
    if sum(len(row) > 2 and row[1].strip().startswith("/muse/") for row in rows) > len(rows) / 2:
        return "muse-player", 0, partial(_osc_row, 1, "/muse")
    return None


def eeg_senders(rows: list[list[str]]) -> list[tuple[int, str]]:
    """The column and the prefix of each OSC address that carries EEG, the commonest first."""
    found = Counter(
        (at, match[1])
        for row in rows
        for at, cell in enumerate(row[:2])
        if (match := _EEG_PATH.fullmatch(cell.strip()))
        and sum(map(cells.is_number, _arguments(row[at + 1 :]))) >= len(EEG)
    )
    return [sender for sender, _ in found.most_common()]


@lru_cache(256)
def _plain(word: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", word).lower())


def _arguments(row: list[str]) -> list[str]:
    """The values share one cell, unless the program or a spreadsheet has spread them out."""
    if len(row) > 1 and _TYPE_TAGS.fullmatch(row[0].strip()):
        row = row[1:]
    if not row or "".join(row[1:]).strip() or cells.is_number(row[0]):
        return row
    text = row[0].strip("()[] ")
    return text.split() if " " in text and ", " not in text else text.split(",")


def _sensor_row(time: str, sensor: slice, values: list[str]) -> list[str]:
    return [time, *[""] * (SENSORS.start + sensor.start - 1), *values[: sensor.stop - sensor.start]]


def _osc_row(at: int, sender: str, row: list[str]) -> list[str]:
    if len(row) < at + 2:
        return []
    time, path = row[0] if at else "", row[at].strip()
    if path.endswith("/annotation"):
        text = row[at + 1 + (len(row) > at + 2 and bool(_TYPE_TAGS.fullmatch(row[at + 1].strip())))]
        return [time, *_NO_EEG, text.strip().strip("'")]
    if path.startswith("/Marker/") and _PATH.fullmatch(path):
        return [time, *_NO_EEG, path]
    topic = path.removeprefix(f"{sender}/").lower() if path.startswith(f"{sender}/") else ""
    if topic not in ("eeg", "eeg/dropped_samples", *_SENSOR_NAMES):
        return []
    values, counter = _arguments(row[at + 1 :]) or [""], ""
    if "petal" in sender.lower() or (topic == "eeg" and _has_petal_fields(values)):
        fields, values = values[:_PETAL_FIELDS], values[_PETAL_FIELDS:]
        counter = fields[0]
        time = time or f"{sum(cells.read_number(field, '.') for field in fields[1:3]):.6f}"
    if topic == "eeg":
        return [time, *values[:4], "", counter] if len(values) >= 4 else [time, *values]
    if topic == "eeg/dropped_samples":
        return [time, *_NO_EEG, DROPPED_SAMPLES + "".join(values[:1])]
    if _SENSOR_NAMES[topic] == sensors.BATTERY and len(values) > 1:  # muse-io's, in hundredths of a per cent
        values = [f"{cells.read_number(values[0], '.'):.0f}e-2"]
    return _sensor_row(time, _SENSOR_NAMES[topic], values)


def _in_osc_order(places: list[int], row: list[str]) -> list[str]:
    time, address, data = places
    if len(row) <= max(time, address, data):
        return []
    spread = data > max(time, address) and cells.is_number(row[data])
    return [row[time], row[address], *(row[data:] if spread else [row[data]])]


def _muselab_row(places: list[int], sender: str, row: list[str]) -> list[str]:
    return _osc_row(1, sender, _in_osc_order(places, row))


def _has_petal_fields(values: list[str]) -> bool:
    """Petal's address can be changed, but its second field is still a Unix time."""
    return len(values) >= _PETAL_FIELDS + len(EEG) and cells.read_number(values[1], ".") > 1e9


def _muse_direct_row(time: int, kind: int, data: int, row: list[str]) -> list[str]:
    if len(row) <= max(time, kind, data) or (name := _plain(row[kind])) not in ("eeg", *_SENSOR_NAMES):
        return []
    values = row[data].split(",") if row[data].count(",") > 1 else row[data:]
    if name != "eeg":
        return _sensor_row(row[time], _SENSOR_NAMES[name], values)
    return [row[time], *values[:4], ""] if len(values) >= 4 else [row[time], *values]
