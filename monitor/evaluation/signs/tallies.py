"""Counts for each person, and the rates and shares that they add up to."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from monitor.training.metrics import interval_over_people

PER_HOUR = "_per_hour"  # a measure with this ending is counted out of hours; any other is a share
_TAIL = 0.025


class Tally(NamedTuple):
    counted: float
    out_of: float


Tallies = dict[str, Tally]  # by measure


def added(parts: Sequence[Tallies]) -> Tallies:
    measures = dict.fromkeys(measure for part in parts for measure in part)
    return {name: Tally(*np.sum([part[name] for part in parts if name in part], axis=0)) for name in measures}


def estimate(measure: str, people: Sequence[Tally]) -> dict[str, Any] | None:
    """The pooled figure and its 95% interval, or None if there was nothing to count.

    The interval spans both the exact one and a bootstrap over people. The first takes one person's events
    for independent, and the second has no width when nothing happened.
    """
    counts, totals = np.reshape([tally for tally in people if tally.out_of > 0], (-1, 2)).T
    if not len(counts):
        return None
    count, total = float(counts.sum()), float(totals.sum())
    redrawn = interval_over_people(lambda a, b: a.sum() / b.sum(), counts, totals, np.arange(len(counts)))
    if measure.endswith(PER_HOUR):
        low = stats.gamma.ppf(_TAIL, count) / total if count else 0.0
        high = stats.gamma.isf(_TAIL, count + 1) / total
    else:
        low, high = stats.binomtest(round(count), round(total)).proportion_ci()
    interval = [float(min(low, redrawn[0])), float(max(high, redrawn[1]))]
    return {
        "value": count / total,
        "interval": interval,
        "count": count,
        "out_of": total,
        "people": len(counts),
    }
