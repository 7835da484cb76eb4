"""Trains a CNN, and keeps the epoch that did best on the validation images."""

import math
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
import torch
from torch.nn.functional import cross_entropy

from monitor.research.load.cnn import Cnn, Design
from monitor.research.load.images import Images, batches, device, seed_torch
from monitor.research.load.settings import Settings

_RATE_FACTOR = 0.2  # on a plateau, as in section 3.6.1
_PLATEAU_EPOCHS = 4


@dataclass(frozen=True, eq=False)
class Fit:
    network: Cnn
    validation_loss: float
    curves: dict[str, list[float]]  # loss and accuracy by epoch, in training and validation


def fit_cnn(train: Images, validation: Images, design: Design, settings: Settings) -> Fit:
    seed_torch(settings.seed)
    random = np.random.default_rng(settings.seed)
    network = Cnn(train.shape, int(train.levels.max()) + 1, settings.filters, design)
    network.to(device(), memory_format=torch.channels_last)
    optimiser = network.optimiser(settings.learning_rate)
    schedule = torch.optim.lr_scheduler.ReduceLROnPlateau(
        optimiser, factor=_RATE_FACTOR, patience=_PLATEAU_EPOCHS
    )
    history, best_epoch, best_loss, best_state = [], 0, math.inf, deepcopy(network.state_dict())
    for epoch in range(settings.epochs):
        # An epoch is as long with generated images as without, so that the two are compared at equal cost.
        rows = random.permutation(len(train))[: len(train.values)]
        trained = _train_epoch(network, optimiser, train, batches(rows, settings.batch_size))
        loss, accuracy = _loss_and_accuracy(_logits(network, validation), validation.levels)
        history.append((*trained, loss, accuracy))
        schedule.step(loss)
        if loss < best_loss:
            best_epoch, best_loss, best_state = epoch, loss, deepcopy(network.state_dict())
        if epoch - best_epoch >= settings.patience:
            break
    network.load_state_dict(best_state)
    names = ("train_loss", "train_accuracy", "validation_loss", "validation_accuracy")
    return Fit(network, best_loss, dict(zip(names, np.transpose(history).tolist(), strict=True)))


def predict(network: Cnn, images: Images) -> np.ndarray:
    """(n, classes) probabilities."""
    return _logits(network, images).softmax(dim=1).cpu().numpy()


def _train_epoch(
    network: Cnn, optimiser: torch.optim.Optimizer, images: Images, row_batches: list[np.ndarray]
) -> tuple[float, float]:
    network.train()
    seen = []
    for rows in row_batches:
        logits = network(images.tensor(rows))
        optimiser.zero_grad()
        cross_entropy(logits, torch.as_tensor(images.levels[rows], device=logits.device)).backward()
        optimiser.step()
        seen.append(logits.detach())
    return _loss_and_accuracy(torch.cat(seen), images.levels[np.concatenate(row_batches)])


def _logits(network: Cnn, images: Images) -> torch.Tensor:
    network.eval()
    with torch.no_grad():
        return torch.cat([network(images.tensor(rows)) for rows in batches(np.arange(len(images)), 128)])


def _loss_and_accuracy(logits: torch.Tensor, levels: np.ndarray) -> tuple[float, float]:
    truth = torch.as_tensor(levels, device=logits.device)
    return float(cross_entropy(logits, truth)), float((logits.argmax(dim=1) == truth).float().mean())
