"""TPE search for the CNN's design (section 3.6.1). It is never handed test images."""

from collections.abc import Callable
from dataclasses import asdict, replace

import optuna

from monitor.research.load.cnn import ACTIVATIONS, OPTIMISERS, POOLINGS, Design
from monitor.research.load.fitting import fit_cnn
from monitor.research.load.images import Images
from monitor.research.load.settings import Settings


def search_design(
    train: Images, validation: Images, settings: Settings, progress: Callable[[str], None]
) -> tuple[Design, list[float]]:
    """The design with the least validation loss, and each trial's loss. The paper's design goes first."""
    if not settings.search_trials:
        return Design(), []
    brief = replace(settings, epochs=min(settings.search_epochs, settings.epochs))

    def validation_loss(trial: optuna.Trial) -> float:
        progress(f"search trial {trial.number + 1} of {settings.search_trials}")
        return fit_cnn(train, validation, _suggest(trial), brief).validation_loss

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    # By default the first ten trials are random, and a small search would never get to TPE.
    random_trials = min(max(settings.search_trials // 3, 2), 10)
    sampler = optuna.samplers.TPESampler(seed=settings.seed, n_startup_trials=random_trials)
    search = optuna.create_study(sampler=sampler)
    search.enqueue_trial(asdict(Design()))
    search.optimize(validation_loss, n_trials=settings.search_trials)
    return Design(**search.best_params), [trial.value for trial in search.trials]


def _suggest(trial: optuna.Trial) -> Design:
    return Design(
        layers=trial.suggest_int("layers", 3, 6),
        first_kernel=trial.suggest_int("first_kernel", 3, 7, step=2),
        activation=trial.suggest_categorical("activation", list(ACTIVATIONS)),
        pooling=trial.suggest_categorical("pooling", list(POOLINGS)),
        residual_kernel=trial.suggest_categorical("residual_kernel", [0, 1, 3]),
        convolution_dropout=trial.suggest_categorical("convolution_dropout", [0.0, 0.05, 0.2]),
        dense_multiplier=trial.suggest_int("dense_multiplier", 8, 64, log=True),
        optimiser=trial.suggest_categorical("optimiser", list(OPTIMISERS)),
        l2=trial.suggest_float("l2", 1e-5, 1e-2, log=True),
        learning_rate_multiplier=trial.suggest_float("learning_rate_multiplier", 0.3, 3, log=True),
    )
