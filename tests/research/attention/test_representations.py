import numpy as np
import pytest
from scipy import stats
from sklearn.base import clone

pytest.importorskip("igraph")
pytest.importorskip("pyriemann")
pytest.importorskip("torch")

from monitor.errors import InputError
from monitor.research.attention.representations.eegnet import EEGNet, build_network
from monitor.research.attention.representations.lower_star import LowerStarImages
from monitor.research.attention.representations.networks import (
    BrainNetwork,
    GraphMeasures,
    NetworkImages,
    graph_measures,
)
from monitor.research.attention.representations.waveforms import (
    GlobalFieldPower,
    RecurrencePlots,
    TimeDomainFeatures,
    TimeSeries,
    peak_steps,
)
from monitor.research.attention.representations.xdawn import XdawnTangentSpace
from tests.research.attention.builders import evoked_epochs

PAPER_LENGTHS = {
    TimeSeries: 3840,
    RecurrencePlots: 230400,
    TimeDomainFeatures: 640,
    LowerStarImages: 6400,
    GlobalFieldPower: 60,
    BrainNetwork: 2016,
    GraphMeasures: 195,
    NetworkImages: 200,
    XdawnTangentSpace: 36,
}


@pytest.mark.parametrize(("kind", "length"), PAPER_LENGTHS.items())
def test_vector_lengths_are_the_papers(kind, length):
    epochs = evoked_epochs(people=1, each=8, channels=64)
    assert clone(kind()).fit_transform(epochs.data, epochs.labels).shape == (8, length)


def test_xdawn_keeps_that_length_with_four_classes():
    epochs = evoked_epochs(people=1, each=12, channels=64, classes="abcd")
    assert XdawnTangentSpace().fit_transform(epochs.data, epochs.labels).shape == (12, 36)


@pytest.mark.parametrize("channels", [2, 5])
@pytest.mark.parametrize("kind", PAPER_LENGTHS)
def test_a_vector_is_finite_and_independent_of_its_batch(kind, channels):
    epochs = evoked_epochs(people=1, each=10, channels=channels)
    epochs.data[0], epochs.data[:, 0] = 50, 0  # an epoch clipped throughout, and a dead channel
    fitted = kind().fit(epochs.data, epochs.labels)
    vectors = fitted.transform(epochs.data)
    assert np.isfinite(vectors).all()
    np.testing.assert_allclose(fitted.transform(epochs.data[3:4])[0], vectors[3], atol=1e-8)


@pytest.mark.parametrize("estimator", [TimeSeries(), EEGNet(passes=1)])
def test_unsuitable_epochs_are_explained(estimator):
    epochs = evoked_epochs(people=1)
    use = getattr(estimator.fit(epochs.data, epochs.labels), "transform", None) or estimator.predict
    cases = {"same channels": epochs.data[:, 1:], "NaN": epochs.data * np.nan, "shape": epochs.data[0]}
    for message, unsuitable in cases.items():
        with pytest.raises(InputError, match=message):
            use(unsuitable)


def test_peak_windows_are_the_papers_steps():
    steps = {name: peak_steps(name, -0.2, 1, 60) for name in ("N1", "P1", "P2", "P3")}
    assert {name: (each[0], each[-1]) for name, each in steps.items()} == {
        "N1": (13, 16),
        "P1": (13, 16),
        "P2": (17, 24),
        "P3": (22, 35),
    }
    with pytest.raises(InputError, match="Widen"):
        peak_steps("P3", -0.2, 0.4, 60)


def test_values_match_their_definitions():
    data = evoked_epochs(people=1, each=1, channels=3).data
    x = data[0, 0]
    moments = [x.max(), x.min(), x.mean(), x.var(), stats.skew(x), stats.kurtosis(x)]
    peaks = [x[13:17].min(), x[13:17].max(), x[17:25].max(), x[22:36].max()]
    np.testing.assert_allclose(TimeDomainFeatures().fit_transform(data)[0, :10], moments + peaks)
    plot = RecurrencePlots().fit_transform(data)[0, :3600].reshape(60, 60)
    np.testing.assert_allclose(plot, np.abs(x[:, None] - x), rtol=1e-6)
    np.testing.assert_allclose(GlobalFieldPower().fit_transform(data)[0, 7], np.std(data[0, :, 7]))
    distances = 1 - np.corrcoef(data[0])
    np.testing.assert_allclose(BrainNetwork().fit_transform(data)[0], distances[[0, 0, 1], [1, 2, 2]])


def test_the_recurrence_triangle_halves_inner_products():
    data = evoked_epochs(people=1, each=5).data
    full, half = (RecurrencePlots(triangle).fit_transform(data) for triangle in (False, True))
    np.testing.assert_allclose(full @ full.T, 2 * half @ half.T, rtol=1e-4)


def test_graph_measures_of_a_star():
    distances = np.array([0.1, 0.1, 0.15, 2, 2, 2])  # channel 0 is near the other three
    degrees, betweennesses, eccentricities = [3, 1, 1, 1], [3, 0, 0, 0], [1, 2, 2, 2]
    expected = [-1, 1.5, 1, *degrees, *betweennesses, *eccentricities]
    np.testing.assert_allclose(graph_measures(distances, 0.1), expected)


def test_eegnet_has_the_layers_of_its_paper():
    network = build_network(64, 128, 2, kernel=64, dropout=0.5)
    temporal, spatial, separable, norms, dense = 64 * 8, 64 * 16, 16 * 16 * 2, 2 * (8 + 16 + 16), 2 * 65
    assert sum(p.numel() for p in network.parameters()) == temporal + spatial + separable + norms + dense


def test_eegnet_is_seeded_and_keeps_its_weights_within_their_limits():
    epochs = evoked_epochs(people=3)
    nets = [EEGNet(passes=2, seed=seed).fit(epochs.data, epochs.labels) for seed in (1, 1, 2)]
    first, again, other = (net.predict_proba(epochs.data) for net in nets)
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
    assert nets[0].network_.dense.weight.norm(dim=1).max() <= 0.2501
