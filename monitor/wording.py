"""Words and formats that the window, the terminal and the reports share."""

DISCLAIMER = "A screening aid, not a medical or safety device."

STATE_WORDS = {
    "connecting": "Connecting",
    "calibrating": "Calibrating",
    "ok": "OK",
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
    "caution": "#f0e442",
    "fatigued": "#f2681c",
    "poor_signal": "#9aa5b1",
    "not_monitoring": "#cc79a7",
    "ended": "#9aa5b1",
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
    return {"tired": "I feel tired", "fine": "I feel fine"}.get(label, label.removeprefix("note:"))


def clock_text(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{second:02d}" if minutes >= 60 else f"{minutes}:{second:02d}"


def printable(text: str) -> str:
    """Someone else's text, without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)
