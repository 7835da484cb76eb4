"""What every reader settles the same way: which channels, what rate, which unit."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS, channel_number, find_electrodes
from monitor.recordings.columns import ColumnsError, locate_columns, quote
from monitor.recordings.limits import MAX_CHANNELS, MAX_RATE_HZ, MAX_SIGNAL_HOURS, MIN_RATE_HZ

Montage = Literal["muse", "any"]

MUSE_RATES_HZ = (220.0, 256.0, 500.0)
SCALP_SITE = re.compile(r"(EEG[ _])?(FP|AF|FC|FT|CP|TP|PO|[FCTPO])(Z|\d\d?)", re.IGNORECASE)
_RATE_TOLERANCE = 0.015  # takes in 257 Hz, and leaves a true 250 Hz alone
_MICROVOLTS_IN = {"v": 1e6, "mv": 1e3, "uv": 1.0, "μv": 1.0, "nv": 1e-3}
_SPELLED_UNITS = {"volt": "v", "millivolt": "mv", "microvolt": "uv", "nanovolt": "nv"}
_NOT_EEG = re.compile(
    r"aux|annotation|status|trig|stim|marker|event|time|counter|e[ck]g|eog|emg|ppg|resp|acc|gyro|batt"
    r"|optic|temp|spo2|^sti\b|^(x|y|z|nd|note|label|index|sample|)$",
    re.IGNORECASE,
)


def pick_channels(
    labels: Sequence[str], montage: Montage, columns: Sequence[str] = ()
) -> tuple[list[int], tuple[str, ...]]:
    """Positions among `labels` of the channels to read, and the names they go by."""
    if columns:
        return locate_columns(columns[-len(CHANNELS) :], labels), CHANNELS
    electrodes = find_electrodes(_counted_from_one(labels))
    eeg = [index for index, label in enumerate(labels) if not _NOT_EEG.search(label)]
    if electrodes is not None:
        named = any("TP" in labels[index].upper() for index in electrodes)
        # Channels 1 to 4 of a larger numbered cap are not a Muse's. An Athena has up to eight.
        if len(eeg) <= len(CHANNELS) or (montage == "muse" and (named or len(eeg) <= 8)):
            return electrodes, CHANNELS
    if montage == "any" and 0 < len(eeg) <= MAX_CHANNELS:
        return eeg, tuple(re.sub(r"^EEG[ _]", "", labels[index]) for index in eeg)
    found = ", ".join(map(quote, labels[:8])) + (", …" if len(labels) > 8 else "")
    raise ColumnsError(
        f"this is not a Muse recording, or its electrodes go by other names: its {len(labels)} channels are "
        f"{found or 'absent'}. Use a recording with TP9, AF7, AF8 and TP10, "
        "or say which they are with --columns.",
        labels,
    )


def _counted_from_one(labels: Sequence[str]) -> Sequence[str]:
    numbers = list(map(channel_number, labels))
    if 0 not in numbers:
        return labels
    return [label if n is None else str(n + 1) for n, label in zip(numbers, labels, strict=True)]


def order_notes(first_label: str, channels: tuple[str, ...]) -> list[str]:
    """A note if the electrodes were only numbered, so that their order is assumed."""
    numbered = channels == CHANNELS and channel_number(first_label) is not None
    return ["Its first four channels are taken to be TP9, AF7, AF8 and TP10."] if numbered else []


def as_floats(values: np.ndarray) -> np.ndarray:
    """Binary values as float64, with NaN for those that only damage can have made."""
    with np.errstate(invalid="ignore"):  # signalling NaNs
        values = values.astype(float)
        return np.where(np.abs(values) < 1e30, values, np.nan)


def nearest_muse_rate(rate_hz: float, leeway: float = 0.0) -> float | None:
    """The rate a Muse really runs at, if `rate_hz` is only a little off one."""
    return next((rate for rate in MUSE_RATES_HZ if abs(rate_hz / rate - 1) <= _RATE_TOLERANCE + leeway), None)


def check_rate(rate_hz: float) -> None:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            f"a rate of {rate_hz:g} Hz is outside the supported {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz. "
            "Use the raw EEG, which a Muse gives at 256 Hz (220 Hz for the 2014 model), or correct --rate."
        )


def check_length(sample_count: int, rate_hz: float) -> None:
    if sample_count == 0:
        raise InputError("it holds no EEG samples. Check that the headset was streaming, and record again.")
    if sample_count > MAX_SIGNAL_HOURS * 3600 * rate_hz:
        raise InputError(f"it holds more than {MAX_SIGNAL_HOURS} h of signal. Split it into shorter files.")


def scale_to_microvolts(unit: str, largest: float) -> tuple[float, str | None]:
    """The factor for values that reach `largest` in the stated unit, and a note if it is a guess."""
    unit = unit.strip().casefold().removesuffix("s")
    stated = _MICROVOLTS_IN.get(_SPELLED_UNITS.get(unit, unit))
    factor = stated or 1.0
    # A Muse spans under 2,000 µV, and no EEG stays under 2 µV, so the ranges do not overlap.
    if 0 < largest * factor < 0.002:
        return factor * 1e6, "The values are too small for microvolts, so they are read as volts."
    if 0 < largest * factor < 2 and not stated:
        return factor * 1e3, "The values are too small for microvolts, so they are read as millivolts."
    if factor > 1 and largest * factor > 1e7:
        return 1.0, f"The values are too large for the stated unit ({unit}), so they are read as microvolts."
    return factor, None


class SizeSurvey:
    """How large a file's values are, in a way that a few wild ones do not sway."""

    def __init__(self) -> None:
        self.largest = 0.0
        self._peaks: list[float] = []

    def add(self, samples: np.ndarray) -> None:
        sizes = np.abs(samples[np.isfinite(samples) & (samples != 0)])
        self.largest = max(self.largest, float(sizes.max(initial=0)))
        if len(np.unique(sizes[:2000])) > 16:  # a flat line flickers by a step or two, and is no guide
            self._peaks.append(float(np.quantile(sizes, 0.99, method="lower")))

    def typical_peak(self) -> float:
        return sorted(self._peaks)[len(self._peaks) // 2] if self._peaks else 0.0
