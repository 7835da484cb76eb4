"""Numbers the points from the centre outwards, and sorts the edges roughly, into a few levels of length."""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from monitor.features.rips.compiled import helper, leaf
from monitor.features.rips.edges import single_bits
from monitor.features.rips.sorting import Sorter, sort_by_upper_half
from monitor.features.rips.table import BLOCK, mirror_block

# The share of edges under each limit. Most loops come and go among short edges, so those are cut finer.
_SHARES = 0.005 + 0.995 * (np.arange(48) / 48) ** 2
SAMPLED_EDGES = 2048
_LIMIT_RANKS = (_SHARES * SAMPLED_EDGES).astype(int)
OWN_NEIGHBOUR = -1  # the level of a point with itself
NO_EDGE = 127  # the level of padding
_KEY_SHIFT = 15  # leaves a float32's exponent and the top eight bits of its mantissa
_KEYS = 1 << 16
# Running sums carry the rounding of the largest one. No limit is set where that could misplace an edge.
_TRUSTED_SHARE = 1e-6


class Cloud(NamedTuple):
    """A delay embedding: point i is samples[i], samples[i + delay], and so on."""

    samples: np.ndarray
    dimension: int
    delay: int
    points: int


class Survey(NamedTuple):
    point_of: np.ndarray  # by vertex
    vertex_of: np.ndarray  # by point
    pairs: np.ndarray  # of points; which are drawn affects the speed only, never the bars
    ranked: np.ndarray  # in turn the points and the pairs, being sorted
    level_of_key: np.ndarray
    sums: np.ndarray
    keys: np.ndarray  # of one point's edges


def new_survey(points: int) -> Survey:
    return Survey(
        point_of=np.empty(points, np.uint32),
        vertex_of=np.empty(points, np.uint32),
        pairs=np.random.default_rng(0).integers(points, size=(SAMPLED_EDGES, 2), dtype=np.int16),
        ranked=np.empty(max(points, SAMPLED_EDGES), np.int64),
        level_of_key=np.empty(_KEYS, np.int8),
        sums=np.empty(2 * points),
        keys=np.empty(points, np.uint32),
    )


@helper
def assign_levels(cloud: Cloud, survey: Survey, sorter: Sorter, levels: np.ndarray) -> int:
    """Fills `survey.point_of` and `levels[u, v]`. Gives the level at which the complex is a cone."""
    _number_points(cloud, survey, sorter)
    _cut_levels(cloud, survey, sorter)
    return _fill(cloud, survey, levels)


@leaf
def squared_distance(cloud: Cloud, one: int, other: int) -> float:
    samples, total = cloud.samples, 0.0
    if cloud.delay == 1:  # apart, so that it vectorises; so do unsigned indices, which cannot wrap round
        for k in range(cloud.dimension):
            total += (samples[uint64(one + k)] - samples[uint64(other + k)]) ** 2
    else:
        for k in range(0, cloud.dimension * cloud.delay, cloud.delay):
            total += (samples[one + k] - samples[other + k]) ** 2
    return total


@helper
def _number_points(cloud: Cloud, survey: Survey, sorter: Sorter) -> None:
    """Central points come first because they neighbour most others, which makes them the best witnesses."""
    samples, spread, ranked, total = cloud.samples, survey.sums, survey.ranked[: cloud.points], 0.0
    for i in range(len(samples)):
        total += samples[i]
    centre = total / len(samples)
    for i in range(cloud.points):
        spread[i] = 0
    for k in range(cloud.dimension):
        for i in range(cloud.points):
            spread[i] += (samples[uint64(i + k * cloud.delay)] - centre) ** 2
    for i in range(cloud.points):
        ranked[i] = int64(single_bits(spread[i])) << 32 | i
    sort_by_upper_half(ranked, sorter)
    for u in range(cloud.points):
        point = ranked[u] & 0xFFFF
        survey.point_of[u], survey.vertex_of[point] = point, u


@helper
def _cut_levels(cloud: Cloud, survey: Survey, sorter: Sorter) -> None:
    """Fills `level_of_key`, from the quantiles of the sampled pairs."""
    samples, pairs, ranked = cloud.samples, survey.pairs, survey.ranked[:SAMPLED_EDGES]
    lowest = highest = samples[0]
    for i in range(len(samples)):
        lowest, highest = min(lowest, samples[i]), max(highest, samples[i])
    least = int64(single_bits(_TRUSTED_SHARE * cloud.dimension * (highest - lowest) ** 2))
    for i in range(SAMPLED_EDGES):
        ranked[i] = int64(single_bits(squared_distance(cloud, int64(pairs[i, 0]), int64(pairs[i, 1])))) << 32
    sort_by_upper_half(ranked, sorter)
    level, start, count = -1, 0, len(_LIMIT_RANKS)
    for i in range(count + 1):
        stop = (max(ranked[_LIMIT_RANKS[i]] >> 32, least) >> _KEY_SHIFT) + 1 if i < count else _KEYS
        level += stop > start
        for key in range(start, stop):
            survey.level_of_key[uint64(key)] = level
        start = stop


@helper
def _fill(cloud: Cloud, survey: Survey, levels: np.ndarray) -> int:
    samples, dimension, delay, points = cloud
    point_of, vertex_of, _, _, level_of_key, sums, keys = survey
    # Moving both points on by one delay changes one term at each end: one running sum serves a diagonal.
    cone_level = int64(level_of_key[-1])
    for phase in range(min(delay, points)):
        for i in range(phase, points, delay):
            row = sums[points - i :]
            for j in range(points if i == phase else delay):
                row[j] = squared_distance(cloud, i, j)
            if i > phase:
                entering, leaving = samples[i + (dimension - 1) * delay], samples[i - delay]
                for j in range(points - delay):
                    gained = (entering - samples[uint64(j + dimension * delay)]) ** 2
                    row[uint64(j + delay)] += gained - (leaving - samples[j]) ** 2
            farthest = _to_keys(row, keys)
            cone_level = min(cone_level, level_of_key[farthest])
            u = int64(vertex_of[i])
            for v in range(u):
                levels[uint64(u), v] = level_of_key[keys[point_of[v]]]
    _mirror(levels, points)
    return cone_level


@helper
def _mirror(levels: np.ndarray, points: int) -> None:
    """Copies the lower triangle to the upper."""
    whole = points // BLOCK * BLOCK
    for u in range(0, whole, BLOCK):
        for v in range(0, u, BLOCK):
            mirror_block(levels, u, v)
    for u in range(points):
        for v in range(u // BLOCK * BLOCK if u < whole else 0, u):
            levels[v, u] = levels[u, v]
        levels[u, u] = OWN_NEIGHBOUR


@leaf
def _to_keys(squared: np.ndarray, keys: np.ndarray) -> np.uint32:
    """Keys are ordered as the distances are. Gives the largest."""
    largest = np.uint32(0)
    for j in range(len(keys)):
        keys[j] = single_bits(abs(squared[j])) >> _KEY_SHIFT
        largest = max(largest, keys[j])
    return largest
