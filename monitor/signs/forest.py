"""The forest's fatigue score, from topological and conventional features. It is nearly all of the cost."""

import math

import numpy as np

from monitor.dsp.spectrum import WINDOW_S
from monitor.dsp.windows import Window
from monitor.features.extract import FEATURE_NAMES
from monitor.features.measurement import FEWEST_CHANNELS
from monitor.model.baseline import Calibrator
from monitor.model.inputs import all_inputs, blink_signs, channel_signs
from monitor.model.smoothing import Smoother
from monitor.reading import FOREST, Sign, SignLevel, State, Thresholds
from monitor.signs.detector import CALIBRATING, Detector, Setup

_LONGEST_HOLD_S = 35.0
_LASTING_S = 10.0  # above a threshold, before it is a sign: the first scores are barely smoothed
_NO_FEATURES = np.full(len(FEATURE_NAMES), np.nan)


class ForestScore(Detector):
    """Besides its sign, it keeps what a reading says of the score: state, features and inputs."""

    name, title = FOREST, "Fatigue score"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.thresholds = setup.model.thresholds
        self.calibrator = Calibrator(setup.baseline_s, setup.baseline)
        self.due = True  # set before each window. False saves its cost: the last score is held
        self.held = False
        self.state = State.CALIBRATING
        self.features = _NO_FEATURES
        self.inputs: np.ndarray | None = None
        self._setup, self._smoother = setup, Smoother()
        self._score: float | None = None
        self._scored_s = self._measured_s = -math.inf
        self._above_since_s = math.inf

    def interrupt(self) -> None:
        self.calibrator.interrupt()
        self._scored_s = -math.inf

    def paused(self) -> Sign:
        self.state, self.inputs, self.held = State.CALIBRATING, None, False
        return super().paused()

    def update(self, window: Window) -> Sign:
        usable = window.contact.usable
        scorable = self.calibrator.ready_for(usable)
        if window.on_hop:
            nothing_to_hold = scorable and window.time_s - self._scored_s > _LONGEST_HOLD_S
            self.held = not (self.due or nothing_to_hold)
            if not self.held:
                self._measure(window, scorable)
        elif self._setup.hop_s > WINDOW_S and window.time_s - self._measured_s >= WINDOW_S - 0.01:
            self._measure(window, scorable)  # between long hops, for calibration and the blink rate
        if scorable and self._score is not None:
            self.state = self.thresholds.state_of(self._score)
            return self._lasting_sign(self._score, window.time_s)
        self.inputs = None
        if self.calibrator.can_use(usable, window.time_s):
            self.state = State.CALIBRATING
            return self.unavailable(CALIBRATING)
        self.state = State.POOR_SIGNAL
        if usable.sum() >= FEWEST_CHANNELS:
            return self.unavailable("the calibrated electrodes have no contact: refit, or calibrate again")
        return self.unavailable(window.why_unusable)

    def _lasting_sign(self, score: float, time_s: float) -> Sign:
        self._above_since_s = math.inf if self.state is State.OK else min(self._above_since_s, time_s)
        lasted = time_s - self._above_since_s >= _LASTING_S - 0.01
        return forest_sign(score, self.thresholds) if lasted else self.sign(score)

    def _measure(self, window: Window, scorable: bool) -> None:
        model, baseline = self._setup.model, self.calibrator.baseline
        eyes_only = scorable and not window.on_hop
        measured = self._setup.meter.measure(window, eyes_only=eyes_only)
        self._measured_s = window.time_s
        if eyes_only:
            return
        self.features, signs = measured.features, channel_signs(measured.features)
        self.calibrator.add(measured, signs)
        if scorable and baseline is not None:
            catalogue = all_inputs(signs, baseline.signs, blink_signs(measured.blinks), baseline.blinks)
            self.inputs = catalogue[model.positions]
            self._score = self._smoother.update(window.time_s, model.score(self.inputs))
            self._scored_s = window.time_s
        elif self.calibrator.baseline is not None and self.calibrator.rested is None:
            self.advice = "Calibration ended late, so it is not saved. Calibrate again when rested."


def forest_sign(score: float, thresholds: Thresholds) -> Sign:
    level = {State.FATIGUED: SignLevel.ALARM, State.CAUTION: SignLevel.CAUTION}.get(
        thresholds.state_of(score), SignLevel.NONE
    )
    reason = "" if level is SignLevel.NONE else f"the fatigue score is above its {level} threshold"
    return Sign(score, level, reason, ForestScore.title)
