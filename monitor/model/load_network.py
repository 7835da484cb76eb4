"""A trained load classifier as plain arrays, run with NumPy alone."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

Layer = tuple[np.ndarray, np.ndarray]  # weight, with outputs on its first axis, and bias
_MAX_VALUES = 50_000_000  # in one layer, for one image


@dataclass(frozen=True, eq=False)
class LoadNetwork:
    """Topomap, then convolution, ReLU and max pooling in turn, then dense layers.

    The linear classifier is the case with one dense layer and nothing else.
    """

    dense: tuple[Layer, ...]
    convolutions: tuple[Layer, ...] = ()  # batch normalisation is folded in
    interpolation: np.ndarray | None = None  # (channels, size, size)

    def probabilities(self, inputs: np.ndarray) -> np.ndarray:
        """(n, bands, channels) to (n, classes)."""
        values = inputs
        if self.interpolation is not None:
            values = np.tensordot(values, self.interpolation, 1).clip(-1, 1)
        for layer in self.convolutions:
            values = _max_pool(np.maximum(_convolve(values, *layer), 0))
        values = values.reshape(len(values), -1)
        for weight, bias in self.dense[:-1]:
            values = np.maximum(values @ weight.T + bias, 0)
        weight, bias = self.dense[-1]
        scores = values @ weight.T + bias
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)

    def to_arrays(self) -> dict[str, np.ndarray]:
        arrays = {} if self.interpolation is None else {"interpolation": self.interpolation}
        for kind, layers in (("convolution", self.convolutions), ("dense", self.dense)):
            for index, (weight, bias) in enumerate(layers):
                arrays |= {f"{kind}{index}_weight": weight, f"{kind}{index}_bias": bias}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        def layers(kind: str) -> tuple[Layer, ...]:
            present = takewhile(lambda index: f"{kind}{index}_weight" in arrays, count())
            return tuple((arrays[f"{kind}{i}_weight"], arrays[f"{kind}{i}_bias"]) for i in present)

        return cls(layers("dense"), layers("convolution"), arrays.get("interpolation"))


def _convolve(images: np.ndarray, weight: np.ndarray, bias: np.ndarray) -> np.ndarray:
    margin = weight.shape[-1] // 2
    padded = np.pad(images, [(0, 0), (0, 0), (margin, margin), (margin, margin)])
    patches = sliding_window_view(padded, weight.shape[-2:], axis=(2, 3))
    if max(patches[0].size, images[0, 0].size * len(weight)) > _MAX_VALUES:
        raise ValueError("the network is too large to run live")
    return np.moveaxis(np.tensordot(patches, weight, ([1, 4, 5], [1, 2, 3])) + bias, -1, 1)


def _max_pool(images: np.ndarray) -> np.ndarray:
    if images.shape[-1] == 1:
        return images
    return sliding_window_view(images, (2, 2), axis=(2, 3))[:, :, ::2, ::2].max(axis=(4, 5))
