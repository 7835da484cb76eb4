"""Reads a session of any format, as a recording or as a log of what happened."""

import json
import math
import sqlite3
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from monitor.alarm_event import AlarmEvent, CheckEvent, CheckStatus, Kind, Level, Note, Status
from monitor.montage import CHANNELS
from monitor.reading import Alertness, Reading, Sign, SignLevel, State
from monitor.recording import MOTION_AXES, Chunk, Event, Gap, Recording
from monitor.storage import session_format as layout
from monitor.storage.session_format import Control
from monitor.storage.session_migration import settings_changes, with_signs
from monitor.storage.session_tables import open_session, rows

FORMAT = "session"
_MAX_DURATION_S = 14 * 24 * 3600
_BLOCKS_A_PAGE = 64


@dataclass(frozen=True)
class SessionLog:
    """Everything in a session but its samples."""

    meta: dict[str, Any]
    readings: list[Reading]
    alarms: list[AlarmEvent]
    marks: list[Event]
    controls: list[Control]
    checks: list[CheckEvent] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    markers: list[Event] = field(default_factory=list)  # from another program's stream
    battery: list[tuple[float, float]] = field(default_factory=list)  # time, per cent
    version: int = layout.VERSION  # of the file


def read_session(path: Path) -> Recording:
    with open_session(path) as database:
        meta = _meta(database)
        rate_hz = _number(meta["rate_hz"], 1, 100_000)
        gaps, sample_count, lost_s = [], 0, 0.0
        for gap_s, count in rows(database, "samples", "gap_s count"):
            if _number(gap_s):
                gaps.append(Gap(sample_count / rate_hz + lost_s, gap_s))
            sample_count += int(_number(count, 1, layout.MAX_BLOCK_SAMPLES))
            lost_s += gap_s
            _number(sample_count / rate_hz + lost_s)
        alarms = [Event(alarm.time_s, f"alarm:{alarm.kind} {alarm.status}") for alarm in _alarms(database)]
        checks = [Event(check.time_s, f"check:{check.status}") for check in _checks(database)]
        notes = [Event(note.time_s, f"note:{note.text}") for note in _notes(database)]
        events = _events(database, "marks") + _events(database, "markers") + alarms + checks + notes
        return Recording(
            path=path,
            format=FORMAT,
            rate_hz=rate_hz,
            channels=CHANNELS,
            sample_count=sample_count,
            chunks=lambda: _chunks(path, sample_count),
            gaps=tuple(gaps),
            events=tuple(sorted(events, key=lambda event: event.time_s)),
            notes=("The wearer was simulated.",) if meta.get("source_kind") == "demo" else (),
            started=datetime.fromisoformat(meta["started"]),
        )


def read_session_log(path: Path, readings: bool = True) -> SessionLog:
    """Without `readings` it is quick, however long the session."""
    with open_session(path) as database:
        meta = _meta(database)
        controls = [
            Control(_number(time_s), str(name), json.loads(value))
            for time_s, name, value in rows(database, "controls", "time_s name value")
        ]
        return SessionLog(
            meta,
            list(_readings(database)) if readings else [],
            _alarms(database),
            _events(database, "marks"),
            sorted(controls + settings_changes(meta), key=lambda control: control.time_s),
            _checks(database),
            _notes(database),
            _events(database, "markers"),
            [
                (_number(t), _number(level, 0, 100))
                for t, level in rows(database, "battery", "time_s percent")
            ],
            database.execute("PRAGMA user_version").fetchone()[0],
        )


def _chunks(path: Path, sample_count: int) -> Iterator[Chunk]:
    with open_session(path) as database:
        blocks = rows(database, "samples", "gap_s count microvolts timestamps motion", _BLOCKS_A_PAGE)
        for gap_s, count, microvolts, timestamps, motion in blocks:
            if sample_count <= 0:  # the file has grown since it was opened
                return
            sample_count -= count
            moves = None if motion is None else _unpack(motion, (count, len(MOTION_AXES)))
            yield Chunk(
                _unpack(microvolts, (count, len(CHANNELS))), gap_s, _unpack(timestamps, (count,)), moves
            )


def _unpack(blob: bytes, shape: tuple[int, ...]) -> np.ndarray:
    inflater = zlib.decompressobj()
    raw = inflater.decompress(blob, 8 * math.prod(shape) + 1)
    if not inflater.eof:
        raise ValueError("a block of samples has the wrong length")
    return np.frombuffer(raw, "<f8").reshape(shape).astype(float)


def _number(value: Any, low: float = 0, high: float = _MAX_DURATION_S) -> float:
    if not low <= value <= high:
        raise ValueError(f"{value} is outside the limits {low} to {high}")
    return float(value)


def _optional(value: Any, low: float = 0, high: float = _MAX_DURATION_S) -> float | None:
    return None if value is None else _number(value, low, high)


def _meta(database: sqlite3.Connection) -> dict[str, Any]:
    return {key: json.loads(value) for key, value in rows(database, "meta", "key value")}


def _events(database: sqlite3.Connection, table: str) -> list[Event]:
    return [Event(_number(time_s), str(label)) for time_s, label in rows(database, table, "time_s label")]


def _alarms(database: sqlite3.Connection) -> list[AlarmEvent]:
    return [
        AlarmEvent(_number(time_s), Kind(kind), Status(status), Level(level), str(reason))
        for time_s, kind, status, level, reason in rows(database, "alarms", "time_s kind status level reason")
    ]


def _checks(database: sqlite3.Connection) -> list[CheckEvent]:
    found = rows(database, "checks", "time_s status reason latency_s how")
    return [
        CheckEvent(_number(time_s), CheckStatus(status), str(reason), _optional(latency_s), str(how))
        for time_s, status, reason, latency_s, how in found
    ]


def _notes(database: sqlite3.Connection) -> list[Note]:
    return [
        Note(_number(time_s), str(text), Kind(kind) if kind else None)
        for time_s, text, kind in rows(database, "notes", "time_s text kind")
    ]


def _signs(database: sqlite3.Connection) -> dict[float, dict[str, Sign]]:
    """By the time of their reading."""
    titles = {
        name: (str(title), str(unit))
        for name, title, unit in rows(database, "sign_titles", "name title unit")
    }
    signs: dict[float, dict[str, Sign]] = defaultdict(dict)
    for time_s, name, value, level, reason in rows(database, "signs", "time_s name value level reason"):
        words = sys.intern(reason), *titles.get(name, (name, ""))
        signs[time_s][sys.intern(name)] = Sign(
            _optional(value, -math.inf, math.inf), SignLevel(level), *words
        )
    return signs


def _readings(database: sqlite3.Connection) -> Iterator[Reading]:
    columns = (
        "time_s fatigue state eyes_closed quality calibration blinks_per_min blink_duration_s "
        "alertness reason link_loss score_held double_blink_s"
    )
    found = [
        dict(zip(columns.split(), values, strict=True)) for values in rows(database, "readings", columns)
    ]
    signs = _signs(database)  # second, so that in a growing file no reading is without its signs
    for row in found:
        grades = tuple(str(row["quality"]).split(","))
        if len(grades) != len(CHANNELS) or not {"good", "fair", "bad"}.issuperset(grades):
            raise ValueError("a reading has an unknown contact quality")
        reading = Reading(
            time_s=_number(row["time_s"]),
            fatigue=_optional(row["fatigue"], 0, 1),
            state=State(row["state"]),
            eyes_closed=bool(row["eyes_closed"]),
            quality=grades,
            calibration=_number(row["calibration"]),
            blinks_per_min=_optional(row["blinks_per_min"]),
            blink_duration_s=_optional(row["blink_duration_s"]),
            signs=signs.get(row["time_s"], {}),
            alertness=Alertness(row["alertness"] or Alertness.UNKNOWN),
            reason=str(row["reason"] or ""),
            link_loss=_number(row["link_loss"] or 0, 0, 1),
            score_held=bool(row["score_held"]),
            double_blink_s=_optional(row["double_blink_s"]),
        )
        yield with_signs(reading) if row["alertness"] is None else reading
