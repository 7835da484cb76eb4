from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("torch")
pytest.importorskip("optuna")

import torch

from monitor.research.load.cnn import Cnn, Design
from monitor.research.load.fitting import fit_cnn, predict
from monitor.research.load.gan import Generator, fit_gan, generate
from monitor.research.load.images import GENERATED_FULL_SCALE, one_core
from monitor.research.load.search import search_design
from monitor.research.load.settings import PRESETS, Settings
from tests.research.load.builders import two_levels_of_images

SMALL = Settings(filters=4, epochs=6, batch_size=16)


@pytest.fixture(autouse=True)
def single_threaded():
    with one_core():
        yield


def test_the_paper_preset_builds_the_papers_networks():
    paper = PRESETS["paper"]
    shape = (3, paper.image_size, paper.image_size)
    network = Cnn(shape, 4, paper.filters, Design()).eval()
    layers = [(block.convolution.out_channels, block.convolution.kernel_size[0]) for block in network.blocks]
    assert layers == [(32, 7), (64, 5), (128, 3), (256, 3), (256, 3), (256, 3)]
    assert network.hidden.out_features == 1024
    with torch.no_grad():
        images = Generator(shape, paper.gan_filters)(1)
        assert (images.shape, network(images).shape) == ((1, 3, 224, 224), (1, 4))


def test_the_cnn_learns_and_is_seeded():
    train, validation, test = (two_levels_of_images(seed=seed) for seed in range(3))
    first, again = (predict(fit_cnn(train, validation, Design(), SMALL).network, test) for _ in range(2))
    assert np.mean(first.argmax(axis=1) == test.levels) > 0.95
    np.testing.assert_array_equal(first, again)


def test_training_stops_early_and_keeps_the_best_epoch():
    train = two_levels_of_images()
    contrary = replace(train, levels=1 - train.levels)
    fit = fit_cnn(train, contrary, Design(), replace(SMALL, epochs=30, patience=2))
    losses = fit.curves["validation_loss"]
    assert len(losses) == np.argmin(losses) + 3
    kept = -np.log(predict(fit.network, contrary)[np.arange(len(train)), contrary.levels]).mean()
    assert kept == pytest.approx(min(losses), rel=1e-4)


@pytest.mark.parametrize("size", [8, 24])
def test_numpy_gives_torchs_probabilities(size):
    images = two_levels_of_images(64, size)
    network = fit_cnn(images, images, Design(), SMALL).network
    exported = network.without_torch(images.interpolation)
    np.testing.assert_allclose(exported.probabilities(images.values), predict(network, images), atol=1e-4)


def test_the_search_returns_its_best_design():
    train, validation = two_levels_of_images(), two_levels_of_images(seed=1)
    settings = replace(SMALL, search_trials=4, search_epochs=1)
    design, losses = search_design(train, validation, settings, lambda _: None)
    assert len(set(losses)) == 4
    assert fit_cnn(train, validation, design, replace(settings, epochs=1)).validation_loss == min(losses)


def test_the_gan_draws_varied_images_of_its_own_level():
    images, level = two_levels_of_images(512), 1
    generator, _ = fit_gan(images, level, replace(SMALL, gan_epochs=40))
    real = images.pixels(np.flatnonzero(images.levels == level))
    drawn = generate(generator, 200) / GENERATED_FULL_SCALE
    assert drawn.mean() == pytest.approx(real.mean(), abs=0.1)
    assert drawn.std(axis=0).mean() > 0.4 * real.std(axis=0).mean()


def test_generated_images_follow_the_real_ones():
    images = two_levels_of_images(4)
    generated = np.zeros((4, *images.shape), np.int8)
    generated[1, 2] = GENERATED_FULL_SCALE
    beta = images.with_generated(generated).of_bands((2,))
    pixels = beta.pixels(np.array([5, 0]))
    assert (pixels[0] == 1).all() and beta.levels[5] == images.levels[1]
    np.testing.assert_array_equal(pixels[1, 0], images.pixels(np.array([0]))[0, 2])
