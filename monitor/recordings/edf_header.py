"""The header of an EDF or BDF file."""

import math
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from pathlib import Path

from monitor.errors import InputError
from monitor.recordings.limits import MAX_BLOCK_BYTES

# Each field is given for every signal in turn before the next field begins.
_SIGNAL_FIELDS = {
    **{"label": 16, "transducer": 80, "unit": 8, "physical_min": 8, "physical_max": 8},
    **{"digital_min": 8, "digital_max": 8, "filtering": 80, "samples": 8},
}


@dataclass(frozen=True)
class Signal:
    label: str
    transducer: str
    unit: str
    physical_range: tuple[float, float]
    digital_range: tuple[float, float]
    samples_per_record: int
    columns: slice  # its bytes within a record

    @property
    def holds_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


@dataclass(frozen=True)
class Header:
    sample_bytes: int  # 2 in EDF, 3 in BDF
    discontinuous: bool
    started: datetime | None
    record_s: float
    record_bytes: int
    record_count: int  # whole records really in the file
    cut_short: bool
    signals: tuple[Signal, ...]

    @property
    def size(self) -> int:
        return 256 * (len(self.signals) + 1)


def is_edf(start: bytes) -> bool:
    return start.startswith((b"0       ", b"\xffBIOSEMI")) and b"\n" not in start[:256]


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        fixed = file.read(256)
        signal_count = int(_number(fixed[252:256], "number of signals", minimum=1))
        table = file.read(256 * signal_count)
    if len(table) < 256 * signal_count:
        raise InputError("its EDF header is cut short. Copy or export the file again.")
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    signals = _read_signals(table, signal_count, sample_bytes)
    record_bytes = signals[-1].columns.stop
    if not 0 < record_bytes <= MAX_BLOCK_BYTES:
        raise InputError(
            f"its EDF header gives records of {record_bytes:,} bytes; the limit is {MAX_BLOCK_BYTES:,}. "
            "Export it again with records of 1 s."
        )
    present = (path.stat().st_size - len(fixed) - len(table)) // record_bytes
    stated = int(_number(fixed[236:244], "number of records"))  # -1 if the recorder never finished
    return Header(
        sample_bytes=sample_bytes,
        discontinuous=fixed[195:197] == b"+D",
        started=_start_time(fixed),
        record_s=_number(fixed[244:252], "record duration", minimum=1e-6),
        record_bytes=record_bytes,
        record_count=min(stated, present) if stated > 0 else present,
        cut_short=stated > present,
        signals=signals,
    )


def _read_signals(table: bytes, count: int, sample_bytes: int) -> tuple[Signal, ...]:
    starts = accumulate((width * count for width in _SIGNAL_FIELDS.values()), initial=0)
    places = list(zip(_SIGNAL_FIELDS.items(), starts, strict=False))
    signals, column = [], 0
    for index in range(count):
        raw = {name: table[at + index * width : at + (index + 1) * width] for (name, width), at in places}
        samples = int(_number(raw["samples"], "samples per record", minimum=0))
        low, high, digital_low, digital_high = (
            _number(raw[f"{kind}_{end}"], f"{kind} range")
            for kind in ("physical", "digital")
            for end in ("min", "max")
        )
        columns = slice(column, column + samples * sample_bytes)
        texts = (_text(raw["label"]), _text(raw["transducer"]), _text(raw["unit"]))
        signals.append(Signal(*texts, (low, high), (digital_low, digital_high), samples, columns))
        column = columns.stop
    return tuple(signals)


def _text(field: bytes) -> str:
    try:
        return field.decode().strip(" \0")
    except UnicodeDecodeError:
        return field.decode("latin-1").strip(" \0")


def _number(field: bytes, name: str, minimum: float = -1e12) -> float:
    try:
        value = float(_text(field).replace(",", "."))
    except ValueError:
        value = math.nan
    if not minimum <= value <= 1e12:
        raise InputError(
            f"its EDF header is damaged: the {name} is {_text(field)!r}. Copy or export the file again."
        )
    return value


def _start_time(fixed: bytes) -> datetime | None:
    if fixed[88:].startswith(b"Startdate X"):  # withheld on purpose
        return None
    try:
        return datetime.strptime(_text(fixed[168:184]), "%d.%m.%y%H.%M.%S")
    except ValueError:
        return None
