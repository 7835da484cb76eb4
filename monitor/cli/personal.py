"""`personal`: what the window's Personal model dialog does, for a computer without a window."""

from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.monitoring import SettingsFile
from monitor.cli.training_options import Jobs
from monitor.errors import InputError
from monitor.wording import printable

if TYPE_CHECKING:
    from monitor.runtime.personal_training import Standing


def register(app: typer.Typer) -> None:
    app.command()(personal)


def personal(
    wearer: Annotated[str, typer.Argument(metavar="NAME", help="As given to `live --wearer`.")],
    train: Annotated[bool, typer.Option("--train", help="Train and test a model on their sessions.")] = False,
    use: Annotated[bool, typer.Option("--use", help="Use the last one trained, from now on.")] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Go back to the model from before.")] = False,
    jobs: Jobs = -1,
    settings: SettingsFile = None,
) -> None:
    """Count a wearer's labels; train a model of their own; use it, or go back."""
    from monitor.runtime import personal_training
    from monitor.storage.settings import load_settings

    if train + use + undo > 1:
        raise InputError("Give one of --train, --use and --undo, and read its result before the next.")
    chosen = load_settings(settings)
    standing = personal_training.standing_of(wearer, chosen)
    name, stock = standing.profile.name, standing.stock
    if train and not stock.enough:
        raise InputError(f"A model for {name} needs {stock.shortfall()}. Record them with `live --wearer`.")
    if use and not standing.trial:
        raise InputError(f"No model has been trained for {name}. Run it with --train first.")
    if undo and not standing.profile.can_undo_model:
        raise InputError(f"There is no change of {name}'s model to undo. Leave out --undo.")
    if train:
        personal_training.train_candidate(name, stock.files, stock.total, jobs)
    elif use:
        personal_training.adopt_candidate(name)
    elif undo:
        standing.profile.undo_model()
    _describe(personal_training.standing_of(name, chosen) if train or use or undo else standing)


def _describe(standing: "Standing") -> None:
    print(f"{printable(standing.profile.name)}: {standing.status}")
    for kind, count in (("Tired", standing.stock.tired), ("Rested", standing.stock.rested)):
        print(f"{kind} labels: {count.progress}")
    if trial := standing.trial:
        print(f"The last one trained is {'' if trial.recommended else 'not '}recommended. {trial.verdict}")
