"""Measures every window of many recordings, with the live pipeline's own code."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice

import numpy as np

from monitor.dsp.ica import fit_blink_removal, remove_blinks
from monitor.dsp.spectrum import WINDOW_S, power_spectrum
from monitor.dsp.windows import Window, Windower
from monitor.features.extract import FEATURE_NAMES
from monitor.features.measurement import Measurement
from monitor.model.baseline import BASELINE_S
from monitor.parallel import run_all
from monitor.recording import Recording
from monitor.training.persistence_cache import cached_meter

_JOIN_S = 1e-6  # a gap that takes no time


@dataclass(frozen=True, eq=False)
class Measured:
    """One recording's Measurements, a row each."""

    time_s: np.ndarray
    features: np.ndarray
    blinks: np.ndarray
    alpha: np.ndarray
    blinked: np.ndarray

    def __iter__(self) -> Iterator[Measurement]:
        return map(Measurement, self.time_s, self.features, self.blinks, self.alpha, self.blinked)


def measure_all(
    recordings: Sequence[Recording],
    *,
    hop_s: float = WINDOW_S,
    ica: bool = False,
    jobs: int = -1,
    scheduler: str | None = None,
) -> list[Measured]:
    """Persistence is cached by content, so an interrupted run resumes."""
    each = partial(measure, hop_s=hop_s, ica=ica)
    return run_all(each, recordings, jobs=jobs, scheduler=scheduler, description="Extracting features")


def measure(recording: Recording, hop_s: float = WINDOW_S, ica: bool = False) -> Measured:
    windows = windows_of(recording, hop_s)
    with cached_meter() as meter:
        rows = [meter.measure(window) for window in (_without_blinks(windows, hop_s) if ica else windows)]
    return Measured(
        np.array([row.time_s for row in rows]),
        np.reshape([row.features for row in rows], (-1, len(FEATURE_NAMES))),
        np.reshape([row.blinks for row in rows], (-1, 2)),
        np.reshape([row.alpha for row in rows], (-1, 2)),
        np.array([row.blinked for row in rows], dtype=bool),
    )


def windows_of(recording: Recording, hop_s: float) -> Iterator[Window]:
    """No window spans a gap or the edge of an annotation, which may join two separate trials."""
    windower, edges = Windower(recording.rate_hz, hop_s), _edges(recording)
    for chunk in recording.chunks():
        windower.skip(chunk.gap_s)
        cuts = np.round((edges - windower.time_s) * recording.rate_hz).astype(int)
        inside = cuts[(cuts >= 0) & (cuts < len(chunk.samples))]
        for number, piece in enumerate(np.split(chunk.samples, inside)):
            windower.skip(_JOIN_S if number else 0)
            yield from windower.push(piece)


def _without_blinks(windows: Iterator[Window], hop_s: float) -> Iterator[Window]:
    """As ICA would run live: fitted on the calibration minute, then fixed. Bad channels take no part."""

    def usable_part(window: Window) -> np.ndarray:
        return np.where(window.contact.usable, window.samples.T, np.nan)

    first = list(islice(windows, round(BASELINE_S / hop_s)))
    if not first:
        return
    matrix = fit_blink_removal(np.concatenate([usable_part(window) for window in first]))
    for window in chain(first, windows):
        samples = np.nan_to_num(remove_blinks(usable_part(window), matrix)).T
        yield replace(window, samples=samples, spectrum=power_spectrum(samples))


def _edges(recording: Recording) -> np.ndarray:
    if recording.format == "CogBeacon":  # its rounds are parts of one unbroken recording
        return np.empty(0)
    trials = [event for event in recording.events if event.duration_s >= WINDOW_S]
    return np.unique([edge for event in trials for edge in (event.time_s, event.time_s + event.duration_s)])
