import numpy as np
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from monitor.errors import InputError
from monitor.features.extract import FEATURE_NAMES, IS_TOPOLOGICAL, window_features
from monitor.features.persistence import total_persistence
from monitor.features.transformer import FeatureExtractor

WINDOWS = np.random.default_rng(0).normal(size=(2, 4, 880)).cumsum(axis=2)


def test_the_88_features_stand_under_their_names():
    named = dict(zip(FEATURE_NAMES, window_features(WINDOWS[0]), strict=True))
    assert (len(named), IS_TOPOLOGICAL.sum()) == (88, 8)
    assert (named["AF8_tp0"], named["AF8_tp1"]) == total_persistence(WINDOWS[0, 2])
    assert named["TP10_max"] == WINDOWS[0, 3].max()


def test_a_bad_channel_gives_nan_and_threads_change_nothing():
    masked = window_features(WINDOWS[0], np.array([True, False, True, True]), threads=2).reshape(4, 22)
    assert np.isnan(masked[1]).all()
    assert np.array_equal(masked[[0, 2, 3]], window_features(WINDOWS[0]).reshape(4, 22)[[0, 2, 3]])


def test_the_transformer_works_in_a_scikit_learn_pipeline():
    steps = clone(
        make_pipeline(FeatureExtractor(dimension=20), StandardScaler(with_mean=False, with_std=False))
    )
    assert np.array_equal(steps.fit_transform(WINDOWS)[1], window_features(WINDOWS[1], dimension=20))
    assert tuple(steps.get_feature_names_out()) == FEATURE_NAMES


def test_the_wrong_shape_is_refused():
    with pytest.raises(InputError, match="880"):
        window_features(WINDOWS[0].T)
    with pytest.raises(InputError, match="stack of windows"):
        FeatureExtractor().transform(WINDOWS[0])
