"""A mean over people, and how sure it is."""

from collections.abc import Iterable

import numpy as np
from scipy import stats


def mean_with_interval(values: Iterable[float], level: float = 0.95) -> tuple[float, list[float] | None]:
    """From one value a person; one person gives no interval.

    Student's t, because a bootstrap of five people gives an interval that is much too narrow.
    """
    array = np.fromiter(values, dtype=float)
    mean = float(array.mean())
    if len(array) < 2:
        return mean, None
    half = float(stats.t.ppf((1 + level) / 2, len(array) - 1) * array.std(ddof=1) / np.sqrt(len(array)))
    return mean, [mean - half, mean + half]
