"""The one rule that turns signs into alertness. docs/signs.md prints it."""

from collections.abc import Mapping

from monitor.reading import CLOSED_EYES, FOREST, Alertness, Sign, SignLevel
from monitor.signs.eyelids import EYELIDS
from monitor.signs.head_nods import HEAD_NODS
from monitor.signs.slowing import SLOWING

_EYE_SIGNS = (CLOSED_EYES, EYELIDS)  # the only ones shown to see their event on a Muse
_CAUTION_ONLY = {HEAD_NODS}  # never tried on a real nod
_SAME_EVIDENCE = {FOREST: SLOWING}  # both rise as the rhythms slow, so their agreement confirms nothing


def judge(signs: Mapping[str, Sign]) -> tuple[Alertness, str]:
    """The alertness, and its reason as a phrase in plain words."""
    shown = {name: sign for name, sign in signs.items() if sign.shows}
    eyes_first = sorted(shown, key=lambda name: name not in _EYE_SIGNS)
    reason = ", and ".join(shown[name].reason for name in eyes_first)
    lasting_closure = CLOSED_EYES in shown and shown[CLOSED_EYES].level is SignLevel.ALARM
    witnesses = {_SAME_EVIDENCE.get(name, name) for name in shown} - _CAUTION_ONLY
    if lasting_closure or len(witnesses) > 1:
        return Alertness.DROWSY, reason
    if shown:
        return Alertness.CAUTION, reason
    eyes = [signs[name] for name in _EYE_SIGNS if name in signs]
    if any(sign.available for sign in eyes):
        return Alertness.NO_SIGN, ""
    return Alertness.UNKNOWN, eyes[0].reason if eyes else "the eyes are not watched"
