"""Measures the eye-closure rule: how soon it catches closed eyes, and how often it cries wolf.

    python tools/measure_eyes.py $FATIGUE_MONITOR_DATA/eyes [--awake COGBEACON]

The study has one file labelled `open` and one labelled `closed` for each person. The pipeline calibrates on
the open one; false alarms are counted on what is left of it.
"""

import argparse
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.datasets.study import read_study
from monitor.errors import InputError
from monitor.features.closure import ClosureRule
from monitor.features.measurement import FEWEST_CHANNELS, Meter
from monitor.model.baseline import Baseline
from monitor.pipeline import Pipeline
from monitor.recording import Recording
from monitor.recordings.cogbeacon import read_cogbeacon
from monitor.recordings.formats import read_recording
from monitor.training.measure import windows_of

IN_TIME_S = 10.0


@dataclass(frozen=True)
class Watched:
    """One entry a second."""

    time_s: np.ndarray
    usable: np.ndarray
    closed: np.ndarray

    @property
    def onsets(self) -> int:
        return int((np.diff(self.closed.astype(int), prepend=0) == 1).sum())


def calibrate(recording: Recording) -> tuple[Baseline | None, float]:
    """The baseline, and when it was complete."""
    pipeline, second = Pipeline(recording.rate_hz), round(recording.rate_hz)
    for chunk in recording.chunks():
        pipeline.skip(chunk.gap_s)
        for start in range(0, len(chunk.samples), second):
            pipeline.push(chunk.samples[start : start + second])
            if pipeline.baseline is not None:
                return pipeline.baseline, pipeline.time_s
    return None, pipeline.time_s


def watch(recording: Recording, baseline: Baseline, after_s: float = 0.0) -> Watched:
    """The pipeline's eye signs, without the cost of its fatigue score."""
    meter, rule, rows = Meter(), ClosureRule(), []
    for window in windows_of(recording, 1.0):
        if window.time_s > after_s:
            measured = meter.measure(window, eyes_only=True)
            rise = measured.alpha - baseline.alpha
            usable = window.contact.usable.sum() >= FEWEST_CHANNELS and np.isfinite(rise).any()
            rows.append(
                (window.time_s, usable, rule.update(window.time_s, rise, measured.blinked or not usable))
            )
    time_s, usable, closed = np.reshape(rows, (-1, 3)).T
    return Watched(time_s, usable.astype(bool), closed.astype(bool))


def print_false_alarms(title: str, awake: list[Watched]) -> None:
    minutes = sum(watched.usable.sum() for watched in awake) / 60
    print(f"False alarms, {title}: {sum(watched.onsets for watched in awake)} in {minutes:.0f} usable min")


def measure_study(study: Path) -> None:
    files: dict[str, dict[str | None, Path]] = defaultdict(dict)
    for entry in read_study(study):
        files[entry.person][entry.label] = entry.path
    awake, delays_s = [], []
    print("person  usable when closed  first caught  closed time flagged  false alarms")
    for person, paths in files.items():
        if not {"open", "closed"} <= set(paths):
            raise InputError(f"{study}: {person} needs one file labelled 'open' and one labelled 'closed'.")
        opened = read_recording(paths["open"])
        baseline, calibrated_s = calibrate(opened)
        closed = watch(read_recording(paths["closed"]), baseline) if baseline else None
        if baseline is None or closed is None or not closed.usable.any():
            print(f"{person:7} no usable contact")
            continue
        awake.append(watch(opened, baseline, calibrated_s))
        delays_s.append(closed.time_s[closed.closed].min(initial=np.inf))
        caught = f"{delays_s[-1]:.0f} s" if closed.closed.any() else "never"
        usable, flagged = closed.usable.mean(), closed.closed.mean()
        print(f"{person:7} {usable:<19.0%} {caught:13} {flagged:<20.0%} {awake[-1].onsets}")
    in_time, ever = sum(delay <= IN_TIME_S for delay in delays_s), np.isfinite(delays_s).sum()
    print(f"Caught within {IN_TIME_S:g} s in {in_time} of {len(delays_s)} people, and at all in {ever}")
    print_false_alarms("eyes open", awake)


def measure_awake(cogbeacon: Path) -> None:
    calibrated = ((session.recording, *calibrate(session.recording)) for session in read_cogbeacon(cogbeacon))
    print_false_alarms(
        "CogBeacon", [watch(file, baseline, at_s) for file, baseline, at_s in calibrated if baseline]
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("study", type=Path)
    parser.add_argument("--awake", type=Path, help="a CogBeacon folder, to count false alarms on too")
    arguments = parser.parse_args()
    try:
        measure_study(arguments.study)
        if arguments.awake:
            measure_awake(arguments.awake)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
