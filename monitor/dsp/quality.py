"""Contact quality, worked out from the signal because no Muse stream carries it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from monitor.compiled import compiled
from monitor.dsp.filters import MAINS_HZ, PASSBAND_HZ
from monitor.dsp.spectrum import WINDOW_S, band_power

_MOST_MISSING = 0.2  # share of the window; on a busy Bluetooth link TP9 loses one packet in eight
_LONGEST_HOLE_S = 0.15  # three packets
_FLAT_UV = 0.5
_STUCK_PIECES = 16  # of a window: one value throughout any of them is a stuck input
_RAIL_SPAN_UV = 500.0
_QUIET_HISS_UV = 7.0  # a Muse's open input hisses at 8 µV or more
_MAINS_BINS = [slice(round((hz - 2) * WINDOW_S), round((hz + 2) * WINDOW_S)) for hz in MAINS_HZ]


@dataclass(frozen=True)
class Contact:
    quality: tuple[str, ...]  # per channel: "good", "fair" or "bad"
    faults: tuple[str, ...]  # why a channel is bad; "" when it is not

    @property
    def usable(self) -> np.ndarray:
        return np.array([not fault for fault in self.faults])


class _Channel(NamedTuple):
    """What is measured on one channel's window. Sizes are RMS µV."""

    size: float
    hiss: float
    tilt: float  # brain signal falls with frequency; the noise of an open input is about level, a tilt near 1
    mains: float
    missing_share: float
    has_long_hole: bool
    piled_share: float  # of samples on the window's own extremes: rails differ between programs
    span: float
    stuck: bool

    @property
    def fault(self) -> str:
        """The first that applies."""
        if self.missing_share > _MOST_MISSING or self.has_long_hole:
            return "missing"
        if self.piled_share > (0.02 if self.span > _RAIL_SPAN_UV else 0.3 if self.span > 10 else 1.0):
            return "clipped"
        if self.stuck or (self.size < _FLAT_UV and self.mains < 10 * _FLAT_UV):
            return "flat"
        if self.size < _FLAT_UV or self.mains > 50 * self.size:
            return "mains"
        if self.size > 150 or self.hiss > 20 or (self.hiss > 8.5 and self.tilt < 4):
            return "noisy"
        return ""

    @property
    def doubtful(self) -> bool:
        return self.size > 75 or self.hiss > 10 or self.mains > 8 * self.size or self.missing_share > 0.025

    @property
    def quiet(self) -> bool:
        return self.hiss <= _QUIET_HISS_UV

    @property
    def like_skin(self) -> bool:
        return self.tilt > (2 if self.quiet else 6) and self.hiss < 12


def assess_contact(raw: np.ndarray, missing: np.ndarray, spectrum: np.ndarray) -> Contact:
    """`raw` and `missing` are (channels, n) over one window; `spectrum` is that of the filtered window."""
    channels = _measure(raw, missing, spectrum)
    faults = [channel.fault for channel in channels]
    passed = [row for row, fault in enumerate(faults) if not fault]
    # Unless some channel looks like skin, the headset is off the head.
    if not any(channels[row].like_skin for row in passed):
        # A quiet forehead can be level up to 40 Hz too, but no open input is that quiet.
        quiet = [row for row in passed if channels[row].quiet]
        if not (quiet and _falls_above_passband(raw[quiet]).any()):
            faults = [fault or "noisy" for fault in faults]
    grades = zip(faults, channels, strict=True)
    quality = ("bad" if fault else "fair" if channel.doubtful else "good" for fault, channel in grades)
    return Contact(tuple(quality), tuple(faults))


def _measure(raw: np.ndarray, missing: np.ndarray, spectrum: np.ndarray) -> list[_Channel]:
    fast_power = band_power(spectrum, 20, 40)
    tilt = (band_power(spectrum, 2, 13) / 11) / (fast_power / 20 + 1e-12)
    sizes = np.sqrt(band_power(spectrum, *PASSBAND_HZ)), np.sqrt(fast_power), tilt, _mains_uv(raw)
    longest_hole = round(_LONGEST_HOLE_S / WINDOW_S * raw.shape[1])
    return [
        _Channel._make(
            (*figures, *_holes(missing[row], longest_hole), *_extremes(raw[row]), _is_stuck(raw[row]))
        )
        for row, figures in enumerate(np.array(sizes).T.tolist())
    ]


@compiled
def _holes(missing: np.ndarray, longest: int) -> tuple[float, bool]:
    """The share that is missing, and whether more than `longest` samples in a row are."""
    total, run, too_long = 0, 0, False
    for i in range(len(missing)):
        run = run + 1 if missing[i] else 0
        total += run > 0
        too_long |= run > longest
    return total / len(missing), too_long


@compiled
def _extremes(raw: np.ndarray) -> tuple[float, float]:
    """The share of samples at the highest or lowest value, and the span between those."""
    top = bottom = raw[0]
    for i in range(len(raw)):
        top, bottom = raw[i] if raw[i] > top else top, raw[i] if raw[i] < bottom else bottom
    piled = 0
    for i in range(len(raw)):
        piled += (raw[i] == top) | (raw[i] == bottom)
    return piled / len(raw), top - bottom


@compiled
def _is_stuck(raw: np.ndarray) -> bool:
    length = len(raw) // _STUCK_PIECES
    for start in range(len(raw) % _STUCK_PIECES, len(raw), length):
        same = 1
        while same < length and raw[start + same] == raw[start]:
            same += 1
        if same == length:
            return True
    return False


def _falls_above_passband(raw: np.ndarray) -> np.ndarray:
    """Tells a level forehead from white noise. Medians, so that mains and its harmonics do not count."""
    power = np.abs(np.fft.rfft((raw - raw.mean(axis=1, keepdims=True)) * np.hanning(raw.shape[1]))) ** 2
    fast = np.median(power[:, round(20 * WINDOW_S) : round(40 * WINDOW_S)], axis=1)
    return fast > 3 * np.median(power[:, round(0.7 * power.shape[1]) :], axis=1)


def _mains_uv(raw: np.ndarray) -> np.ndarray:
    bins = np.fft.rfft(raw)
    near = np.concatenate([bins[:, band] for band in _MAINS_BINS], axis=1)
    return np.sqrt(2 * (near.real**2 + near.imag**2).sum(axis=1)) / raw.shape[1]
