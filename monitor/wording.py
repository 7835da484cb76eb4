"""Words and formats that the window, the terminal and the reports share."""

from datetime import datetime, timedelta

DISCLAIMER = "A screening aid, not a medical or safety device."

STATE_WORDS = {
    "connecting": "Connecting",
    "calibrating": "Calibrating",
    "ok": "No sign of drowsiness",
    "no_sign": "No sign of drowsiness",
    "drowsy": "Drowsy",
    "unknown": "Not judged",
    "paused": "Paused for a break",
    "caution": "Caution",
    "fatigued": "Fatigued",
    "poor_signal": "Poor signal",
    "not_monitoring": "Not monitoring",
    "ended": "Ended",
}
# From Okabe and Ito's palette, which stays distinct with colour blindness.
STATE_COLOURS = {
    "connecting": "#9aa5b1",
    "calibrating": "#c9d3de",
    "ok": "#56b4e9",
    "no_sign": "#56b4e9",
    "drowsy": "#f2681c",
    "unknown": "#9aa5b1",
    "paused": "#c9d3de",
    "caution": "#f0e442",
    "fatigued": "#f2681c",
    "poor_signal": "#9aa5b1",
    "not_monitoring": "#cc79a7",
    "ended": "#9aa5b1",
}
STEP_WORDS = {"searching": "Searching", "connecting": "Connecting", "waiting": "Waiting for signal"}
_MARK_WORDS = {
    "tired": "I feel tired",
    "fine": "I feel fine",
    "pause": "Break",
    "resume": "End of break",
    "pvt:first": "Reaction test",
    "pvt:usual": "Reaction test: as usual",
    "pvt:slow": "Reaction test: slower than usual",
}
SLEEPINESS_SCALE = (
    "Extremely alert",
    "Very alert",
    "Alert",
    "Rather alert",
    "Neither alert nor sleepy",
    "Some signs of sleepiness",
    "Sleepy, no effort to keep awake",
    "Sleepy, some effort to keep awake",
    "Very sleepy, fighting sleep",
)


def mark_words(label: str) -> str:
    if label.startswith("kss:"):
        return f"Sleepiness {label[4:]} of 9"
    return _MARK_WORDS.get(label, label.removeprefix("note:"))


def sentence(phrase: str) -> str:
    return f"{phrase[:1].upper()}{phrase[1:].removesuffix('.')}." if phrase else ""


def time_of_day(started: datetime | None, time_s: float, seconds: bool = False) -> str:
    """What the wall clock showed `time_s` into a session; empty if its start is unknown."""
    if started is None:
        return ""
    return (started + timedelta(seconds=time_s)).strftime("%H:%M:%S" if seconds else "%H:%M")


def clock_text(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{second:02d}" if minutes >= 60 else f"{minutes}:{second:02d}"


def printable(text: str) -> str:
    """Someone else's text, without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)
