"""How much of the protocol's work a run does."""

from dataclasses import dataclass

PAPER_DIMENSION = 70


@dataclass(frozen=True)
class Effort:
    name: str
    repeats: int  # of the cross-validation, and of the feature elimination
    trees: int
    elimination_sizes: tuple[int, ...]  # feature counts at which a forest is fitted, falling from 88
    dimensions: tuple[int, ...]
    sweep_stride: int  # the sweep takes every so-many-th window of each label
    folds: int = 10


QUICK = Effort("quick", 2, 40, (88, 64, 42, 24, 8), (30, 70, 110), sweep_stride=10)
STANDARD = Effort(
    "standard",
    10,
    100,
    (88, 80, 72, 64, 56, 49, 42, 36, 30, 24, 18, 12, 8, 4, 2, 1),
    (10, 30, 50, 70, 90, 110),
    sweep_stride=4,
)
THOROUGH = Effort("thorough", 10, 100, tuple(range(88, 0, -1)), tuple(range(5, 111, 5)), sweep_stride=1)
