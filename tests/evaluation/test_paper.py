import json
import math
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from monitor.datasets.labels import FATIGUED, RESTED, Span
from monitor.datasets.sessions import Session
from monitor.errors import InputError
from monitor.evaluation.paper import protocol
from monitor.evaluation.paper.cache import cached
from monitor.evaluation.paper.effort import Effort
from monitor.evaluation.paper.features import all_features
from monitor.evaluation.paper.selection import eliminate, prune
from monitor.evaluation.paper.validation import Trial, cross_validate, session_majority_accuracy
from monitor.evaluation.paper.windows import cut_sessions
from monitor.features.extract import window_features
from monitor.parallel import run_all
from monitor.recording import Chunk, Recording
from monitor.sources.wearer import simulate_eeg
from tests.training.study_builders import write_study

TINY = Effort("quick", 2, 8, (88, 42, 8), (30, 70), sweep_stride=2, folds=3)
run = partial(run_all, jobs=1)


def session(chunks, rate_hz=220, fatigued_from_s=math.inf):
    count = sum(len(chunk.samples) for chunk in chunks)
    recording = Recording(
        Path("made"), "test", rate_hz, ("TP9", "AF7", "AF8", "TP10"), count, lambda: iter(chunks)
    )
    return Session(
        "s", "p", recording, (Span(0, fatigued_from_s, RESTED), Span(fatigued_from_s, math.inf, FATIGUED))
    )


def accuracy(*trial, **options):
    return cross_validate(Trial(*trial, **options), TINY, run, "")["accuracy"]["mean"]


@pytest.mark.parametrize(("pressed_s", "labels"), [(7.9, [0, 1, 1]), (8.0, [0, 0, 1])])
def test_windows_do_not_overlap_and_take_their_last_samples_label(pressed_s, labels):
    samples = np.random.default_rng(0).normal(840, 10, (15 * 220, 4))
    windows = cut_sessions(
        [session([Chunk(samples[:1000]), Chunk(samples[1000:])], fatigued_from_s=pressed_s)]
    )
    assert windows.labels.tolist() == labels
    np.testing.assert_allclose(np.hstack(windows.samples).T, samples[: 3 * 880])


def test_windows_skip_gaps_and_missing_samples_at_any_rate():
    samples = np.random.default_rng(0).normal(840, 10, (13 * 256, 4))
    holed = samples.copy()
    holed[6 * 256, 1] = np.nan
    windows = cut_sessions([session([Chunk(samples[: 6 * 256]), Chunk(holed, gap_s=10)], 256)])
    assert (windows.times_s.tolist(), windows.incomplete) == ([4, 20, 28], 1)
    assert np.abs(windows.samples - 840).max() < 60  # no ringing from the offset


def test_windows_lose_their_blinks_and_keep_their_offset():
    samples = simulate_eeg(60, rate_hz=220) + 800
    windows = cut_sessions([session([Chunk(samples)])])
    assert windows.sessions_with_blinks == 1
    assert windows.samples[:, 0].std() < 0.5 * samples[:, 0].std()
    np.testing.assert_allclose(windows.samples.mean(axis=(0, 2)), samples.mean(axis=0))


def test_features_are_those_of_the_live_path():
    window = simulate_eeg(4, rate_hz=220).T
    np.testing.assert_allclose(all_features(window[None], run)[0], window_features(window))


def test_smote_before_the_split_finds_skill_in_noise():
    features, labels = np.random.default_rng(0).normal(size=(300, 20)), (np.arange(300) < 40).astype(int)
    leaky, sound = (
        cross_validate(Trial(features, labels, way), TINY, run, "") for way in ("smote", "smote_in_fold")
    )
    assert leaky["recall"]["mean"] > 0.75
    assert sound["recall"]["mean"] < 0.3


def test_shuffled_folds_reward_knowing_the_session():
    random = np.random.default_rng(0)
    sessions = np.repeat(np.arange(40), 8)
    features = random.normal(size=(40, 5))[sessions] + random.normal(0, 0.01, (320, 5))
    assert accuracy(features, sessions % 2) > 0.95
    assert accuracy(features, sessions % 2, groups=sessions) < 0.7
    assert session_majority_accuracy(np.array([0, 0, 1, 1, 1]), np.array([0, 0, 0, 2, 2])) == 0.8


def test_elimination_keeps_the_features_that_matter():
    features = np.random.default_rng(0).normal(size=(400, 12))
    labels = (features[:, 3] + features[:, 7] > 0.3).astype(int)
    result = eliminate(features, labels, Effort("test", 3, 10, (12, 6, 2, 1), (), 1), run)
    assert set(result.selected[:2]) == {3, 7}
    assert result.counts[[3, 7]].tolist() == [3, 3]
    assert result.accuracy[:, 2].mean() > result.accuracy[:, 3].mean() + 0.1


def test_pruning_drops_the_later_of_a_correlated_pair():
    one, other = np.random.default_rng(0).normal(size=(2, 500))
    features = np.column_stack([one, other, -one + 0.2 * other, one + 0.5 * other, np.ones(500)])
    kept, ((dropped, like, correlation),) = prune(features, [2, 0, 1, 3, 4])
    assert (kept, dropped, like) == ([2, 1, 3, 4], 0, 2)
    assert correlation < -0.95


def test_the_cache_goes_by_inputs_and_survives_damage(home):
    assert cached(lambda: np.array([1]), np.zeros(3), 70) == 1
    assert cached(lambda: np.array([2]), np.zeros(3), 70) == 1
    assert cached(lambda: np.array([3]), np.ones(3), 70) == 3
    assert cached(lambda: np.array([4]), np.zeros(3), 30) == 4
    for file in home.rglob("*.npy"):
        file.write_bytes(file.read_bytes()[:20])
    assert cached(lambda: np.array([5]), np.zeros(3), 70) == 5


def test_the_command_gives_figures_a_table_and_a_report(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(protocol, "QUICK", TINY)
    study, report = write_study(tmp_path / "<b>&study", people=3), tmp_path / "report.html"
    command = ("evaluate", study, "--protocol", "paper", "--quick", "--jobs", 1, "--report", report)
    status, out, _ = cli(*command, "--json")
    result = json.loads(out)
    assert status == 0
    assert list(result["accuracy"]) == ["TSP", "Con", "Joint", "Joint-FS"]
    assert min(result["accuracy"]["Joint"][balancing] for balancing in ("plain", "smote")) > 0.8
    assert (result["data"]["rested_windows"], result["data"]["fatigued_windows"]) == (12, 12)
    assert result["barcodes"]["rested"]["tp0"] == pytest.approx(
        sum(result["barcodes"]["rested"]["h0_deaths"]), 1e-4
    )

    ours, published = cli(*command)[1].split("\nJoint-FS")[1].splitlines()[:2]
    assert f"{100 * result['accuracy']['Joint-FS']['smote']:.2f}" in ours
    assert "93.83 ± 0.11" in published
    html = report.read_text(encoding="utf-8")
    assert html.count("<img ") == 4
    assert "&lt;b&gt;&amp;study" in html


def test_too_few_windows_is_explained(tmp_path):
    with pytest.raises(InputError, match=r"4 rested and 4 fatigued.*needs 10 of each"):
        protocol.evaluate_paper(write_study(tmp_path, people=1), jobs=1)
