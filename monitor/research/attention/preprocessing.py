"""Section 2.1: from a study's recordings to clean epochs of a few time steps. No step sees a label."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from scipy import fft, signal
from scipy.interpolate import make_interp_spline

from monitor.datasets.epochs import Epochs, Preprocess, cut_events, cut_windows
from monitor.datasets.study import StudyEntry
from monitor.errors import InputError
from monitor.research.attention import artefacts
from monitor.research.attention.settings import Preprocessing, listed

_RATE_HZ = 256.0  # holds the paper's band, in an eighth of the memory of its 2,048 Hz
_EARLOBES = ("A1", "A2")


def prepare_epochs(
    study: Sequence[StudyEntry], settings: Preprocessing, events: Collection[str] | None = None
) -> tuple[Epochs, list[str]]:
    """Epochs labelled by their events, and notes on whatever the data did not allow."""
    cleaner = Cleaner(settings)
    epochs = _cut(study, settings, events, cleaner)
    notes = [f"{note} ({count} of {len(study)} recordings)." for note, count in cleaner.notes.items()]
    if settings.reference == "earlobes" and _has_earlobes(epochs.channels):
        scalp = [name.upper() not in _EARLOBES for name in epochs.channels]
        names = tuple(name for name, kept in zip(epochs.channels, scalp, strict=True) if kept)
        epochs = replace(epochs, data=epochs.data[:, scalp], channels=names)
    _refuse_flat(epochs, study)
    epochs = downsample(epochs, settings.steps)
    start_s, stop_s = span_s(epochs)
    if stop_s - start_s < settings.stop_s - settings.start_s - 3 / _RATE_HZ:
        notes.append(f"Trials are laid end to end, so epochs run from {start_s:.2f} to {stop_s:.2f} s.")
    if settings.clip_uv:
        clipped = np.mean(np.abs(epochs.data) > settings.clip_uv)
        notes.append(f"{clipped:.1%} of values were clipped at ±{settings.clip_uv:g} µV.")
        epochs = replace(epochs, data=epochs.data.clip(-settings.clip_uv, settings.clip_uv))
    return epochs, notes


def _cut(
    study: Sequence[StudyEntry], settings: Preprocessing, events: Collection[str] | None, cleaner: Preprocess
) -> Epochs:
    start_s, stop_s = settings.start_s, settings.stop_s
    if settings.windows:
        return cut_windows(study, stop_s - start_s, labels=events, preprocess=cleaner, rate_hz=_RATE_HZ)
    unlabelled = [replace(entry, label=None) for entry in study]
    try:
        return cut_events(unlabelled, start_s, stop_s, labels=events, preprocess=cleaner, rate_hz=_RATE_HZ)
    except InputError as error:
        if "no events" in str(error) and all(entry.label for entry in study):
            raise InputError(f"{error} Or compare the files' labels with --windows.") from error
        raise


def _refuse_flat(epochs: Epochs, study: Sequence[StudyEntry]) -> None:
    varies = np.ptp(epochs.data, axis=2).max(axis=1) > 1e-6
    for position, entry in enumerate(study):
        its_own = varies[epochs.recordings == position]
        if len(its_own) and not its_own.any():
            raise InputError(f"{entry.path} is flat on every channel. Check --reference, or leave it out.")


def span_s(epochs: Epochs) -> tuple[float, float]:
    """The times of the first and last step."""
    return epochs.start_s, epochs.start_s + (epochs.data.shape[2] - 1) / epochs.rate_hz


def downsample(epochs: Epochs, steps: int) -> Epochs:
    """Evenly spaced steps, from the first sample to the last."""
    last = epochs.data.shape[2] - 1
    data = make_interp_spline(np.arange(last + 1), epochs.data, k=1, axis=2)(np.linspace(0, last, steps))
    return replace(epochs, data=np.ascontiguousarray(data), rate_hz=epochs.rate_hz * (steps - 1) / last)


class Cleaner:
    """The steps that work on one whole recording, as the hook of `cut_events`."""

    def __init__(self, settings: Preprocessing) -> None:
        self.settings = settings
        self.notes: Counter[str] = Counter()

    def __call__(
        self, stretches: list[np.ndarray], rate_hz: float, channels: tuple[str, ...]
    ) -> list[np.ndarray]:
        edges = np.cumsum([stretch.shape[1] for stretch in stretches])[:-1]
        filters = self._filters(rate_hz)
        joined = np.hstack([zero_phase(stretch, filters) for stretch in stretches])
        # Interpolation goes first, so that a bad channel cannot spread through an average reference.
        joined = self._rereference(self._interpolate(joined, rate_hz, channels), channels)
        if self.settings.ica:
            joined, removed = artefacts.remove_blinks(joined, rate_hz, channels)
            self.notes[f"ICA removed {removed} blink component{'s' * (removed != 1)}"] += 1
        filters = self._anti_alias(rate_hz)
        return [zero_phase(stretch, filters) for stretch in np.split(joined, edges, axis=1)]

    def _filters(self, rate_hz: float) -> list[np.ndarray]:
        notch, low, high = self.settings.notch_hz, self.settings.high_pass_hz, self.settings.low_pass_hz
        if max(notch, low, high) >= rate_hz / 2:
            raise InputError(
                f"Filters run at {rate_hz:g} Hz, so cannot act at {max(notch, low, high):g} Hz. "
                f"Keep --notch, --high-pass and --low-pass below {rate_hz / 2:g}."
            )
        filters = [signal.tf2sos(*signal.iirnotch(notch, 30, fs=rate_hz))] if notch else []
        edges = ((low, "highpass"), (high, "lowpass"))
        return filters + [signal.butter(4, hz, kind, fs=rate_hz, output="sos") for hz, kind in edges if hz]

    def _anti_alias(self, rate_hz: float) -> list[np.ndarray]:
        step_rate_hz = (self.settings.steps - 1) / (self.settings.stop_s - self.settings.start_s)
        if not self.settings.anti_alias or step_rate_hz >= rate_hz:
            return []
        return [signal.butter(8, 0.45 * step_rate_hz, fs=rate_hz, output="sos")]

    def _interpolate(self, samples: np.ndarray, rate_hz: float, channels: tuple[str, ...]) -> np.ndarray:
        if self.settings.bad_channels == "none":
            return samples
        if self.settings.bad_channels != "auto":
            bad = _positions(listed(self.settings.bad_channels), channels, "--bad-channels")
        elif artefacts.is_dense(channels):
            bad = artefacts.find_bad_channels(samples)
        else:
            self.notes["Too few channels with standard names to interpolate bad ones"] += 1
            return samples
        if not bad:
            return samples
        self.notes[f"Interpolated {', '.join(channels[index] for index in bad)}"] += 1
        return artefacts.interpolate(samples, rate_hz, channels, bad)

    def _rereference(self, samples: np.ndarray, channels: tuple[str, ...]) -> np.ndarray:
        reference = self.settings.reference
        if reference == "none":
            return samples
        if reference == "earlobes" and not _has_earlobes(channels):
            self.notes["No earlobe channels A1 and A2, so the recorded reference stays"] += 1
            return samples
        names = {"earlobes": _EARLOBES, "average": channels}.get(reference, listed(reference))
        return samples - samples[_positions(names, channels, "--reference")].mean(axis=0)


def zero_phase(samples: np.ndarray, filters: list[np.ndarray]) -> np.ndarray:
    """Forward-backward filtering of the endlessly mirrored signal, which is a gain on each cosine.

    `sosfiltfilt` pads by a little, and a 0.2 Hz filter would ring through the whole of a 1 s trial.
    """
    if not filters:
        return samples
    count = samples.shape[-1]
    _, response = signal.sosfreqz(np.vstack(filters), worN=np.pi * np.arange(count) / count)
    return fft.idct(fft.dct(samples) * np.abs(response) ** 2)


def _has_earlobes(channels: Sequence[str]) -> bool:
    return set(_EARLOBES) < {name.upper() for name in channels}


def _positions(names: Sequence[str], channels: Sequence[str], option: str) -> list[int]:
    known = [name.upper() for name in channels]
    if not names or not all(name.upper() in known for name in names):
        raise InputError(
            f"{option} '{','.join(names)}' is not among the study's channels. "
            f"Choose from {','.join(channels)}."
        )
    return [known.index(name.upper()) for name in names]
