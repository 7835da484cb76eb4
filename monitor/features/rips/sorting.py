"""Sorts integers by their upper halves, which hold float32 bits. numba's own sort is slow."""

from typing import NamedTuple

import numpy as np
from numba import uint64

from monitor.features.rips.compiled import helper


class Sorter(NamedTuple):
    spare: np.ndarray  # as long as anything that is sorted
    starts: np.ndarray  # by digit, then by its value


def new_sorter(longest: int) -> Sorter:
    return Sorter(np.empty(longest, np.int64), np.empty((4, 256), np.int32))


@helper
def sort_by_upper_half(items: np.ndarray, sorter: Sorter) -> None:
    """A radix sort, so ties keep their order."""
    spare, starts = sorter
    for digit in range(4):
        for value in range(256):
            starts[digit, value] = 0
    for i in range(len(items)):
        for digit in range(4):
            starts[digit, items[i] >> 32 + 8 * digit & 255] += 1
    source, target = items, spare
    for digit in range(4):
        total = 0
        for value in range(256):
            starts[digit, value], total = total, total + starts[digit, value]
        for i in range(len(items)):
            value = source[i] >> 32 + 8 * digit & 255
            target[uint64(starts[digit, value])] = source[i]
            starts[digit, value] += 1
        source, target = target, source
