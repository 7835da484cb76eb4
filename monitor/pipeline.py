"""Samples in, readings out. It has no thread, clock or file of its own, so the same samples always give
the same readings. docs/pipeline.md describes each step."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from monitor.dsp.windows import Window, Windower
from monitor.errors import InputError
from monitor.features.closure import ClosureRule
from monitor.features.conventional import BANDS_HZ
from monitor.features.extract import PER_CHANNEL
from monitor.features.measurement import FEWEST_CHANNELS, Measurement, Meter
from monitor.features.persistence import BACKENDS
from monitor.model.baseline import BASELINE_S, Baseline, Calibrator
from monitor.model.fatigue_model import FatigueModel, read_fatigue_model
from monitor.model.inputs import all_inputs, blink_signs, channel_signs
from monitor.model.smoothing import Smoother
from monitor.montage import CHANNELS
from monitor.reading import Detail, Reading, State, Thresholds

_BAND_COLUMNS = [PER_CHANNEL.index(band) for band in BANDS_HZ]


class Pipeline:
    """Scores one wearer's stream.

    `model` is a loaded model, its path, or None for the default. Without a saved `baseline`, the first
    `baseline_s` of usable signal are taken as rested. `threads` spreads a window's channels over cores.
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
    ) -> None:
        if backend not in BACKENDS:
            raise InputError(f"There is no backend {backend!r}. Choose one of: {', '.join(BACKENDS)}.")
        self.rate_hz, self.hop_s = rate_hz, hop_s
        self.model = model if isinstance(model, FatigueModel) else read_fatigue_model(model)
        self.thresholds = thresholds or self.model.thresholds
        self._baseline_s = baseline_s
        self._windower = Windower(rate_hz, hop_s)
        self._meter = Meter(backend, threads)
        self._start_from(baseline)

    @property
    def time_s(self) -> float:
        """Signal received, plus gaps."""
        return self._windower.time_s

    @property
    def baseline(self) -> Baseline | None:
        return self._calibrator.baseline

    def push(self, samples: np.ndarray, wanted: Callable[[float], bool] | None = None) -> list[Reading]:
        """The readings that these samples complete. `samples` is (n, 4) µV: TP9, AF7, AF8, TP10.

        A window for which `wanted(time_s)` is false is dropped before any costly work.
        """
        windows = self._windower.push(samples, wanted)
        return [reading for reading in map(self._read, windows) if reading is not None]

    def skip(self, gap_s: float) -> None:
        """Signal was lost for `gap_s`. Time advances, no window spans the gap, and the baseline stays."""
        self._windower.skip(gap_s)
        if gap_s:
            self._calibrator.interrupt()
            self._closure = ClosureRule()

    def recalibrate(self) -> None:
        """Forget the baseline and collect a new one."""
        self._start_from(None)

    def _start_from(self, baseline: Baseline | None) -> None:
        self._calibrator = Calibrator(self._baseline_s, baseline)
        self._smoother = Smoother()
        self._closure = ClosureRule()

    def _read(self, window: Window) -> Reading | None:
        """Windows between long hops serve calibration and the eye signs, and give no reading."""
        usable, baseline = window.contact.usable, self.baseline
        scorable = self._calibrator.ready_for(usable)
        measured = self._meter.measure(window, eyes_only=scorable and not window.on_hop)
        eyes_closed = self._eyes_closed(measured, usable)
        signs = channel_signs(measured.features)
        if window.on_hop or not scorable:
            self._calibrator.add(measured, signs)
        if not window.on_hop:
            return None

        fatigue = inputs = None
        if scorable and baseline is not None:
            catalogue = all_inputs(signs, baseline.signs, blink_signs(measured.blinks), baseline.blinks)
            inputs = catalogue[self.model.positions]
            fatigue = self._smoother.update(window.time_s, self.model.score(inputs))
            state = self.thresholds.state_of(fatigue)
        else:
            state = State.CALIBRATING if usable.sum() >= FEWEST_CHANNELS else State.POOR_SIGNAL
        bands = measured.features.reshape(len(CHANNELS), -1)[:, _BAND_COLUMNS]
        blink_rate, blink_duration = (None if np.isnan(sign) else float(sign) for sign in measured.blinks)
        return Reading(
            time_s=window.time_s,
            fatigue=fatigue,
            state=state,
            eyes_closed=eyes_closed,
            quality=window.contact.quality,
            calibration=self._calibrator.progress(usable),
            blinks_per_min=blink_rate,
            blink_duration_s=blink_duration,
            detail=Detail(window.samples, measured.features, bands, inputs, window.contact.faults),
        )

    def _eyes_closed(self, measured: Measurement, usable: np.ndarray) -> bool:
        if self.baseline is None:
            return False
        rise = measured.alpha - self.baseline.alpha
        return self._closure.update(measured.time_s, rise, measured.blinked or usable.sum() < FEWEST_CHANNELS)


class Chunked(Protocol):
    """What `score_recording` needs of a recording: chunks with `samples` and `gap_s`."""

    @property
    def rate_hz(self) -> float: ...

    @property
    def chunks(self) -> Callable[[], Iterator[Any]]: ...


def score_recording(recording: Chunked, **options: Any) -> Iterator[Reading]:
    """Every reading of a recording, in flat memory. `options` are those of Pipeline."""
    pipeline = Pipeline(recording.rate_hz, **options)
    piece = round(10 * recording.rate_hz)
    for chunk in recording.chunks():
        pipeline.skip(chunk.gap_s)
        for start in range(0, len(chunk.samples), piece):
            yield from pipeline.push(chunk.samples[start : start + piece])
