"""Labelled pieces of equal length, cut from a study's recordings and never across a break in the signal."""

import logging
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy import signal

from monitor.datasets.study import StudyEntry
from monitor.errors import InputError
from monitor.recording import Event, Recording

log = logging.getLogger(__name__)

# Given one recording's unbroken stretches, each (channels, n), with their rate and channel names,
# returns stretches of the same shapes. It sees them together so that it can fit something per recording.
Preprocess = Callable[[list[np.ndarray], float, tuple[str, ...]], list[np.ndarray]]


@dataclass(frozen=True, eq=False)
class Epochs:
    data: np.ndarray  # (n, channels, samples) µV
    labels: np.ndarray  # (n,) str
    people: np.ndarray  # (n,) str
    rate_hz: float
    channels: tuple[str, ...]
    start_s: float = 0.0  # of the first sample, from the event
    recordings: np.ndarray | None = None  # (n,) position in the study
    onsets_s: np.ndarray | None = None  # (n,) of the event or window, in its recording

    def __len__(self) -> int:
        return len(self.data)

    @property
    def classes(self) -> list[str]:
        """The distinct labels, with `level 2` before `level 10`."""
        return sorted(map(str, set(self.labels)), key=_natural_order)

    def select(self, which: np.ndarray) -> "Epochs":
        """The epochs at these indices, or where this mask is true."""
        per_epoch = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **{name: value[which] for name, value in per_epoch.items()})  # type: ignore[arg-type]


@dataclass(frozen=True)
class _Cut:
    """An epoch that is wanted, if the signal there is unbroken."""

    onset_s: float
    label: str


def cut_events(
    study: Sequence[StudyEntry],
    start_s: float,
    stop_s: float,
    *,
    labels: Collection[str] | None = None,
    preprocess: Preprocess | None = None,
    rate_hz: float | None = None,
) -> Epochs:
    """One epoch round each event, labelled by the study's row if that has a label, else by the event.

    Trials laid end to end have no signal of their own outside the trial, so for them the span shrinks to
    fit the shortest; `Epochs.start_s` tells. `labels` keeps only those labels.
    """
    recordings = _open(study)
    cuts, trial_lengths = [], []
    for entry, recording in zip(study, recordings, strict=True):
        events = [e for e in recording.events if labels is None or (entry.label or e.label) in labels]
        cuts.append([_Cut(event.time_s, entry.label or event.label) for event in events])
        if _splices(recording):
            trial_lengths += [event.duration_s for event in events if event.duration_s]
    if trial_lengths:
        start_s, stop_s = max(start_s, 0.0), min(stop_s, *trial_lengths)
    if not any(cuts):
        raise _nothing_labelled(study, recordings, labels, "Add EDF+ annotations or a marker column")
    return _cut(study, recordings, cuts, start_s, stop_s - start_s, preprocess, rate_hz)


def cut_windows(
    study: Sequence[StudyEntry],
    window_s: float,
    *,
    per_trial: int | None = None,
    skip_end_s: float = 0.0,
    labels: Collection[str] | None = None,
    preprocess: Preprocess | None = None,
    rate_hz: float | None = None,
) -> Epochs:
    """Windows that do not overlap, from each labelled file or else from inside each annotation.

    A marker without a duration gives the one window that starts there. `per_trial` keeps only the first few
    windows of each annotation, so that long trials do not outweigh short ones. `skip_end_s` leaves out the
    end of each annotation, unless its first window needs it.
    """
    if not 0 < window_s < np.inf:
        raise InputError(f"A window of {window_s} s cannot be cut. Choose a length above 0.")
    recordings = _open(study)
    cuts = []
    for entry, recording in zip(study, recordings, strict=True):
        if entry.label:
            spans = _splices(recording) or [0.0, recording.duration_s]
            trials = [Event(start, entry.label, stop - start) for start, stop in pairwise(spans)]
        else:
            trials = list(recording.events)
        skipped_s, most = (0.0, None) if entry.label else (skip_end_s, per_trial)
        cuts.append(
            [
                _Cut(trial.time_s + index * window_s, trial.label)
                for trial in trials
                if labels is None or trial.label in labels
                for index in range(_window_count(trial, window_s, skipped_s))[:most]
            ]
        )
    if not any(cuts):
        remedy = f"Add a 'label' column, or annotations of {window_s:g} s or more, or shorten the window"
        raise _nothing_labelled(study, recordings, labels, remedy)
    return _cut(study, recordings, cuts, 0.0, window_s, preprocess, rate_hz)


def _window_count(trial: Event, window_s: float, skip_end_s: float) -> int:
    if not trial.duration_s:
        return 1
    usable_s = max(trial.duration_s - skip_end_s, min(trial.duration_s, window_s))
    return int(usable_s / window_s + 1e-6)


def _natural_order(label: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", label)]


def _open(study: Sequence[StudyEntry]) -> list[Recording]:
    recordings = [entry.read("any") for entry in study]
    for recording in recordings[1:]:
        expected, found = ({name.upper() for name in each.channels} for each in (recordings[0], recording))
        if found != expected:
            raise InputError(
                f"{recording.path} and {recordings[0].path} have different channels: only one of them has "
                f"{', '.join(sorted(found ^ expected))}. Give each montage a study of its own."
            )
    return recordings


def _nothing_labelled(
    study: Sequence[StudyEntry], recordings: list[Recording], labels: Collection[str] | None, remedy: str
) -> InputError:
    present = {event.label for recording in recordings for event in recording.events}
    present |= {entry.label for entry in study if entry.label}
    if labels is not None and present and not present & set(labels):
        return InputError(
            f"The study has none of the labels {', '.join(labels)}. "
            f"Choose from: {', '.join(sorted(present)[:20])}."
        )
    return InputError(
        f"There are no events to cut trials from in {study[0].path} or the rest of its study. {remedy}."
    )


def _splices(recording: Recording) -> list[float]:
    """Every trial's edges if the trials are laid end to end; none if the recording is continuous."""
    trials = sorted((e.time_s, e.time_s + e.duration_s) for e in recording.events if e.duration_s > 0)
    touching = sum(abs(start - stop) < 1 / recording.rate_hz for (_, stop), (start, _) in pairwise(trials))
    if not touching or 2 * touching < len(trials) - 1:
        return []
    return sorted({round(edge, 6) for trial in trials for edge in trial})


def _runs_between_gaps(recording: Recording) -> Iterator[tuple[float, np.ndarray]]:
    start_s, pieces = 0.0, list[np.ndarray]()
    for chunk in recording.chunks():
        if chunk.gap_s > 0 and pieces:
            run = np.concatenate(pieces)
            yield start_s, run
            start_s, pieces = start_s + len(run) / recording.rate_hz, []
        start_s += chunk.gap_s
        pieces.append(chunk.samples)
    if pieces:
        yield start_s, np.concatenate(pieces)


def _stretches(recording: Recording) -> Iterator[tuple[float, np.ndarray]]:
    """Start time and (channels, n) samples of each run with no gap, splice or missing value."""
    splices_s = np.array(_splices(recording))
    for start_s, run in _runs_between_gaps(recording):
        whole = np.isfinite(run).all(axis=1)
        splices = np.round((splices_s - start_s) * recording.rate_hz).astype(int).clip(0, len(run))
        edges = np.unique(np.concatenate([[0, len(run)], splices, np.flatnonzero(np.diff(whole)) + 1]))
        for first, last in pairwise(edges):
            if whole[first]:
                yield start_s + first / recording.rate_hz, run[first:last].T


def _resample(samples: np.ndarray, from_hz: float, to_hz: float) -> np.ndarray:
    ratio = Fraction(to_hz / from_hz).limit_denominator(1000)
    if ratio == 1:
        return samples
    # Without its offset, or the filter's ripple would turn 800 µV of DC into a tone.
    offset = samples.mean(axis=1, keepdims=True)
    centred = samples - offset
    return signal.resample_poly(centred, ratio.numerator, ratio.denominator, axis=1, padtype="edge") + offset


def _cut(
    study: Sequence[StudyEntry],
    recordings: list[Recording],
    cuts: Iterable[list[_Cut]],
    start_s: float,
    length_s: float,
    preprocess: Preprocess | None,
    rate_hz: float | None,
) -> Epochs:
    rate_hz = rate_hz or min(recording.rate_hz for recording in recordings)
    channels, length = recordings[0].channels, round(length_s * rate_hz)
    if length < 2:
        raise InputError(f"Epochs of {length_s:g} s hold no signal. Choose a longer span, inside the trials.")
    found, wanted = [], 0
    for position, (recording, its_cuts) in enumerate(zip(recordings, cuts, strict=True)):
        wanted += len(its_cuts)
        names = [name.upper() for name in recording.channels]
        order = [names.index(name.upper()) for name in channels]
        starts_s, stretches = [], []
        for stretch_start_s, samples in _stretches(recording) if its_cuts else ():
            if samples.shape[1] + 1 >= length_s * recording.rate_hz:
                starts_s.append(stretch_start_s)
                stretches.append(_resample(samples[order], recording.rate_hz, rate_hz))
        if preprocess and stretches:
            stretches = preprocess(stretches, rate_hz, channels)
        for cut in its_cuts if stretches else ():
            begins_s = cut.onset_s + start_s
            index = max(int(np.searchsorted(starts_s, begins_s + 0.5 / rate_hz)) - 1, 0)
            first = round((begins_s - starts_s[index]) * rate_hz)
            if 0 <= first <= stretches[index].shape[1] - length:
                piece = stretches[index][:, first : first + length].copy()
                found.append((piece, cut.label, study[position].person, position, cut.onset_s))
    if not found:
        raise InputError(
            f"No trial in {study[0].path} or the rest of its study has {length_s:g} s of unbroken signal. "
            "Choose a shorter span, and check that no channel is empty."
        )
    if len(found) < wanted:
        log.info("Left out %d of %d epochs that cross a break in the signal.", wanted - len(found), wanted)
    data, labels, people, positions, onsets_s = (np.array(column) for column in zip(*found, strict=True))
    for position in sorted(set(range(len(study))) - set(positions)):
        log.warning("Nothing is used from %s: it has no labelled, unbroken trial.", study[position].path)
    return Epochs(data, labels, people, rate_hz, channels, start_s, positions, onsets_s)
