"""Numbers the points from the centre outwards, and sorts the edges roughly, into a few levels of length."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from monitor.features.rips.compiled import entry_point, helper, leaf
from monitor.features.rips.edges import single_bits
from monitor.features.rips.table import BLOCK, mirror_block

# The share of edges under each limit. Most loops come and go among short edges, so those are cut finer.
_SHARES = 0.005 + 0.995 * (np.arange(48) / 48) ** 2
_SAMPLED_EDGES = 2048
_LIMIT_RANKS = (_SHARES * _SAMPLED_EDGES).astype(int)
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


def assign_levels(cloud: Cloud, levels: np.ndarray) -> tuple[np.ndarray, int]:
    """Fills `levels[u, v]`. Gives each vertex's point, and the level at which the complex is a cone.

    Central points come first because they neighbour most others, which makes them the best witnesses.
    """
    spread, sampled = np.zeros(cloud.points), np.empty(_SAMPLED_EDGES)
    span = _survey(cloud, _sampled_pairs(cloud.points), spread, sampled)
    point_of = spread.argsort()
    sampled.sort()
    limits = np.maximum(sampled[_LIMIT_RANKS], _TRUSTED_SHARE * cloud.dimension * span**2)
    scratch = np.empty(_KEYS, np.int8), np.empty(2 * cloud.points), np.empty((2, cloud.points), np.uint32)
    return point_of, _fill(cloud, point_of.view(np.uint64), limits, levels, *scratch)


@lru_cache(maxsize=8)
def _sampled_pairs(points: int) -> np.ndarray:
    """Which pairs are drawn affects the speed only, never the bars."""
    return np.random.default_rng(0).integers(points, size=(_SAMPLED_EDGES, 2))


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


@entry_point
def _survey(cloud: Cloud, pairs: np.ndarray, spread: np.ndarray, sampled: np.ndarray) -> float:
    """Finds each point's squared distance from the centre, and each pair's. Gives the samples' range."""
    samples, total = cloud.samples, 0.0
    lowest = highest = samples[0]
    for i in range(len(samples)):
        total, lowest, highest = total + samples[i], min(lowest, samples[i]), max(highest, samples[i])
    centre = total / len(samples)
    for k in range(cloud.dimension):
        for i in range(cloud.points):
            spread[i] += (samples[uint64(i + k * cloud.delay)] - centre) ** 2
    for i in range(len(pairs)):
        sampled[i] = squared_distance(cloud, pairs[i, 0], pairs[i, 1])
    return highest - lowest


@entry_point
def _fill(
    cloud: Cloud,
    point_of: np.ndarray,
    limits: np.ndarray,
    levels: np.ndarray,
    level_of_key: np.ndarray,
    sums: np.ndarray,
    by_point: np.ndarray,
) -> int:
    samples, dimension, delay, points = cloud
    keys, vertex_of = by_point[0], by_point[1]
    level, start = -1, 0
    for i in range(len(limits) + 1):
        stop = (single_bits(limits[i]) >> _KEY_SHIFT) + 1 if i < len(limits) else _KEYS
        level += stop > start
        for key in range(start, stop):
            level_of_key[uint64(key)] = level
        start = stop
    for u in range(points):
        vertex_of[point_of[u]] = u

    # Moving both points on by one delay changes one term at each end: one running sum serves a diagonal.
    cone_level = level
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
