"""Rips persistence without listing triangles: bit sets find the few edges that matter."""

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros

_ONE = np.uint64(1)


def rips_bars(samples: np.ndarray, dimension: int, delay: int) -> tuple[np.ndarray, np.ndarray]:
    points = len(samples) - (dimension - 1) * delay
    edges = _edges(samples, dimension, delay, points)
    edges.sort()
    merges, births, deaths = _pair(edges, points)
    length = lambda at: np.sqrt((edges[at] >> np.uint64(32)).astype(np.uint32).view(np.float32).astype(float))  # noqa: E731
    return np.column_stack([np.zeros(len(merges)), length(merges)]), np.column_stack(
        [length(births), length(deaths)]
    )


@njit(cache=True, nogil=True)
def _edges(x: np.ndarray, dimension: int, delay: int, n: int) -> np.ndarray:
    squared = np.zeros((n, n), np.float32)
    for lag in range(1, n):
        for start in range(min(delay, n - lag)):
            total = 0.0
            for k in range(dimension - 1):
                total += (x[start + k * delay] - x[start + lag + k * delay]) ** 2
            for i in range(start, n - lag, delay):
                last = i + (dimension - 1) * delay
                total += (x[last] - x[last + lag]) ** 2
                squared[i, i + lag] = squared[i + lag, i] = max(total, 0.0)
                total -= (x[i] - x[i + lag]) ** 2
    bits = squared.view(np.uint32)
    radius = np.uint32(0xFFFFFFFF)
    for i in range(n):
        radius = min(radius, bits[i].max())
    edges = np.empty(n * (n - 1) // 2, np.uint64)
    count = 0
    for i in range(n):
        for j in range(i + 1, n):
            edges[count] = np.uint64(bits[i, j]) << np.uint64(32) | np.uint64((j - i) << 16 | i)
            count += bits[i, j] <= radius
    return edges[:count]


@njit(cache=True, nogil=True)
def _pair(edges: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    words = (n + 63) // 64
    adjacent = np.zeros((n, words), np.uint64)
    via = np.full((n, n), -1, np.int16)
    slot = np.full((n, n), -1, np.int32)
    root = np.arange(n)
    left = np.zeros(words, np.uint64)
    todo = np.zeros(words, np.uint64)
    merges = [0][:0]
    born = [0][:0]
    births = [0][:0]
    deaths = [0][:0]
    vectors = [np.zeros(0, np.uint64)]
    killer = [0][:0]
    alive = 0
    for e in range(len(edges)):
        u = np.int64(edges[e] & np.uint64(0xFFFF))
        v = u + np.int64(edges[e] >> np.uint64(16) & np.uint64(0xFFFF))
        first = -1
        for k in range(words):
            left[k] = adjacent[u, k] & adjacent[v, k]
            if first < 0 and left[k]:
                first = 64 * k + np.int64(trailing_zeros(left[k]))
        if first < 0:
            a, b = u, v
            while root[a] != a:
                a = root[a]
            while root[b] != b:
                b = root[b]
            if a != b:
                root[max(a, b)] = min(a, b)
                merges.append(e)
                slot[u, v] = slot[v, u] = 0
            else:
                unit = np.zeros(len(born) // 64 + 1, np.uint64)
                unit[-1] = _ONE << np.uint64(len(born) % 64)
                slot[u, v] = slot[v, u] = len(vectors)
                vectors.append(unit)
                born.append(e)
                killer.append(-1)
                alive += 1
        else:
            via[u, v] = via[v, u] = first
            w = first
            while alive and w >= 0:
                if w != first:
                    column = np.zeros(len(born) // 64 + 1, np.uint64)
                    for a, b in ((u, v), (u, w), (v, w)):
                        part = vectors[_resolve(a, b, via, slot, vectors)]
                        for k in range(len(part)):
                            column[k] ^= part[k]
                    for k in range(len(born) - 1, -1, -1):
                        if column[k >> 6] >> np.uint64(k & 63) & _ONE:
                            if killer[k] < 0:
                                killer[k] = len(vectors)
                                vectors.append(column)
                                births.append(born[k])
                                deaths.append(e)
                                alive -= 1
                                break
                            part = vectors[killer[k]]
                            for j in range(len(part)):
                                column[j] ^= part[j]
                left[w >> 6] ^= _ONE << np.uint64(w & 63)
                for k in range(words):
                    todo[k] = 0
                while w >= 0:
                    rest = np.uint64(0)
                    for k in range(words):
                        reached = left[k] & adjacent[w, k]
                        todo[k] |= reached
                        left[k] ^= reached
                        rest |= left[k]
                    w = -1
                    if not rest:
                        break
                    for k in range(words):
                        if todo[k]:
                            w = 64 * k + np.int64(trailing_zeros(todo[k]))
                            todo[k] &= todo[k] - _ONE
                            break
                for k in range(words):
                    if left[k]:
                        w = 64 * k + np.int64(trailing_zeros(left[k]))
                        break
        adjacent[u, v >> 6] |= _ONE << np.uint64(v & 63)
        adjacent[v, u >> 6] |= _ONE << np.uint64(u & 63)
    return np.array(merges), np.array(births), np.array(deaths)


@njit(cache=True, nogil=True)
def _resolve(u: int, v: int, via: np.ndarray, slot: np.ndarray, vectors: list) -> int:
    stack = [(u, v)]
    while stack:
        a, b = stack[-1]
        w = np.int64(via[a, b])
        if slot[a, b] >= 0:
            stack.pop()
        elif slot[a, w] < 0:
            stack.append((a, w))
        elif slot[b, w] < 0:
            stack.append((b, w))
        elif slot[a, w] == 0 or slot[b, w] == 0:
            slot[a, b] = slot[b, a] = slot[a, w] + slot[b, w]
        else:
            one, other = vectors[slot[a, w]], vectors[slot[b, w]]
            if len(one) < len(other):
                one, other = other, one
            total = one.copy()
            for k in range(len(other)):
                total[k] ^= other[k]
            slot[a, b] = slot[b, a] = len(vectors)
            vectors.append(total)
    return slot[u, v]
