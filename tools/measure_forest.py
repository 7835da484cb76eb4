"""Whether the forest stays low on awake people, and can still fire on their headset.

Each person's first recording goes through the pipeline as it is, and again with its rhythms slowed by a
filter after calibration: an alteration, not drowsiness. Run `python -m tools.measure_forest STUDY...`.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from monitor.datasets.study import read_study
from monitor.model.fatigue_model import FatigueModel, read_fatigue_model
from monitor.pipeline import Pipeline
from monitor.reading import FOREST, Sign, SignLevel
from monitor.recordings.formats import read_recording
from monitor.training.persistence_cache import cached_meter

_ONSET_S, _END_S = 80, 200
_HOP_S = 4.0
_RISES = (0.0, 1.0, 2.0)  # in the natural logarithm of θ/β
_FEWEST_SCORES = 15  # a minute


def slowed(samples: np.ndarray, rate_hz: float, rise: float) -> np.ndarray:
    """Theta power up and everything from beta on down, by equal factors. Training slows in another way."""
    up, down = np.exp(rise / 4), np.exp(-rise / 4)
    frequencies = [0, 3, 4, 8, 9, 12, 13, rate_hz / 2]
    taps = signal.firwin2(
        2 * round(rate_hz / 2) + 1, frequencies, [1, 1, up, up, 1, 1, down, down], fs=rate_hz
    )
    filled = np.where(np.isnan(samples), np.nanmean(samples, axis=0), samples)
    changed = np.where(np.isnan(samples), np.nan, ndimage.convolve1d(filled, taps, axis=0))
    return np.concatenate([samples[: round(_ONSET_S * rate_hz)], changed[round(_ONSET_S * rate_hz) :]])


def forest_signs(samples: np.ndarray, rate_hz: float, model: FatigueModel) -> list[Sign]:
    """After the onset; none if calibration had not ended by then."""
    with cached_meter() as meter:
        readings = Pipeline(rate_hz, model, hop_s=_HOP_S, meter=meter).push(samples)
    scored = [reading for reading in readings if reading.fatigue is not None]
    if not scored or scored[0].time_s > _ONSET_S:
        return []
    return [reading.signs[FOREST] for reading in scored if reading.time_s > _ONSET_S]


def report(study: Path, model: FatigueModel) -> None:
    firsts = {entry.person: entry.path for entry in reversed(read_study(study))}
    people: dict[float, list[list[Sign]]] = {rise: [] for rise in _RISES}
    for recording in map(read_recording, firsts.values()):
        rate_hz = recording.rate_hz
        samples = recording.load()[: round(_END_S * rate_hz)]
        if len(unaltered := forest_signs(samples, rate_hz, model)) >= _FEWEST_SCORES:
            for rise, found in people.items():
                found.append(
                    forest_signs(slowed(samples, rate_hz, rise), rate_hz, model) if rise else unaltered
                )
    for rise, found in people.items():
        median = np.median([sign.value or 0 for signs in found for sign in signs]) if found else np.nan
        cautions = sum(any(sign.shows for sign in signs) for signs in found)
        alarms = sum(any(sign.level is SignLevel.ALARM for sign in signs) for signs in found)
        print(f"{study.name:12}{rise:6.0f}{len(found):8}{median:8.2f}{cautions:9}{alarms:7}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", type=Path)
    parser.add_argument("--model", type=Path)
    arguments = parser.parse_args()
    print(f"{'study':12}{'rise':>6}{'people':>8}{'median':>8}{'caution':>9}{'alarm':>7}")
    for study in arguments.studies:
        report(study, read_fatigue_model(arguments.model))


if __name__ == "__main__":
    main()
