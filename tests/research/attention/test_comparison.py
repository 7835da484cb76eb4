from dataclasses import replace

import numpy as np
import pytest
from sklearn.svm import SVC

pytest.importorskip("igraph")
pytest.importorskip("mne")
pytest.importorskip("pyriemann")
pytest.importorskip("torch")

from monitor.errors import InputError
from monitor.research.attention import comparison
from monitor.research.attention.comparison import compare
from monitor.research.attention.findings import check_findings
from monitor.research.attention.intervals import mean_with_interval
from monitor.research.attention.scenarios import scenario_splits
from monitor.research.attention.settings import Protocol
from monitor.research.attention.svm import BestChannels, LinearSVM
from tests.research.attention.builders import evoked_epochs


def accuracies(epochs, **protocol):
    result = compare(epochs, Protocol(**protocol), jobs=1)
    return {row["representation"]: row["balanced_accuracy"] for row in result["results"]}


def test_the_gram_matrix_gives_the_ordinary_linear_svm():
    random = np.random.default_rng(0)
    labels = np.arange(90) % 3 == 0
    vectors = random.normal(5, 3, (90, 20)) + labels[:, None]
    scaled = vectors - vectors.mean(axis=0)
    scaled /= np.sqrt(np.mean(np.sum(scaled**2, axis=1)))
    expected = (
        SVC(C=10, kernel="linear", class_weight="balanced").fit(scaled, labels).decision_function(scaled)
    )
    np.testing.assert_allclose(
        LinearSVM((10,)).fit(vectors, labels).decision_function(vectors), expected, atol=0.01
    )


def test_the_svm_raises_its_cost_for_a_faint_direction():
    random = np.random.default_rng(0)
    labels = np.arange(200) % 2
    vectors = np.column_stack([random.normal(0, 30, 200), labels + random.normal(0, 0.1, 200)])
    assert LinearSVM().fit(vectors, labels).cost_ > 1


@pytest.mark.parametrize("classes", ["ab", "abc"])
def test_the_best_channels_are_those_that_respond(classes):
    epochs = evoked_epochs(channels=16, classes=classes)
    np.testing.assert_array_equal(
        BestChannels(2).fit_transform(epochs.data, epochs.labels), epochs.data[:, -2:]
    )


def test_a_strong_response_is_found_in_new_people():
    scores = accuracies(evoked_epochs(people=7, effect=40), scenarios=("new-people",), splits=1, passes=30)
    assert len(scores) == 10
    assert min(score for name, score in scores.items() if name != "FBN-PH") > 0.8
    # FBN-PH cannot say which pair of channels is closest, and that is all the response changes.
    assert scores["FBN-PH"] < 0.75


def test_noise_stays_at_chance_though_channels_and_filters_are_learnt():
    epochs = evoked_epochs(people=6, channels=30, effect=0)
    names = ("UTS-RP", "UTS-TDF", "xDAWN-RG")
    scores = accuracies(epochs, representations=names, scenarios=("new-people",), best_channels=3)
    assert max(scores.values()) < 0.62


def test_a_response_whose_sign_is_personal_is_found_only_per_person():
    epochs = evoked_epochs(people=2, each=40)
    flipped = replace(epochs, labels=np.where(epochs.people == "p0", epochs.labels, epochs.labels[::-1]))
    assert accuracies(flipped, representations=("UTS",), scenarios=("per-person",))["UTS"] > 0.95
    assert accuracies(flipped, representations=("UTS",), scenarios=("new-people",))["UTS"] < 0.05


def test_splits_are_70_to_30_and_part_what_each_scenario_says():
    epochs = evoked_epochs(people=10)
    sizes = {"per-person": (30, 14, 6), "seen-people": (3, 140, 60), "new-people": (3, 140, 60)}
    shared_people = {"per-person": 1, "seen-people": 10, "new-people": 0}
    for scenario, expected in sizes.items():
        splits = scenario_splits(epochs, scenario, 3, seed=0)
        assert len({tuple(test) for _, test in splits}) == len(splits)
        for train, test in splits:
            assert (len(splits), len(train), len(test)) == expected
            assert not set(train) & set(test)
            assert len(set(epochs.people[train]) & set(epochs.people[test])) == shared_people[scenario]
    assert len({person for _, test in splits for person in epochs.people[test]}) == 9


def test_a_person_without_a_class_is_not_scored():
    epochs = evoked_epochs()
    epochs = epochs.select((epochs.people != "p1") | (epochs.labels == "a"))
    result = compare(epochs, Protocol(representations=("UTS",)), jobs=1)
    assert all("p1" not in row["people"] for row in result["results"])
    assert "p1" in result["notes"][0]


def test_too_many_epochs_are_refused_before_any_fit(monkeypatch):
    monkeypatch.setattr(comparison, "_MOST_TRAINING_EPOCHS", 50)
    with pytest.raises(InputError, match="--epochs-per-person"):
        compare(evoked_epochs(), Protocol())


def test_resuming_reuses_only_fits_of_the_same_data(tmp_path, monkeypatch):
    protocol = Protocol(representations=("GFP",), scenarios=("new-people",))
    first = compare(evoked_epochs(), protocol, jobs=1, work=tmp_path)
    monkeypatch.setattr(LinearSVM, "fit", lambda *_: 1 / 0)
    assert compare(evoked_epochs(), protocol, jobs=1, work=tmp_path) == first
    with pytest.raises(ZeroDivisionError):
        compare(evoked_epochs(seed=1), protocol, jobs=1, work=tmp_path)


@pytest.mark.parametrize(
    ("gains", "verdict"),
    [((0.05, 0.06, 0.07), "holds"), ((-0.05, -0.06, -0.07), "reversed"), ((0.2, -0.1, 0.1), "undecided")],
)
def test_verdicts_are_paired_by_person(gains, verdict):
    raw = {"a": 0.5, "b": 0.9, "c": 0.7}
    net = {person: score + gain for (person, score), gain in zip(raw.items(), gains, strict=True)}
    rows = [
        {"scenario": "new-people", "representation": n, "people": p}
        for n, p in (("UTS", raw), ("EEGNet", net))
    ]
    assert [finding["verdict"] for finding in check_findings(rows)] == [verdict]


def test_intervals_cover_the_truth_even_with_five_people():
    intervals = [mean_with_interval(row)[1] for row in np.random.default_rng(0).normal(size=(600, 5))]
    assert np.mean([low < 0 < high for low, high in intervals]) == pytest.approx(0.95, abs=0.025)
    assert mean_with_interval([0.7]) == (0.7, None)
