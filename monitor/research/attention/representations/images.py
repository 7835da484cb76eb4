"""Persistence images of many diagrams at once.

Diagrams are arrays (..., bars, 2) of birth and death, padded with bars of length zero, which weigh nothing.
persim draws one diagram a call, on square pixels; a study has tens of thousands, on axes of unlike span.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr

PIXELS = 10


@dataclass(frozen=True)
class ImageGrid:
    """10 × 10 pixels over birth and persistence. A bar is a Gaussian one pixel wide, weighted by length."""

    birth_range: tuple[float, float]
    longest: float

    @classmethod
    def covering(cls, diagrams: np.ndarray) -> Self:
        """The grid for the central 99% of total weight, so that a few artefacts do not take every pixel."""
        births, lengths = diagrams[..., 0].ravel(), np.diff(diagrams).ravel()
        births, lengths = births[lengths > 0], lengths[lengths > 0]
        if not len(births):
            return cls((0.0, 1.0), 1.0)
        low, high = np.quantile(births, [0.005, 0.995], weights=lengths, method="inverted_cdf")
        longest = np.quantile(lengths, 0.99, weights=lengths, method="inverted_cdf")
        return cls((low, high if high > low else low + longest), longest)

    def draw(self, diagrams: np.ndarray) -> np.ndarray:
        """(..., bars, 2) to (..., birth pixel, persistence pixel)."""
        births, lengths = diagrams[..., 0], np.diff(diagrams)[..., 0]
        across = _mass_per_pixel(births, *self.birth_range) * lengths[..., None]
        return across.swapaxes(-1, -2) @ _mass_per_pixel(lengths, 0.0, self.longest)


def _mass_per_pixel(centres: np.ndarray, low: float, high: float) -> np.ndarray:
    in_pixels = (centres - low) / (high - low) * PIXELS
    return np.diff(ndtr(np.arange(PIXELS + 1) - in_pixels[..., None]))


def padded(diagrams: list[np.ndarray]) -> np.ndarray:
    """Diagrams of any sizes as one array (diagrams, bars, 2)."""
    stacked = np.zeros((len(diagrams), max(map(len, diagrams)), 2))
    for row, bars in zip(stacked, diagrams, strict=True):
        row[: len(bars)] = bars
    return stacked
