"""Labelled topomaps for the networks, made a batch at a time: the paper's 44,000 would fill 26 GB."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import torch

from monitor.research.load.topomaps import topomaps

REPRESENTATIONS = {"theta": (0,), "alpha": (1,), "beta": (2,), "composite": (0, 1, 2)}
GENERATED_FULL_SCALE = 127


@dataclass(frozen=True, eq=False)
class Images:
    """Real images first, then any generated ones."""

    values: np.ndarray  # (real, bands, channels) from -1 to 1
    levels: np.ndarray  # (real + generated,)
    interpolation: np.ndarray  # (channels, size, size)
    generated: np.ndarray | None = None  # (generated, bands, size, size) int8

    def __len__(self) -> int:
        return len(self.levels)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape[1], *self.interpolation.shape[1:]

    def of_bands(self, bands: tuple[int, ...]) -> "Images":
        generated = None if self.generated is None else self.generated[:, bands]
        return replace(self, values=self.values[:, bands], generated=generated)

    def with_generated(self, generated: np.ndarray) -> "Images":
        """Adds one generated image for each real one, of the same level."""
        return replace(self, generated=generated, levels=np.tile(self.levels, 2))

    def pixels(self, rows: np.ndarray) -> np.ndarray:
        real = rows < len(self.values)
        batch = np.empty((len(rows), *self.shape), np.float32)
        batch[real] = topomaps(self.values[rows[real]], self.interpolation).clip(-1, 1)
        if self.generated is not None:
            batch[~real] = self.generated[rows[~real] - len(self.values)] / GENERATED_FULL_SCALE
        return batch

    def tensor(self, rows: np.ndarray) -> torch.Tensor:
        # Channels last is several times faster for pooling on a CPU.
        return torch.from_numpy(self.pixels(rows)).to(device(), memory_format=torch.channels_last)


def device() -> torch.device:
    if torch.cuda.is_available():
        return torch.device("cuda")
    return torch.device("mps" if torch.backends.mps.is_available() else "cpu")


def seed_torch(seed: int) -> None:
    torch.manual_seed(seed)
    torch.backends.cudnn.deterministic = True


@contextmanager
def one_core() -> Iterator[None]:
    """One thread, so that results do not depend on the number of cores; no denormals, which are slow."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)
        torch.set_num_threads(threads)


def batches(rows: np.ndarray, size: int) -> list[np.ndarray]:
    """Near-equal batches: a last batch of one would break batch normalisation."""
    return np.array_split(rows, max(len(rows) // size, 1))
