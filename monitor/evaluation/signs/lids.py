"""The eyelid tracker against cued blinks and the headset's own events; the nod rule on awake heads."""

from pathlib import Path

import numpy as np

from monitor.dsp.windows import Windower
from monitor.errors import InputError
from monitor.evaluation.signs.awake import episodes
from monitor.evaluation.signs.tallies import Tallies, Tally
from monitor.features.eyelids import LidKind, eyelid_events
from monitor.recording import MOTION_AXES, Recording
from monitor.signs.detector import Setup
from monitor.signs.head_nods import HeadNods

LONG_TRIAL, SHORT_TRIAL, VENDOR_BLINK = "long_blink", "short_blink", "vendor_blink"
_SAME_BLINK_S = 0.4


def count_long_closures(recording: Recording) -> Tallies:
    starts_s = np.array([e.time_s for e in eyelid_events(recording) if e.kind is LidKind.LONG_CLOSURE])
    tallies = {}
    for measure, label in (("long_trials_found", LONG_TRIAL), ("short_trials_called_long", SHORT_TRIAL)):
        trials = [event for event in recording.events if event.label == label]
        found = sum(((starts_s >= t.time_s) & (starts_s < t.time_s + t.duration_s)).any() for t in trials)
        tallies[measure] = Tally(int(found), len(trials))
    return tallies


def count_vendor_matches(recording: Recording) -> Tallies:
    """Each of our events can match one of the headset's."""
    ours = [event.time_s for event in eyelid_events(recording)]
    theirs = [event.time_s for event in recording.events if event.label == VENDOR_BLINK]
    unmatched = list(ours)
    for time_s in theirs:
        if near := [own_s for own_s in unmatched if abs(own_s - time_s) <= _SAME_BLINK_S]:
            unmatched.remove(near[0])
    matched = len(ours) - len(unmatched)
    return {"blink_recall": Tally(matched, len(theirs)), "blink_precision": Tally(matched, len(ours))}


def count_nods(recording: Recording, setup: Setup) -> Tallies:
    """Motion comes from NAME_imu.csv.gz beside the recording, if it is there."""
    table = recording.path.with_name(f"{recording.path.stem}_imu.csv.gz")
    if not table.exists():
        return {}
    samples = recording.load()
    windows = Windower(recording.rate_hz, 1.0).push(samples, motion=_motion(table, recording))
    detector = HeadNods(setup)
    signs = {window.time_s: detector.update(window) for window in windows}
    hours = sum(sign.available for sign in signs.values()) / 3600
    return {"head_nods_sign_per_hour": Tally(episodes(t for t, sign in signs.items() if sign.shows), hours)}


def _motion(table: Path, recording: Recording) -> np.ndarray:
    try:
        rows = np.loadtxt(table, delimiter=",", skiprows=1, usecols=range(1 + len(MOTION_AXES)), ndmin=2)
    except (OSError, ValueError, EOFError) as error:
        raise InputError(
            f"Cannot read {table}: {error}. It needs a header, then rows of time_s, three accelerations and "
            "three rotation rates. Correct it or remove it."
        ) from error
    positions = np.round(rows[:, 0] * recording.rate_hz)
    inside = (positions >= 0) & (positions < recording.sample_count)
    motion = np.full((recording.sample_count, len(MOTION_AXES)), np.nan)
    motion[positions[inside].astype(int)] = rows[inside, 1:]
    return motion
