"""Measures every window of many recordings, with the live pipeline's own code."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice

import numpy as np

from monitor.datasets.labels import RESTED, labels_at
from monitor.datasets.sessions import Session
from monitor.dsp.ica import fit_blink_removal, remove_blinks
from monitor.dsp.spectrum import WINDOW_S, power_spectrum
from monitor.dsp.windows import Window, Windower
from monitor.features.extract import FEATURE_NAMES
from monitor.features.measurement import Measurement
from monitor.model.baseline import BASELINE_S, RESTED_FOR_S
from monitor.parallel import run_all
from monitor.recording import Recording
from monitor.training.persistence_cache import cached_meter
from monitor.training.slowing import slowed_copy

LIVE_HOP_S = 1.0
_RUN_IN_S = 90.0  # before a label, for the smoothed score and the blink rate to settle
_JOIN_S = 1e-6  # a gap that takes no time


@dataclass(frozen=True, eq=False)
class Measured:
    """One recording's Measurements, a row each."""

    time_s: np.ndarray
    features: np.ndarray
    blinks: np.ndarray
    alpha: np.ndarray
    blinked: np.ndarray
    slowed: np.ndarray | None = None  # the features of each window's slowed copy; NaN where none was made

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


def measure_sessions(
    sessions: Sequence[Session], *, slowed: bool = False, jobs: int = -1, scheduler: str | None = None
) -> list[Measured]:
    """At the live hop. `slowed` adds a slowed copy of one rested window every 4 s."""
    each = partial(_measure_session, slowed=slowed)
    return run_all(each, sessions, jobs=jobs, scheduler=scheduler, description="Extracting features")


def measure(recording: Recording, hop_s: float = WINDOW_S, ica: bool = False) -> Measured:
    windows = windows_of(recording, hop_s)
    with cached_meter() as meter:
        return _table([meter.measure(each) for each in (_without_blinks(windows, hop_s) if ica else windows)])


def _measure_session(session: Session, slowed: bool) -> Measured:
    """Hours of a shift may have no label, so only calibration and the labelled stretches are measured."""
    rows, copies, copied_s = [], [], -np.inf
    random = np.random.default_rng(session.recording.sample_count)
    with cached_meter() as meter, cached_meter() as copy_meter:
        for window in windows_of(session.recording, LIVE_HOP_S):
            time_s = window.time_s
            near = any(span.start_s - _RUN_IN_S < time_s <= span.end_s for span in session.spans)
            if not near and time_s > BASELINE_S + RESTED_FOR_S:
                continue
            rows.append(meter.measure(window))
            copies.append(np.full(len(FEATURE_NAMES), np.nan))
            due = slowed and time_s - copied_s >= WINDOW_S
            if due and labels_at(session.spans, np.array([time_s]))[0] == RESTED:
                copies[-1], copied_s = copy_meter.measure(slowed_copy(window, random)).features, time_s
    return replace(_table(rows), slowed=np.reshape(copies, (-1, len(FEATURE_NAMES))) if slowed else None)


def _table(rows: Sequence[Measurement]) -> Measured:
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
    if recording.format in ("CogBeacon", "session"):  # their rounds and alarms lie in one unbroken recording
        return np.empty(0)
    trials = [event for event in recording.events if event.duration_s >= WINDOW_S]
    return np.unique([edge for event in trials for edge in (event.time_s, event.time_s + event.duration_s)])
