"""Turns a stream at any rate into filtered 4 s windows at 220 Hz."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from monitor.dsp.dropouts import DropoutBridge
from monitor.dsp.filters import StreamFilter
from monitor.dsp.quality import Contact, assess_contact
from monitor.dsp.resample import StreamResampler
from monitor.dsp.spectrum import RATE_HZ, WINDOW_S, WINDOW_SAMPLES, power_spectrum
from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import MOTION_AXES

RATE_RANGE_HZ = (90.0, 20_000.0)
HOP_RANGE_S = (0.05, 3600.0)
MOST_LINK_LOSS = 0.1


@dataclass(frozen=True, eq=False)
class Window:
    time_s: float  # of its end
    samples: np.ndarray  # (4, 880) filtered µV
    spectrum: np.ndarray  # see power_spectrum
    contact: Contact
    on_hop: bool  # False for the windows between two hops, which give no reading
    # (4, 880) µV before any filter, for detectors with a band of their own. Its zero is arbitrary.
    unfiltered: np.ndarray = field(default_factory=lambda: np.zeros((len(CHANNELS), WINDOW_SAMPLES)))
    fresh: int = WINDOW_SAMPLES  # how many of the last samples came after the last window `on_second`
    motion: np.ndarray = field(default_factory=lambda: np.empty((0, len(MOTION_AXES))))  # since then
    link_loss: float = 0.0  # share of the samples that are missing on every channel
    on_second: bool = True  # False for a hop that falls between two of the windows that detectors get

    @property
    def why_unusable(self) -> str:
        """For a sign that lacks its electrodes: the cause and the remedy."""
        if self.link_loss > MOST_LINK_LOSS:
            return (
                f"over {MOST_LINK_LOSS:.0%} of the signal is lost on the way: move closer to the computer, "
                "charge the headset, and close any other app that uses it"
            )
        return "too few electrodes have contact: refit the headset"


class Windower:
    """The first window ends 4 s after the start or a gap, then one ends every hop.

    Samples wait untouched until a window is due, so small pushes cost next to nothing and the
    arithmetic is the same however the stream is cut up.
    """

    _received: int  # samples since the last gap
    _raw: np.ndarray  # the last 4 s, bridged, at the input's rate
    _missing: np.ndarray
    _unfiltered: np.ndarray
    _filtered: np.ndarray

    def __init__(self, rate_hz: float, hop_s: float, each_second: bool = False) -> None:
        """Hops over 4 s get windows between them. With `each_second`, one also ends on every second."""
        if not RATE_RANGE_HZ[0] <= rate_hz <= RATE_RANGE_HZ[1]:
            raise InputError(
                f"EEG at {rate_hz:g} Hz cannot be scored: the rate must be from {RATE_RANGE_HZ[0]:g} to "
                f"{RATE_RANGE_HZ[1]:g} Hz. Record raw EEG at the headset's full rate (256 Hz on a Muse)."
            )
        if not HOP_RANGE_S[0] <= hop_s <= HOP_RANGE_S[1]:
            raise InputError(
                f"A hop of {hop_s:g} s is not usable: choose {HOP_RANGE_S[0]:g} to {HOP_RANGE_S[1]:g} s."
            )
        self._rate_hz, self._each_second = float(rate_hz), each_second
        self._steps_per_hop = 1 if each_second else math.ceil(hop_s / WINDOW_S)
        self._step_s = hop_s / self._steps_per_hop
        self._restart(0.0)

    @property
    def time_s(self) -> float:
        return self._start_s + self._received / self._rate_hz

    def skip(self, gap_s: float) -> None:
        """Signal was lost for `gap_s`. No window spans the gap."""
        if not 0 <= gap_s < math.inf:
            raise InputError(f"A gap of {gap_s} s makes no sense: give the seconds of signal lost.")
        if gap_s:
            self._restart(self.time_s + gap_s)

    def push(
        self,
        samples: np.ndarray,
        wanted: Callable[[float], bool] | None = None,
        motion: np.ndarray | None = None,
    ) -> Iterator[Window]:
        """The windows that these samples complete, less the hops that `wanted(time_s)` drops. Exhaust it."""
        samples = _as_samples(samples)
        while len(samples) >= (needed := self._due - self._received):
            self._waiting.append(samples[:needed])
            samples, self._received = samples[needed:], self._due
            if motion is not None:
                self._keep_motion(motion[:needed])
                motion = motion[needed:]
            self._condition_waiting()
            on_step = self._received == self._sample_at(self._step * self._step_s)
            on_second = self._received == self._sample_at(self._second) or not self._each_second
            on_hop = on_step and self._step % self._steps_per_hop == 0
            self._schedule(self._step + on_step, self._second + on_second)
            if wanted is None or not on_hop or wanted(self.time_s):
                yield self._window(on_hop, on_second)
        if len(samples):
            self._waiting.append(samples.copy())  # the caller may reuse its buffer
            self._keep_motion(motion)
            self._received += len(samples)

    def _restart(self, start_s: float) -> None:
        self._start_s, self._received = start_s, 0
        self._waiting: list[np.ndarray] = []
        self._bridge = DropoutBridge(self._rate_hz, len(CHANNELS))
        self._resampler = StreamResampler(self._rate_hz, RATE_HZ)
        self._filter = StreamFilter(RATE_HZ)
        self._raw = np.zeros((len(CHANNELS), round(WINDOW_S * self._rate_hz)))
        self._missing = np.zeros(self._raw.shape, dtype=bool)
        self._filtered = np.zeros((len(CHANNELS), WINDOW_SAMPLES))
        self._unfiltered = np.zeros((len(CHANNELS), WINDOW_SAMPLES))
        self._motion: list[np.ndarray] = []
        self._fresh = 0
        self._schedule(0, 0)

    def _schedule(self, step: int, second: int) -> None:
        self._step, self._second = step, second
        self._due = self._sample_at(min(step * self._step_s, second if self._each_second else math.inf))

    def _sample_at(self, after_first_window_s: float) -> int:
        return round((WINDOW_S + after_first_window_s) * self._rate_hz)

    def _condition_waiting(self) -> None:
        fresh = np.concatenate(self._waiting)
        self._waiting.clear()
        if self._step == 0:
            # A run-in settles the filters. A second holds whole mains cycles, so the joins are smooth.
            first_second = fresh[: round(self._rate_hz)]
            fresh = np.concatenate([first_second, first_second, fresh])
        raw, missing = self._bridge.push(fresh)
        _slide(self._raw, raw)
        _slide(self._missing, missing)
        resampled = self._resampler.push(raw)
        _slide(self._unfiltered, resampled)
        _slide(self._filtered, self._filter.push(resampled))
        self._fresh = min(self._fresh + len(resampled), WINDOW_SAMPLES)

    def _keep_motion(self, rows: np.ndarray | None) -> None:
        if rows is not None and len(kept := rows[np.isfinite(rows).any(axis=1)]):
            self._motion.append(kept)

    def _window(self, on_hop: bool, on_second: bool) -> Window:
        spectrum = power_spectrum(self._filtered)
        contact = assess_contact(self._raw, self._missing, spectrum)
        loss = np.count_nonzero(self._missing.all(axis=0)) / self._missing.shape[1]
        if loss > MOST_LINK_LOSS:
            contact = Contact(("bad",) * len(CHANNELS), ("missing",) * len(CHANNELS))
        motion = np.concatenate([np.empty((0, len(MOTION_AXES))), *self._motion])
        fresh = self._fresh
        if on_second:
            self._fresh, self._motion = 0, []
        signals = self._filtered.copy(), spectrum, contact, on_hop, self._unfiltered.copy()
        return Window(self.time_s, *signals, fresh, motion, loss, on_second)


def _slide(window: np.ndarray, fresh: np.ndarray) -> None:
    """Moves `window` on by the (n, channels) `fresh` samples, in place."""
    fresh = fresh[-window.shape[1] :]
    kept = window.shape[1] - len(fresh)
    window[:, :kept] = window[:, len(fresh) :]
    window[:, kept:] = fresh.T


def _as_samples(samples: np.ndarray) -> np.ndarray:
    try:
        array = np.asarray(samples, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Samples must be an array of numbers in µV: {error}.") from None
    if array.size and (array.ndim != 2 or array.shape[1] != len(CHANNELS)):
        raise InputError(
            f"Samples of shape {array.shape} cannot be scored: give one row a sample, "
            f"with the columns {', '.join(CHANNELS)}."
        )
    return array.reshape(-1, len(CHANNELS))
