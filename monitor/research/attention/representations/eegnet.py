"""EEGNet-8,2 (Lawhern et al. 2018) as a scikit-learn classifier."""

import copy
import math
from collections import OrderedDict
from typing import Self

import numpy as np
import torch
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.model_selection import train_test_split
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.validation import check_is_fitted
from torch import nn

from monitor.research.attention.representations.base import checked_epochs

_BATCH = 64
_FEWEST_TO_VALIDATE = 25  # epochs of the rarest class; a fifth of fewer says nothing about when to stop


def _padding(kernel: int) -> nn.Module:
    return nn.ZeroPad2d(((kernel - 1) // 2, kernel // 2, 0, 0))


def build_network(channels: int, steps: int, classes: int, kernel: int, dropout: float) -> nn.Sequential:
    """Pooling keeps a last, partly filled bin: rounding down would drop 28 of 60 steps."""
    return nn.Sequential(
        OrderedDict(
            temporal=nn.Sequential(_padding(kernel), nn.Conv2d(1, 8, (1, kernel), bias=False)),
            temporal_norm=nn.BatchNorm2d(8),
            spatial=nn.Conv2d(8, 16, (channels, 1), groups=8, bias=False),
            first_pool=_normalise_and_pool(4, dropout),
            depthwise=nn.Sequential(_padding(16), nn.Conv2d(16, 16, (1, 16), groups=16, bias=False)),
            pointwise=nn.Conv2d(16, 16, 1, bias=False),
            second_pool=_normalise_and_pool(8, dropout),
            flatten=nn.Flatten(),
            dense=nn.Linear(16 * math.ceil(steps / 32), classes),
        )
    )


def _normalise_and_pool(width: int, dropout: float) -> nn.Module:
    pool = nn.AvgPool2d((1, width), ceil_mode=True)
    return nn.Sequential(nn.BatchNorm2d(16), nn.ELU(), pool, nn.Dropout(dropout))


class EEGNet(ClassifierMixin, BaseEstimator):
    """Adam on class-weighted cross-entropy, for at most `passes` over the epochs.

    Given enough epochs, a fifth are held back, and training ends `patience` passes after their best loss.
    """

    def __init__(
        self, passes: int = 100, patience: int = 15, kernel: int = 64, dropout: float = 0.5, seed: int = 0
    ) -> None:
        self.passes = passes
        self.patience = patience
        self.kernel = kernel
        self.dropout = dropout
        self.seed = seed

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        epochs = checked_epochs(X)
        self.classes_, targets = np.unique(y, return_inverse=True)
        self.epoch_shape_ = epochs.shape[1:]
        self.scale_ = epochs.std() or 1.0
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(self.seed)
            channels, steps = self.epoch_shape_
            self.network_ = build_network(channels, steps, len(self.classes_), self.kernel, self.dropout)
            self.network_.to(memory_format=torch.channels_last)  # faster convolutions on a CPU
            self._train(self._inputs(epochs), targets)
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        check_is_fitted(self, "network_")
        return self._logits(self._inputs(checked_epochs(X, self.epoch_shape_))).softmax(dim=1).numpy()

    def predict(self, X: np.ndarray) -> np.ndarray:
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]

    def _inputs(self, epochs: np.ndarray) -> torch.Tensor:
        return torch.tensor(epochs[:, None] / self.scale_, dtype=torch.float32)

    def _logits(self, inputs: torch.Tensor) -> torch.Tensor:
        self.network_.eval()
        with torch.no_grad():
            return torch.cat([self.network_(batch) for batch in inputs.split(_BATCH)])

    def _train(self, inputs: torch.Tensor, targets: np.ndarray) -> None:
        taught, held = np.arange(len(targets)), None
        if np.bincount(targets).min() >= _FEWEST_TO_VALIDATE:
            taught, held = train_test_split(taught, test_size=0.2, stratify=targets, random_state=self.seed)
        weights = compute_class_weight("balanced", classes=np.unique(targets), y=targets)
        loss = nn.CrossEntropyLoss(torch.tensor(weights, dtype=torch.float32))
        optimiser = torch.optim.Adam(self.network_.parameters())
        truth = torch.tensor(targets)
        best_loss, best_pass, best_state = math.inf, 0, None
        for number in range(self.passes):
            self.network_.train()
            shuffled = torch.tensor(taught)[torch.randperm(len(taught))]
            # Even batches: batch normalisation cannot take a last one of a single epoch.
            for batch in shuffled.tensor_split(math.ceil(len(taught) / _BATCH)):
                optimiser.zero_grad()
                loss(self.network_(inputs[batch]), truth[batch]).backward()
                optimiser.step()
                self._limit_norms()
            if held is None:
                continue
            held_loss = loss(self._logits(inputs[held]), truth[held]).item()
            if held_loss < best_loss:
                best_loss, best_pass, best_state = (
                    held_loss,
                    number,
                    copy.deepcopy(self.network_.state_dict()),
                )
            elif number - best_pass >= self.patience:
                break
        if best_state is not None:
            self.network_.load_state_dict(best_state)

    def _limit_norms(self) -> None:
        with torch.no_grad():
            self.network_.spatial.weight.renorm_(2, 0, 1.0)
            self.network_.dense.weight.renorm_(2, 0, 0.25)
