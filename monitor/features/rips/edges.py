"""An edge is one integer: 16 bits for each end and, once it is measured, its float32 length above those."""

import numpy as np
from numba import int64, uint64

from monitor.features.rips.compiled import leaf


@leaf
def ends_of(edge: int) -> tuple[int, int]:
    return int64(edge) >> 16 & 0xFFFF, int64(edge) & 0xFFFF


def lengths_of(edges: np.ndarray) -> np.ndarray:
    return (edges >> 32).astype(np.int32).view(np.float32).astype(np.float64)


@leaf
def edge_index(u: int, v: int) -> int:
    """Where the edge lies in a triangular table."""
    high = max(u, v)
    return uint64((high * (high - 1) >> 1) + min(u, v))
