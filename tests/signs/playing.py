import numpy as np

from monitor.pipeline import Pipeline
from monitor.sources.wearer import Wearer, WearerState

RATE = 256
OPEN, CLOSED = WearerState(), WearerState(eyes_closed=True)
SLOW_BLINK, DOUBLE_BLINK = WearerState(slow_blink=True), WearerState(double_blink=True)


def acted(conditions, seed=0):
    """One second of signal for each condition."""
    wearer = Wearer(seed=seed)
    return np.concatenate([wearer.next_second(condition) for condition in conditions])


def watch(samples, pipeline=None, motion=None, **options):
    """The readings, without the forest and its cost."""
    pipeline = pipeline or Pipeline(**{"baseline_s": 20} | options)
    return pipeline.push(samples, motion=motion, forest_due=lambda _: False)


def times(readings, name, level):
    return [reading.time_s for reading in readings if reading.signs[name].level == level]
