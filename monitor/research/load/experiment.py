"""Everything that is trained on one split: the search, a GAN for each level, and each classifier."""

import sys
import time
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from monitor.model.load_inputs import to_image_range
from monitor.research.checkpoints import Checkpoints, Step
from monitor.research.load.cnn import Design, weights_of
from monitor.research.load.fitting import fit_cnn, predict
from monitor.research.load.gan import fit_gan, generate
from monitor.research.load.images import GENERATED_FULL_SCALE, REPRESENTATIONS, Images, one_core
from monitor.research.load.linear import fit_linear
from monitor.research.load.protocols import Parts
from monitor.research.load.search import search_design
from monitor.research.load.settings import Settings

_MIN_SPREAD = 1e-6


@dataclass(frozen=True)
class Variant:
    representation: str
    model: str  # "CNN", "CNN + GAN", "linear" or "linear, single trials"
    labels: str = "true"  # or "shuffled"


@dataclass(frozen=True, eq=False)
class Predictions:
    probabilities: np.ndarray
    levels: np.ndarray
    people: np.ndarray
    curves: dict[str, list[float]] | None = None


@dataclass(eq=False)
class Outcome:
    predictions: dict[Variant, Predictions] = field(default_factory=dict)
    search: dict[str, Any] = field(default_factory=dict)
    gan_losses: list[dict[str, list[float]]] = field(default_factory=list)  # by level
    samples: list[dict[str, np.ndarray]] = field(default_factory=list)  # by level: real and generated
    cpu_s: float = 0.0  # of training, whether in this run or in the one it resumes


@dataclass(frozen=True, eq=False)
class Experiment:
    name: str
    averages: Parts
    shuffled: Parts
    single_trials: Parts | None
    interpolation: np.ndarray
    settings: Settings
    checkpoints: Checkpoints

    def run(self) -> Outcome:
        outcome = Outcome()
        train, validation, test = self._images(self.averages)
        found = self._step("search", partial(self._search, train, validation), outcome)
        outcome.search = {"design": found["design"], "losses": found["losses"]}
        design = Design(**found["design"])
        augmented = self._augment(train, outcome)

        def classify(variant: Variant, parts: Parts, *images: Images) -> None:
            images = tuple(each.of_bands(REPRESENTATIONS[variant.representation]) for each in images)
            if variant.model.startswith("linear"):
                fitted = fit_linear(images[0].values, images[0].levels)
                step: Step = {"probabilities": fitted.probabilities(images[2].values), "curves": None}
            else:
                name = f"{variant.representation} {variant.model} {variant.labels} labels"
                step = self._step(name, partial(self._classifier, design, *images), outcome)
            tested = parts.test
            outcome.predictions[variant] = Predictions(
                step["probabilities"], tested.levels, tested.people, step["curves"]
            )

        for representation in REPRESENTATIONS:
            for model, training in (("CNN", train), ("CNN + GAN", augmented), ("linear", train)):
                classify(Variant(representation, model), self.averages, training, validation, test)
        if singles := self.single_trials:
            classify(Variant("composite", "linear, single trials"), singles, *self._images(singles))
        for model in ("CNN", "linear"):
            classify(Variant("composite", model, "shuffled"), self.shuffled, *self._images(self.shuffled))
        return outcome

    def _images(self, parts: Parts) -> list[Images]:
        """Scaled band by band, by the training part alone."""
        centre = parts.train.powers.mean(axis=(0, 2))[:, None]
        spread = parts.train.powers.std(axis=(0, 2))[:, None] + _MIN_SPREAD
        return [
            Images(to_image_range(part.powers, centre, spread), part.levels, self.interpolation)
            for part in (parts.train, parts.validation, parts.test)
        ]

    def _augment(self, train: Images, outcome: Outcome) -> Images:
        generated = np.empty((len(train), *train.shape), np.int8)
        for level in range(int(train.levels.max()) + 1):
            gan = self._step(f"GAN for level {level + 1}", partial(self._gan, train, level), outcome)
            rows = np.flatnonzero(train.levels == level)
            generated[rows] = gan["generated"]
            outcome.gan_losses.append(gan["losses"])
            shown = rows[np.linspace(0, len(rows) - 1, 3).astype(int)]
            outcome.samples.append(
                {"real": train.pixels(shown), "generated": generated[shown] / GENERATED_FULL_SCALE}
            )
        return train.with_generated(generated)

    def _search(self, train: Images, validation: Images) -> Step:
        design, losses = search_design(train, validation, self.settings, self._progress)
        return {"design": asdict(design), "losses": losses}

    def _gan(self, train: Images, level: int) -> Step:
        generator, losses = fit_gan(train, level, self.settings)
        generated = generate(generator, int(np.sum(train.levels == level)))
        return {"generated": generated, "losses": losses, **weights_of(generator)}

    def _classifier(self, design: Design, train: Images, validation: Images, test: Images) -> Step:
        fit = fit_cnn(train, validation, design, self.settings)
        return {"probabilities": predict(fit.network, test), "curves": fit.curves, **weights_of(fit.network)}

    def _step(self, name: str, compute: partial[Step], outcome: Outcome) -> Step:
        def timed() -> Step:
            self._progress(name)
            started = time.process_time()
            with one_core():
                return compute() | {"cpu_s": time.process_time() - started}

        step = self.checkpoints.run("-".join(f"{self.name} {name}".replace("+", "").lower().split()), timed)
        outcome.cpu_s += step["cpu_s"]
        return step

    def _progress(self, text: str) -> None:
        # Not by logging, which worker processes have not set up.
        print(f"{self.name}: {text}", file=sys.stderr, flush=True)
