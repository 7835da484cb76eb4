"""Contact quality, worked out from the signal because no Muse stream carries it."""

from dataclasses import dataclass

import numpy as np

from monitor.dsp.filters import MAINS_HZ, PASSBAND_HZ
from monitor.dsp.spectrum import WINDOW_S, band_power

_MOST_MISSING = 0.2  # share of the window; on a busy Bluetooth link TP9 loses one packet in eight
_LONGEST_HOLE_S = 0.15  # three packets
_FLAT_UV = 0.5
_STUCK_S = 0.25
_RAIL_SPAN_UV = 500.0
_QUIET_HISS_UV = 7.0  # a Muse's open input hisses at 8 µV or more
_FAULTS = ("missing", "clipped", "flat", "mains", "noisy")  # the first that applies is reported


@dataclass(frozen=True)
class Contact:
    quality: tuple[str, ...]  # per channel: "good", "fair" or "bad"
    faults: tuple[str, ...]  # why a channel is bad; "" when it is not

    @property
    def usable(self) -> np.ndarray:
        return np.array([not fault for fault in self.faults])


def assess_contact(raw: np.ndarray, missing: np.ndarray, spectrum: np.ndarray) -> Contact:
    """`raw` and `missing` are (channels, n) over one window; `spectrum` is that of the filtered window."""
    size = np.sqrt(band_power(spectrum, *PASSBAND_HZ))
    fast_power = band_power(spectrum, 20, 40)
    hiss = np.sqrt(fast_power)
    # Brain signal falls with frequency. The noise of an open input is about level, a tilt near 1.
    tilt = (band_power(spectrum, 2, 13) / 11) / (fast_power / 20 + 1e-12)
    mains = _mains_uv(raw)
    missing_share = missing.mean(axis=1)

    noisy = (size > 150) | (hiss > 20) | ((hiss > 8.5) & (tilt < 4))
    clipped, stuck = _clipped(raw), _stuck(raw)
    found = np.array(
        [
            (missing_share > _MOST_MISSING) | _has_long_hole(missing),
            clipped,
            stuck | ((size < _FLAT_UV) & (mains < 10 * _FLAT_UV)),
            (size < _FLAT_UV) | (mains > 50 * size),
            noisy,
        ]
    )
    # Unless some channel looks like skin, the headset is off the head.
    passed, quiet = ~found.any(axis=0), hiss <= _QUIET_HISS_UV
    on_skin = passed & (tilt > np.where(quiet, 2, 6)) & (hiss < 12)
    if not on_skin.any():
        # A quiet forehead can be level up to 40 Hz too, but no open input is that quiet.
        on_skin = passed & quiet & _falls_above_passband(raw)
    found[-1] |= not on_skin.any()

    doubtful = (size > 75) | (hiss > 10) | (mains > 8 * size) | (missing_share > 0.025)
    faults = tuple(_FAULTS[column.argmax()] if column.any() else "" for column in found.T)
    grades = zip(faults, doubtful, strict=True)
    return Contact(tuple("bad" if fault else "fair" if doubt else "good" for fault, doubt in grades), faults)


def _has_long_hole(missing: np.ndarray) -> np.ndarray:
    if not missing.any():
        return np.zeros(len(missing), dtype=bool)
    length = round(_LONGEST_HOLE_S / WINDOW_S * missing.shape[1]) + 1
    so_far = np.cumsum(missing, axis=1)
    return (so_far[:, length:] - so_far[:, :-length] == length).any(axis=1)


def _clipped(raw: np.ndarray) -> np.ndarray:
    """Rails differ between programs, so look for samples piled on the window's own extremes."""
    top, bottom = raw.max(axis=1, keepdims=True), raw.min(axis=1, keepdims=True)
    piled = ((raw == top) | (raw == bottom)).mean(axis=1)
    span = (top - bottom)[:, 0]
    return piled > np.where(span > _RAIL_SPAN_UV, 0.02, np.where(span > 10, 0.3, 1.0))


def _stuck(raw: np.ndarray) -> np.ndarray:
    count = round(WINDOW_S / _STUCK_S)
    pieces = raw[:, raw.shape[1] % count :].reshape(len(raw), count, -1)
    return (pieces == pieces[:, :, :1]).all(axis=2).any(axis=1)


def _falls_above_passband(raw: np.ndarray) -> np.ndarray:
    """Tells a level forehead from white noise. Medians, so that mains and its harmonics do not count."""
    power = np.abs(np.fft.rfft((raw - raw.mean(axis=1, keepdims=True)) * np.hanning(raw.shape[1]))) ** 2
    fast = np.median(power[:, round(20 * WINDOW_S) : round(40 * WINDOW_S)], axis=1)
    return fast > 3 * np.median(power[:, round(0.7 * power.shape[1]) :], axis=1)


def _mains_uv(raw: np.ndarray) -> np.ndarray:
    bins = np.fft.rfft(raw)
    near = np.hstack([bins[:, round((hz - 2) * WINDOW_S) : round((hz + 2) * WINDOW_S)] for hz in MAINS_HZ])
    return np.sqrt(2 * (near.real**2 + near.imag**2).sum(axis=1)) / raw.shape[1]
