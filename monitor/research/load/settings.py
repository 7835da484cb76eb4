"""Everything that sizes a load study, and the presets."""

from dataclasses import dataclass, replace
from typing import Any

from monitor.errors import InputError

_MINIMUMS = {
    **{"image_size": 8, "images": 1, "epochs": 1, "gan_epochs": 1},
    **{"search_trials": 0, "folds": 2, "seed": 0},
}


@dataclass(frozen=True)
class Settings:
    image_size: int = 16
    images: int = 5000  # bootstrap averages kept, shared evenly among people and levels
    trials_per_average: int = 20
    filters: int = 8  # in the CNN's first layer; the other layers follow from it
    epochs: int = 40
    patience: int = 7  # epochs without a better validation loss before training stops
    batch_size: int = 64
    learning_rate: float = 3e-3
    search_trials: int = 8  # 0: the architecture of section 3.6, with no search
    search_epochs: int = 4
    gan_filters: int = 8
    gan_epochs: int = 36
    gan_learning_rate: float = 3e-3
    folds: int = 3
    seed: int = 0

    def __post_init__(self) -> None:
        for name, minimum in _MINIMUMS.items():
            if (value := getattr(self, name)) < minimum:
                raise InputError(
                    f"--{name.replace('_', '-')} {value} is too small. Choose {minimum} or more."
                )
        if self.image_size % 8:
            raise InputError(
                f"--image-size {self.image_size} does not suit the GAN, which doubles its image three times. "
                "Choose a multiple of 8."
            )


PRESETS = {
    "quick": Settings(
        image_size=8,
        images=1000,
        filters=4,
        epochs=3,
        search_trials=2,
        search_epochs=1,
        gan_epochs=3,
        folds=2,
    ),
    "default": Settings(),
    # The paper gives neither its number of search trials nor the GAN's learning rate.
    "paper": Settings(
        image_size=224,
        images=44_000,
        filters=32,
        epochs=100,
        patience=100,
        batch_size=32,
        learning_rate=1e-4,
        search_trials=30,
        search_epochs=20,
        gan_filters=128,
        gan_epochs=100,
        gan_learning_rate=2e-4,
        folds=5,
    ),
}


def from_preset(name: str, **changes: Any) -> Settings:
    """A preset with those changes that are not None."""
    if name not in PRESETS:
        raise InputError(f"There is no preset '{name}'. Choose one of: {', '.join(PRESETS)}.")
    return replace(PRESETS[name], **{key: value for key, value in changes.items() if value is not None})
