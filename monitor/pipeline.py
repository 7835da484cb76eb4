"""Samples in, readings out. It has no thread, clock or file of its own, so the same samples always give
the same readings. docs/pipeline.md describes each step."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from monitor.dsp.windows import Window, Windower
from monitor.errors import InputError
from monitor.features.conventional import BANDS_HZ
from monitor.features.extract import PER_CHANNEL
from monitor.features.eyelids import EyelidTracker
from monitor.features.measurement import Meter
from monitor.features.persistence import BACKENDS
from monitor.model.baseline import BASELINE_S, RESTED_FOR_S, Baseline
from monitor.model.fatigue_model import FatigueModel, read_fatigue_model
from monitor.montage import CHANNELS
from monitor.reading import FOREST, Detail, Reading, Thresholds
from monitor.signs import detectors as registry
from monitor.signs.alertness import judge
from monitor.signs.closed_eyes import ClosedEyes
from monitor.signs.detector import CALIBRATING, CLOSE_EYES, GUIDED_S, Detector, Setup
from monitor.signs.double_blink import DoubleBlink
from monitor.signs.eyelids import Eyelids
from monitor.signs.forest import ForestScore

_BAND_COLUMNS = [PER_CHANNEL.index(band) for band in BANDS_HZ]

Chooser = Callable[[float], bool]  # given the time of a window's end


class Pipeline:
    """Judges one wearer's stream.

    `model` is a loaded model, its path, or None for the default. Without a saved `baseline`, the first
    `baseline_s` of usable signal are taken as rested. `threads` spreads a window's channels over cores.
    `detectors` replaces the usual ones, and must include the forest. `meter` replaces the one that
    `backend` and `threads` would make.
    """

    def __init__(
        self,
        rate_hz: float = 256,
        model: FatigueModel | Path | str | None = None,
        *,
        hop_s: float = 1.0,
        thresholds: Thresholds | None = None,
        baseline: Baseline | None = None,
        baseline_s: float = BASELINE_S,
        backend: str = "fast",
        threads: int = 1,
        detectors: Sequence[type[Detector]] | None = None,
        meter: Meter | None = None,
    ) -> None:
        if backend not in BACKENDS:
            raise InputError(f"There is no backend {backend!r}. Choose one of: {', '.join(BACKENDS)}.")
        self.rate_hz, self.hop_s = rate_hz, hop_s
        self.model = model if isinstance(model, FatigueModel) else read_fatigue_model(model)
        self.thresholds = thresholds or self.model.thresholds
        self._windower = Windower(rate_hz, hop_s, each_second=True)
        self._setup = Setup(self.model, meter or Meter(backend, threads), hop_s, baseline_s, baseline)
        self._kinds = detectors or registry.DETECTORS
        self._start_from(baseline)

    @property
    def time_s(self) -> float:
        """Signal received, plus gaps."""
        return self._windower.time_s

    @property
    def baseline(self) -> Baseline | None:
        """What is fit to save: only what was collected while the wearer could be taken as rested."""
        return self._baseline

    @property
    def advice(self) -> tuple[str, ...]:
        """What the detectors have to tell the wearer."""
        return tuple(detector.advice for detector in self._detectors if detector.advice)

    def push(
        self,
        samples: np.ndarray,
        wanted: Chooser | None = None,
        *,
        motion: np.ndarray | None = None,
        forest_due: Chooser | None = None,
    ) -> list[Reading]:
        """The readings that these samples complete. `samples` is (n, 4) µV: TP9, AF7, AF8, TP10.

        `motion` is as in a Chunk. A hop that is not `wanted` gives no reading; one that is not `forest_due`
        gives a reading with the last score. Both save the forest's cost, and change no other sign.
        """
        readings = []
        for window in self._windower.push(samples, motion=motion):
            if window.on_hop and wanted and not wanted(window.time_s):
                window = replace(window, on_hop=False)
            if reading := self.take(window, forest_due):
                readings.append(reading)
        return readings

    def take(self, window: Window, forest_due: Chooser | None = None) -> Reading | None:
        """In place of `push`, for a caller that cuts the windows itself. Returns None between hops."""
        self._forest.due = window.on_hop and (forest_due is None or forest_due(window.time_s))
        self._forest.thresholds = self.thresholds
        self._detect(window)
        self._collect_baseline(window.time_s)
        return self._reading(window) if window.on_hop else None

    def skip(self, gap_s: float) -> None:
        """Signal was lost for `gap_s`. Time advances, no window spans the gap, and the baseline stays."""
        self._windower.skip(gap_s)
        if gap_s:
            self.interrupt()

    def interrupt(self) -> None:
        """In place of `skip`, for a caller of `take`: the next window does not follow on from the last."""
        for detector in self._detectors:
            detector.interrupt()

    def recalibrate(self) -> None:
        """Forget the baseline and collect a new one."""
        self._start_from(None)

    def cue(self, name: str) -> None:
        """The wearer has just been asked to do something, such as CLOSE_EYES."""
        over_s = self.time_s + GUIDED_S
        for detector in self._detectors:
            if detector.cue(name, self.time_s):
                until_s = max(self._rested_until_s[detector.name], over_s + GUIDED_S)
                self._rested_until_s[detector.name] = until_s
            elif name == CLOSE_EYES:
                detector.interrupt()
                self._paused_until_s[detector.name] = over_s

    def _start_from(self, baseline: Baseline | None) -> None:
        setup = replace(self._setup, baseline=baseline, lids=EyelidTracker())
        self._detectors = [kind(setup) for kind in self._kinds]
        self._double_blink = DoubleBlink(setup.lids)
        self._signs = {detector.name: detector.unavailable(CALIBRATING) for detector in self._detectors}
        self._paused_until_s = dict.fromkeys(self._signs, -math.inf)
        self._forest = next(detector for detector in self._detectors if isinstance(detector, ForestScore))
        self._baseline = self._forest_part = baseline
        self._parts = dict(baseline.parts) if baseline else {}
        until_s = self.time_s + self._setup.baseline_s + RESTED_FOR_S
        self._rested_until_s = {detector.name: until_s for detector in self._detectors}

    def _detect(self, window: Window) -> None:
        """Only the forest follows the hop. The others get whole seconds, so the hop cannot change them."""
        for detector in self._detectors:
            if window.time_s <= self._paused_until_s[detector.name]:
                self._signs[detector.name] = detector.paused()
            elif window.on_second or detector is self._forest:
                self._signs[detector.name] = detector.update(window)
        if window.on_second:
            self._double_blink.update(window)

    def _collect_baseline(self, time_s: float) -> None:
        changed = {
            detector.name: detector.rested
            for detector in self._detectors
            if detector.rested
            and detector.rested is not self._parts.get(detector.name)
            and time_s <= self._rested_until_s[detector.name]
        }
        self._parts = self._parts | changed
        rested = self._forest.calibrator.rested
        if rested is not None and (changed or rested is not self._forest_part):
            self._baseline, self._forest_part = replace(rested, parts=self._parts), rested

    def _reading(self, window: Window) -> Reading:
        forest, contact, signs = self._forest, window.contact, dict(self._signs)
        eyelids = next((detector for detector in self._detectors if isinstance(detector, Eyelids)), None)
        bands = forest.features.reshape(len(CHANNELS), -1)[:, _BAND_COLUMNS]
        alertness, reason = judge(signs)
        return Reading(
            time_s=window.time_s,
            fatigue=signs[FOREST].value,
            state=forest.state,
            eyes_closed=any(
                isinstance(detector, ClosedEyes) and detector.closed for detector in self._detectors
            ),
            quality=contact.quality,
            calibration=forest.calibrator.progress(contact.usable),
            blinks_per_min=eyelids.blinks_per_min if eyelids else None,
            blink_duration_s=eyelids.blink_duration_s if eyelids else None,
            detail=Detail(window.samples, forest.features, bands, forest.inputs, contact.faults),
            signs=signs,
            alertness=alertness,
            reason=reason,
            link_loss=window.link_loss,
            score_held=forest.held,
            double_blink_s=self._double_blink.take(),
        )


class Chunked(Protocol):
    """What `score_recording` needs of a recording: chunks with `samples` and `gap_s`."""

    @property
    def rate_hz(self) -> float: ...

    @property
    def chunks(self) -> Callable[[], Iterator[Any]]: ...


def feed(
    pipeline: Pipeline,
    samples: np.ndarray,
    gap_s: float = 0.0,
    motion: np.ndarray | None = None,
    **choosers: Chooser | None,
) -> Iterator[Reading]:
    """The one scoring loop, for files and live streams. Each reading goes out as soon as it is made."""
    pipeline.skip(gap_s)
    second = round(pipeline.rate_hz)
    for start in range(0, len(samples), second):
        piece = slice(start, start + second)
        yield from pipeline.push(samples[piece], motion=None if motion is None else motion[piece], **choosers)


def warm_up() -> None:
    """Compiles every compiled step, or loads it from the cache, so that the first real window is not late."""
    like_eeg = np.random.default_rng(0).normal(size=(1024, len(CHANNELS))).cumsum(axis=0)
    like_eeg[500:550] -= 200  # a blink
    Pipeline().push(like_eeg)


def score_recording(recording: Chunked, **options: Any) -> Iterator[Reading]:
    """Every reading of a recording, in flat memory. `options` are those of Pipeline."""
    pipeline = Pipeline(recording.rate_hz, **options)
    for chunk in recording.chunks():
        yield from feed(pipeline, chunk.samples, chunk.gap_s, getattr(chunk, "motion", None))
