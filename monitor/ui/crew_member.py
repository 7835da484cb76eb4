"""One wearer of a crew, in the words and colours that a supervisor sees."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from monitor.alarm_event import Kind, Level
from monitor.reading import State
from monitor.runtime.fit import PLACES, electrodes_out
from monitor.runtime.snapshot import ENDED, NOT_MONITORING, PAUSED, Snapshot
from monitor.runtime.station import Station
from monitor.ui import theme
from monitor.ui.phrases import fit_words, joined
from monitor.wording import STATE_COLOURS, STATE_WORDS, printable, sentence, time_of_day

ASKED, FITTING, UNRESPONSIVE = "asked", "fitting", "unresponsive"
_ADDRESS = re.compile(r"(?:[0-9a-f]{2}[:-]){4}([0-9a-f]{2})[:-]([0-9a-f]{2})", re.IGNORECASE)
_LOUD = ("drowsy", NOT_MONITORING, "caution")
_ABSENT = "on the roster not found"
_COUNTED_AS = {
    UNRESPONSIVE: "unresponsive",
    **{"drowsy": "drowsy", ASKED: "being asked", NOT_MONITORING: "not monitored", "caution": "caution"},
    **{"poor_signal": "not judged", "unknown": "not judged", FITTING: "to check the fit", _ABSENT: _ABSENT},
    **{"connecting": "connecting", "calibrating": "calibrating", "no_sign": "with no sign"},
    **{PAUSED: "on a break", ENDED: "ended"},
}


@dataclass(frozen=True)
class Look:
    """All that a tile shows. It is painted again only when this changes."""

    name: str
    status: str  # a key of STATE_WORDS, or ASKED, FITTING or UNRESPONSIVE
    sign: str
    headline: str
    reason: str
    colour: str
    alarmed: bool = False  # by an alarm that still needs someone
    can_answer: bool = False
    battery: float | None = None
    last_alarm: str = ""

    @property
    def loud(self) -> bool:
        """Whether the whole tile takes the colour, so that a calm crew is a dark screen."""
        return self.alarmed or self.status in (ASKED, *_LOUD)

    @property
    def needs_a_look(self) -> bool:
        return self.loud or self.status in ("poor_signal", "unknown", FITTING)

    @property
    def spoken(self) -> str:
        battery = "" if self.battery is None else f"battery {self.battery:.0f}%"
        return " ".join(map(sentence, (self.name, self.headline, self.reason, battery, self.last_alarm)))


@dataclass(frozen=True)
class Member:
    look: Look
    snapshot: Snapshot | None = None  # None once their session has ended
    sessions: tuple[Any, ...] = ()  # what takes commands for them; the one in `snapshot` comes first
    station: Station | None = None  # None on another computer

    @property
    def key(self) -> object:
        return self.station.number if self.station else self.sessions[0]

    def answer(self) -> None:
        if self.look.can_answer:
            for session in self.sessions:
                session.answer("supervisor")

    def acknowledge(self) -> None:
        for session in self.sessions:
            session.acknowledge()


def member_at(station: Station, snapshots: Mapping[Any, Snapshot]) -> Member:
    name = station.wearer or short_name(station.headset)
    # During a handover there are two sessions, and the worse news must show.
    sessions = sorted((s for s in station.sessions if s in snapshots), key=lambda s: snapshots[s].rank)
    if not sessions:
        status = "connecting" if station.sessions else ENDED
        reason = "" if station.sessions else "Nobody is watched on this headset."
        words = theme.STATUS_SIGNS[status], STATE_WORDS[status], reason
        return Member(Look(name, status, *words, STATE_COLOURS[status]), station=station)
    snapshot = snapshots[sessions[0]]
    return Member(_look(name, snapshot, True, station.fit_checked), snapshot, tuple(sessions), station)


def remote_member(wearer: Any, snapshot: Snapshot) -> Member:
    return Member(
        _look(snapshot.about.wearer or short_name(snapshot.about.name), snapshot), snapshot, (wearer,)
    )


def short_name(headset: str) -> str:
    """A Muse is labelled with the end of its Bluetooth address."""
    address = _ADDRESS.search(headset)
    return f"Muse-{''.join(address.groups()).upper()}" if address else printable(headset)


def crew_words(members: Sequence[Member], absent: Sequence[str] = ()) -> str:
    """The worst first, because the end of the line may be cut off."""
    counts = Counter(_COUNTED_AS[member.look.status] for member in members)
    counts[_ABSENT] = len(absent)
    parts = (f"{counts[words]} {words}" for words in dict.fromkeys(_COUNTED_AS.values()) if counts[words])
    total = f"{len(members)} wearer{'' if len(members) == 1 else 's'}" if members else "Nobody is watched yet"
    return joined(total, ", ".join(parts))


def _look(name: str, snapshot: Snapshot, local: bool = False, fit_checked: bool = True) -> Look:
    # A dropout that is over must not look like one that is not.
    status, alarm = snapshot.status, next((alarm for alarm in snapshot.alarms if alarm.ignored), None)
    sign, headline, colour = theme.STATUS_SIGNS[status], snapshot.headline, STATE_COLOURS[status]
    reason = _reason(snapshot)
    if not fit_checked and status not in (*_LOUD, PAUSED) and (weak := _weak_places(snapshot)):
        status, sign, headline, reason, colour = FITTING, "~", "Check the fit", weak, theme.YELLOW
    if snapshot.check and status != "drowsy":
        left_s = max(math.ceil(snapshot.check.deadline_s - snapshot.time_s), 0)
        status, sign, headline, colour = ASKED, "?", f"Asked: {left_s} s left", theme.YELLOW
        reason = sentence(snapshot.check.reason)
    # A flat battery or a break that is due must not hide a wearer who is nodding off.
    if alarm and ((alarm.active and alarm.level is Level.ALARM) or status not in (ASKED, *_LOUD)):
        headline = f"{alarm.title}{'' if alarm.active else ' (over)'}"
        reason, colour = alarm.reason, theme.alarm_colour(alarm.kind, alarm.level)
    sign = "⚠" if alarm else sign
    reason = f"The session has ended. {reason}".strip() if status == ENDED else reason
    if missed := any(
        a.kind is Kind.UNRESPONSIVE and a.active and not a.acknowledged for a in snapshot.alarms
    ):
        status = UNRESPONSIVE
    return Look(
        *(printable(name), status, sign, headline, printable(reason), colour),
        alarmed=alarm is not None,
        can_answer=local and (snapshot.check is not None or missed),
        battery=snapshot.battery,
        last_alarm=_last_alarm(snapshot),
    )


def _reason(snapshot: Snapshot) -> str:
    """Snapshot.reason speaks to the wearer. This speaks of them."""
    reading = snapshot.reading
    if snapshot.paused_until_s is not None and snapshot.status == PAUSED:
        until = time_of_day(snapshot.about.started, snapshot.paused_until_s)
        return f"No alarms until {until}." if until else snapshot.reason
    if reading and snapshot.status == State.CALIBRATING:
        return f"{5 * int(20 * reading.calibration)}% done. They should sit still, eyes open."
    if reading and snapshot.status == "no_sign" and electrodes_out(reading):
        return f"{fit_words(snapshot)}. {snapshot.reason}"
    return snapshot.reason


def _weak_places(snapshot: Snapshot) -> str:
    quality = snapshot.reading.quality if snapshot.reading else ()
    weak = [place for place, grade in zip(PLACES, quality, strict=False) if grade != "good"]
    if not weak:
        return ""
    return "Weak contact: " + ("all four electrodes." if len(weak) == len(PLACES) else f"{', '.join(weak)}.")


def _last_alarm(snapshot: Snapshot) -> str:
    if standing := [a.raised_s for a in snapshot.alarms if a.active and a.level is Level.ALARM]:
        since = time_of_day(snapshot.about.started, min(standing))
        return f"Alarm since {since}" if since else "Alarm now"
    if (raised_s := snapshot.history.last_alarm_s) is None:
        return "No alarm yet"
    hours, minutes = divmod(int(max(snapshot.time_s - raised_s, 0) // 60), 60)
    if hours:
        return f"Alarm {hours} h {minutes:02d} min ago"
    return f"Alarm {minutes} min ago" if minutes else "Alarm just now"
