"""The double-blink answer: how often chance gives one, and how often real blinks spliced into EEG do."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from monitor.alarms.checks import ANSWER_WITHIN_S
from monitor.evaluation.signs.lids import SHORT_TRIAL
from monitor.evaluation.signs.tallies import Tallies, Tally
from monitor.features.blinks import EARS
from monitor.model.fatigue_model import FatigueModel
from monitor.pipeline import Pipeline
from monitor.reading import CLOSED_EYES, Reading
from monitor.recording import Recording

_AROUND_DIP_S = (0.25, 0.55)
_FIRST_CHECK_S = 64.0
_CHECK_EVERY_S = 12.0
_MOST_CHECKS = 15  # in one recording, so that long ones do not outweigh the rest
_REACTION_S = (0.5, 4.0)
_SPACING_S = (0.3, 0.7)
_SAME_ANSWER_S = 1.0


def count_chance_answers(closed: Sequence[Reading]) -> Tallies:
    """A check at every second of the eyes-closed recording: all that a random placement could choose."""
    asked_s = [reading.time_s for reading in closed if reading.time_s + ANSWER_WITHIN_S <= closed[-1].time_s]
    return {"chance_answers": Tally(sum(bool(_answers(closed, time_s)) for time_s in asked_s), len(asked_s))}


def cut_blinks(recording: Recording) -> list[np.ndarray]:
    """The blink of each short trial, (n, 4), found as the trial's deepest dip and not by the tracker."""
    samples, rate_hz = recording.load(), recording.rate_hz
    smooth = signal.sosfiltfilt(
        signal.butter(4, 20, fs=rate_hz, output="sos"), np.nan_to_num(samples), axis=0
    )
    before, after = (round(seconds * rate_hz) for seconds in _AROUND_DIP_S)
    blinks = []
    for trial in recording.events:
        cut = smooth[round(trial.time_s * rate_hz) : round((trial.time_s + trial.duration_s) * rate_hz)]
        if trial.label == SHORT_TRIAL and len(cut):
            dip = int(cut[:, EARS].sum(axis=1).argmin())
            if before <= dip <= len(cut) - after:
                blink = (cut - np.median(cut, axis=0))[dip - before : dip + after]
                blinks.append(blink * signal.windows.tukey(len(blink), 0.3)[:, None])
    return blinks


def count_spliced_answers(recording: Recording, blinks: Sequence[np.ndarray], model: FatigueModel) -> Tally:
    """Adds two of `blinks` after each check. A check counts if it was asked while an ear was being judged."""
    rate_hz, random = recording.rate_hz, np.random.default_rng(recording.sample_count)
    samples = recording.load()[: round((_FIRST_CHECK_S + _MOST_CHECKS * _CHECK_EVERY_S) * rate_hz)]
    starts_s = {}
    for asked_s in np.arange(_FIRST_CHECK_S, len(samples) / rate_hz - ANSWER_WITHIN_S, _CHECK_EVERY_S):
        starts_s[asked_s] = start_s = asked_s + random.uniform(*_REACTION_S)
        for dip_s in (start_s, start_s + random.uniform(*_SPACING_S)):
            blink = blinks[int(random.integers(len(blinks)))]
            blink = signal.resample(blink, round(sum(_AROUND_DIP_S) * rate_hz))
            first = round((dip_s - _AROUND_DIP_S[0]) * rate_hz)
            samples[first : first + len(blink), EARS] += blink[:, EARS]
    readings = Pipeline(rate_hz, model).push(samples, forest_due=lambda _: False)
    judged_s = {round(reading.time_s) for reading in readings if reading.signs[CLOSED_EYES].available}
    passed = [
        # Near the spliced blinks, so that the wearer's own double blinks do not flatter the figure.
        any(abs(answer_s - start_s) <= _SAME_ANSWER_S for answer_s in _answers(readings, asked_s))
        for asked_s, start_s in starts_s.items()
        if round(asked_s) in judged_s
    ]
    return Tally(sum(passed), len(passed))


def _answers(readings: Sequence[Reading], asked_s: float) -> list[float]:
    """The double blinks that start after a check was asked, and are reported before it is missed."""
    in_time = (
        reading.double_blink_s
        for reading in readings
        if asked_s < reading.time_s <= asked_s + ANSWER_WITHIN_S
    )
    return [start_s for start_s in in_time if start_s is not None and start_s >= asked_s]
