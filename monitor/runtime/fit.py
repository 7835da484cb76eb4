"""Advice on fitting the headset."""

from monitor.montage import CHANNELS
from monitor.reading import Reading

PLACES = ("behind the left ear", "left forehead", "right forehead", "behind the right ear")
_EAR = "Sweep hair away and press the pad on the skin."
_FOREHEAD = "Wipe the skin, and tighten the band so that it lies flat."
_CAUSES = {
    "flat": "no signal at all",
    "clipped": "off the scale",
    "noisy": "noisy; relax the jaw",
    "mains": "picks up mains hum",
    "missing": "packets are lost",
}


def fit_advice(reading: Reading) -> list[str]:
    """A line for each electrode whose contact is not good."""
    faults = reading.detail.faults if reading.detail else ("",) * len(CHANNELS)
    lines = []
    for name, place, quality, fault in zip(CHANNELS, PLACES, reading.quality, faults, strict=True):
        if quality != "good":
            remedy = _EAR if "ear" in place else _FOREHEAD
            remedy = "Move nearer the computer." if fault == "missing" else remedy
            lines.append(f"{name}, {place}: {_CAUSES.get(fault, 'weak contact')}. {remedy}")
    return lines


def electrodes_out(reading: Reading) -> list[str]:
    return [name for name, quality in zip(CHANNELS, reading.quality, strict=True) if quality == "bad"]
