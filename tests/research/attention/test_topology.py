"""The two persistence representations: against libraries, and the invariances that the paper claims."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ripser import ripser

pytest.importorskip("persim")
pytest.importorskip("igraph")

import persim

from monitor.research.attention.representations.images import ImageGrid
from monitor.research.attention.representations.lower_star import LowerStarImages, lower_star_diagrams
from monitor.research.attention.representations.networks import NetworkImages, rank_diagrams
from monitor.research.attention.representations.waveforms import TimeSeries

seeds = st.integers(0, 2**32 - 1)


def sorted_bars(diagram):
    return sorted((birth, death) for birth, death in diagram.tolist() if death > birth)


@given(st.lists(st.integers(1, 6), min_size=2, max_size=40))
def test_lower_star_matches_ripser_on_signals_full_of_ties(values):
    signal, steps = np.array(values, float), np.arange(len(values) - 1)
    filtration = np.full((len(values), len(values)), 99.0)
    filtration[steps, steps + 1] = filtration[steps + 1, steps] = np.maximum(signal[:-1], signal[1:])
    np.fill_diagonal(filtration, signal)
    expected = ripser(filtration, distance_matrix=True, maxdim=0)["dgms"][0]
    assert sorted_bars(lower_star_diagrams(signal)) == sorted_bars(np.minimum(expected, signal.max()))


def test_images_match_persim():
    diagram = np.sort(np.random.default_rng(0).uniform(0, 10, (12, 2)))
    imager = persim.PersistenceImager(
        birth_range=(0, 10), pers_range=(0, 10), pixel_size=1, kernel_params={"sigma": np.eye(2)}
    )
    np.testing.assert_allclose(ImageGrid((0, 10), 10).draw(diagram), imager.transform(diagram), atol=1e-9)


@given(seeds)
def test_uts_ph_ignores_uneven_stretching_of_time(seed):
    random = np.random.default_rng(seed)
    turns = random.normal(0, 10, 12)

    def signal():
        inner = np.sort(random.choice(np.arange(1, 59), 10, replace=False))
        return np.interp(np.arange(60), [0, *inner, 59], turns)

    pair = np.array([[signal()], [signal()]])
    np.testing.assert_allclose(*LowerStarImages().fit_transform(pair), atol=1e-9)
    assert not np.allclose(*TimeSeries().fit_transform(pair))


def test_uts_ph_sees_the_height_of_a_peak():
    low, high = LowerStarImages().fit_transform(np.array([[[0, 3, 1, 9]], [[0, 7, 1, 9]]]))
    assert np.linalg.norm(low - high) > 0.1 * np.linalg.norm(low)


@given(seeds)
def test_noise_moves_a_lower_star_diagram_by_no_more_than_its_size(seed):
    random = np.random.default_rng(seed)
    clean = 20 * np.sin(np.linspace(0, 15, 30)) + random.normal(0, 2, 30)
    noisy = clean + random.uniform(-0.2, 0.2, 30)
    assert persim.bottleneck(lower_star_diagrams(clean), lower_star_diagrams(noisy)) <= 0.2
    before, after = LowerStarImages().fit_transform(np.array([[clean], [noisy]]))
    assert np.linalg.norm(after - before) < 0.15 * np.linalg.norm(before)


@given(seeds, st.sampled_from([np.sqrt, np.exp, np.square, np.tanh]))
def test_fbn_ph_ignores_any_rising_transformation_of_distances(seed, transformation):
    distances = np.random.default_rng(seed).uniform(0, 2, 12 * 11 // 2)
    for before, after in zip(rank_diagrams(distances), rank_diagrams(transformation(distances)), strict=True):
        assert sorted_bars(before) == sorted_bars(after)


def test_fbn_ph_finds_the_loop_of_a_square():
    components, loops = rank_diagrams(np.array([1, 9, 4, 2, 8, 3]))
    np.testing.assert_allclose(sorted_bars(components), np.array([(0, 1), (0, 2), (0, 3)]) / 6)
    np.testing.assert_allclose(loops, [(4 / 6, 5 / 6)])


def test_fbn_ph_ignores_the_order_and_gain_of_channels():
    data = np.random.default_rng(0).normal(size=(3, 10, 60))
    fitted = NetworkImages().fit(data)
    images = fitted.transform(data)
    np.testing.assert_allclose(fitted.transform(data[:, ::-1] * np.arange(1, 11)[:, None]), images, atol=1e-9)
    assert not np.allclose(images[0], images[1])
