"""The one rule that turns signs into alertness."""

from collections.abc import Mapping

from monitor.reading import CLOSED_EYES, Alertness, Sign, SignLevel


def judge(signs: Mapping[str, Sign]) -> tuple[Alertness, str]:
    """The alertness, and its reason as a phrase in plain words."""
    shown = {name: sign for name, sign in signs.items() if sign.shows}
    reason = ", and ".join(sign.reason for sign in shown.values())
    if len(shown) > 1 or (CLOSED_EYES in shown and shown[CLOSED_EYES].level is SignLevel.ALARM):
        return Alertness.DROWSY, reason
    if shown:
        return Alertness.CAUTION, reason
    if any(sign.available for sign in signs.values()):
        return Alertness.NO_SIGN, ""
    return Alertness.UNKNOWN, next((sign.reason for sign in signs.values()), "")
