"""One wearer's state as it travels between computers. docs/following.md describes it."""

import json
import math
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from monitor.alarm_event import Kind, Level
from monitor.alarms.checks import Check
from monitor.alarms.machine import Alarm
from monitor.montage import CHANNELS
from monitor.reading import Alertness, Reading, Sign, SignLevel, State, Thresholds
from monitor.runtime.about import About
from monitor.runtime.snapshot import CONNECTING, ENDED, NOT_MONITORING, Snapshot
from monitor.wording import printable

STREAM_TYPE = "FatigueMonitor"
VERSION = 1
_LONGEST_MESSAGE = 50_000
_LONGEST_TEXT = 400


@dataclass(frozen=True)
class StatusMessage:
    session_id: str
    snapshot: Snapshot
    host: str


def encode(session_id: str, snapshot: Snapshot) -> str:
    """The whole state each time, so that a follower who joins late still sees a standing alarm."""
    reading, about = snapshot.reading, snapshot.about
    alarm_fields = ("kind", "level", "reason", "raised_s", "announced_s", "active", "acknowledged")
    return json.dumps(
        {
            "version": VERSION,
            "session": session_id,
            "name": about.name,
            "source": about.source_name,
            "started": about.started and about.started.isoformat(),
            **{name: getattr(snapshot, name) for name in ("time_s", "state", "problem", "battery", "hop_s")},
            "paused_until_s": snapshot.paused_until_s,
            "thresholds": [snapshot.thresholds.caution, snapshot.thresholds.alarm],
            "check": snapshot.check and {"asked_s": snapshot.check.asked_s, "reason": snapshot.check.reason},
            "alarms": [{name: getattr(alarm, name) for name in alarm_fields} for alarm in snapshot.alarms],
            "reading": reading and _reading_as_json(reading),
        }
    )


def _reading_as_json(reading: Reading) -> dict[str, Any]:
    signs = {
        name: {"value": s.rounded, "level": s.level, "reason": s.reason, "title": s.title, "unit": s.unit}
        for name, s in reading.signs.items()
    }
    return reading.as_row() | reading.signs_as_json() | {"signs": signs, "calibration": reading.calibration}


def decode(text: str | bytes, host: str) -> StatusMessage:
    """Raises ValueError for anything but a sound message: anyone on the network may have sent it."""
    try:
        if len(text) > _LONGEST_MESSAGE or (found := json.loads(text))["version"] != VERSION:
            raise ValueError("it is of another version")
        reading, check = found["reading"] and _reading(found["reading"]), found["check"]
        if not reading and found["state"] not in (CONNECTING, NOT_MONITORING, ENDED):
            raise ValueError("its state is unknown")
        started = datetime.fromisoformat(found["started"]).astimezone() if found["started"] else None
        if started and not 2000 < started.year < 3000:
            raise ValueError("its start is impossible")
        source = _text(f"{found['source']} on {host}")
        snapshot = Snapshot(
            time_s=_number(found["time_s"]),
            state=str(reading.state) if reading else found["state"],
            reading=reading or None,
            problem=_text(found["problem"]),
            alarms=tuple({alarm.kind: alarm for alarm in map(_alarm, found["alarms"])}.values()),
            warnings=(),
            thresholds=Thresholds(*found["thresholds"]),
            hop_s=_number(found["hop_s"]),
            forest_hop_s=_number(found["hop_s"]),
            battery=_optional(found["battery"], 100),
            check=Check(_number(check["asked_s"]), _text(check["reason"])) if check else None,
            paused_until_s=_optional(found["paused_until_s"]),
            about=About(name=_text(found["name"]), source_name=source, started=started),
        )
        return StatusMessage(_text(found["session"]), snapshot, host)
    except (LookupError, TypeError, AttributeError, OverflowError, RecursionError, OSError) as error:
        raise ValueError("a part is missing or damaged") from error


def _reading(found: dict[str, Any]) -> Reading:
    quality = tuple(found[f"quality_{name}"] for name in CHANNELS)
    if not {"good", "fair", "bad"}.issuperset(quality):
        raise ValueError("its contact quality is unknown")
    signs = {
        _text(name): Sign(
            _optional(sign["value"], math.inf, -math.inf),
            SignLevel(sign["level"]),
            *(_text(sign[part]) for part in ("reason", "title", "unit")),
        )
        for name, sign in found["signs"].items()
    }
    return Reading(
        *(_number(found["time_s"]), _optional(found["fatigue"], 1), State(found["state"])),
        *(bool(found["eyes_closed"]), quality, _number(found["calibration"], 1)),
        signs=signs,
        alertness=Alertness(found["alertness"]),
        reason=_text(found["reason"]),
    )


def _alarm(found: dict[str, Any]) -> Alarm:
    what = Kind(found["kind"]), Level(found["level"]), _text(found["reason"])
    when = _number(found["raised_s"]), _number(found["announced_s"])
    return Alarm(*what, *when, active=bool(found["active"]), acknowledged=bool(found["acknowledged"]))


def _text(value: Any) -> str:
    return printable(str(value)[:_LONGEST_TEXT])


def _number(value: Any, high: float = 1e8, low: float = 0.0) -> float:
    if not low <= value <= high:
        raise ValueError("a number is out of range")
    return float(value)


def _optional(value: Any, high: float = 1e8, low: float = 0.0) -> float | None:
    return None if value is None else _number(value, high, low)
