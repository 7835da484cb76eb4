"""Gives what format 1 stored the shape of format 2, in memory."""

import re
from dataclasses import replace
from typing import Any

from monitor.reading import CLOSED_EYES, FOREST, Alertness, Reading, Sign, SignLevel, State
from monitor.storage.session_format import Control

_LEVELS = {State.OK: SignLevel.NONE, State.CAUTION: SignLevel.CAUTION, State.FATIGUED: SignLevel.ALARM}


def settings_changes(meta: dict[str, Any]) -> list[Control]:
    """Format 1 kept each under a key of `meta` that holds its time."""
    matches = ((re.fullmatch(r"settings_from_(\d{1,9})_s", key), value) for key, value in meta.items())
    return [Control(float(match[1]), "settings", value) for match, value in matches if match]


def with_signs(reading: Reading) -> Reading:
    """Format 1 had two signs, under other names. Neither was sure enough to call anyone drowsy."""
    why_not = "calibrating" if reading.state is State.CALIBRATING else "too few electrodes have contact"
    level = _LEVELS.get(reading.state, SignLevel.UNAVAILABLE)
    reasons = {SignLevel.NONE: "", SignLevel.UNAVAILABLE: why_not}
    reason = reasons.get(level, f"the fatigue score is above its {level} threshold")
    forest = Sign(reading.fatigue, level, reason, "Fatigue score")
    if reading.eyes_closed:
        eyes = Sign(None, SignLevel.ALARM, "the eyes seem to have stayed closed", "Closed eyes")
    elif not forest.available or reading.quality[0] == reading.quality[-1] == "bad":
        eyes = Sign(None, SignLevel.UNAVAILABLE, why_not, "Closed eyes")
    else:
        eyes = Sign(None, SignLevel.NONE, "", "Closed eyes")
    shown = [sign.reason for sign in (eyes, forest) if sign.shows]
    alertness = Alertness.CAUTION if shown else Alertness.NO_SIGN if forest.available else Alertness.UNKNOWN
    signs = {FOREST: forest, CLOSED_EYES: eyes}
    return replace(reading, signs=signs, alertness=alertness, reason=", and ".join(shown) or forest.reason)
