"""A picture of the scalp from the Muse's four electrodes. All of it but four points is interpolation."""

from functools import lru_cache

import numpy as np

# TP9, AF7, AF8 and TP10 seen from above, on a head of radius 1: x to the right ear, y to the nose.
ELECTRODE_POSITIONS = np.array([[-0.90, -0.29], [-0.47, 0.65], [0.47, 0.65], [0.90, -0.29]])


def head_map(values: np.ndarray, size: int = 64) -> np.ndarray:
    """(size, size) image of one value per electrode: row 0 is the nose, column 0 the left ear.

    NaN outside the head. An electrode whose value is not finite is left out. Weights fall with distance,
    so the map never leaves the range of the values, as a spline through four points would.
    """
    values = np.asarray(values, dtype=float)
    known = np.isfinite(values)
    if not known.any():
        return np.full((size, size), np.nan)
    weights = _weights(size)[..., known]
    return weights @ values[known] / weights.sum(axis=-1)


@lru_cache(maxsize=4)
def _weights(size: int) -> np.ndarray:
    centres = (np.arange(size) + 0.5) * 2 / size - 1
    pixels = np.stack(np.meshgrid(centres, -centres), axis=-1)
    distances = np.linalg.norm(pixels[:, :, None] - ELECTRODE_POSITIONS, axis=-1)
    weights = 1 / (distances**3 + 1e-9)
    weights[np.linalg.norm(pixels, axis=-1) > 1] = np.nan
    return weights
