"""How soon closed eyes are noticed, when a person's eyes-closed recording follows their eyes-open one."""

import math
from collections.abc import Iterable

from monitor.evaluation.signs.playing import EVIDENCE_STEPS, is_caution
from monitor.evaluation.signs.tallies import Tallies, Tally
from monitor.features.blinks import EARS
from monitor.reading import CLOSED_EYES, Alertness, Reading
from monitor.recording import Event

OPEN, CLOSED = "open", "closed"  # labels of files and of marks
WITHIN_S = (20, 60)
_USABLE_SHARE = 0.5


def count_catches(readings: list[Reading], closed_at_s: float) -> Tallies:
    """A person has a usable ear if one has contact for half of each recording."""
    opened = [reading for reading in readings if reading.time_s <= closed_at_s]
    closed = readings[len(opened) :]
    usable = _has_usable_ear(opened) and _has_usable_ear(closed)

    def first_s(found: Iterable[Reading]) -> float:
        return next((reading.time_s - closed_at_s for reading in found), math.inf)

    def share(holds: bool) -> Tally:
        return Tally(holds and usable, usable)

    caught_s = first_s(filter(is_caution, closed))
    tallies = {
        "usable_ear": Tally(usable, 1),
        "caution_before_closing": share(usable and is_caution(opened[-1])),
        "drowsy_while_closed": share(any(reading.alertness is Alertness.DROWSY for reading in closed)),
    }
    for limit_s in WITHIN_S:
        tallies[f"caught_in_{limit_s}_s"] = share(caught_s <= limit_s)
        tallies[f"anyone_caught_in_{limit_s}_s"] = Tally(caught_s <= limit_s, 1)
        for evidence in EVIDENCE_STEPS:
            at_s = first_s(reading for reading in closed if is_caution(reading, evidence))
            tallies[f"at_{evidence}:caught_in_{limit_s}_s"] = share(at_s <= limit_s)
    return tallies


def count_marked_closures(readings: list[Reading], marks: Iterable[Event]) -> Tallies:
    """Those that begin after calibration. Each counts if the closed-eyes sign shows before it ends."""
    first_s = next((r.time_s for r in readings if r.signs[CLOSED_EYES].available), math.inf)
    shown_s = [reading.time_s for reading in readings if reading.signs[CLOSED_EYES].shows]
    closures = [mark for mark in marks if mark.label == CLOSED and mark.time_s >= first_s]
    caught = sum(any(0 <= time_s - mark.time_s <= mark.duration_s for time_s in shown_s) for mark in closures)
    return {"marked_closures_caught": Tally(caught, len(closures))}


def _has_usable_ear(readings: list[Reading]) -> bool:
    with_contact = sum(any(reading.quality[ear] != "bad" for ear in EARS) for reading in readings)
    return with_contact > 0 and with_contact >= _USABLE_SHARE * len(readings)
