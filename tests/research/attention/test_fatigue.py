from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("igraph")
pytest.importorskip("pyriemann")
pytest.importorskip("torch")

from monitor.datasets.labels import RESTED, Span
from monitor.datasets.sessions import Session
from monitor.montage import CHANNELS
from monitor.recording import Chunk, Recording
from monitor.research.attention import fatigue
from monitor.research.attention.fatigue import BASE, summarise
from monitor.research.attention.fatigue_windows import fatigue_windows
from monitor.sources.wearer import WearerState, simulate_eeg
from monitor.training.examples import build_examples
from monitor.training.measure import measure
from tests.training.study_builders import write_edf, write_study


@pytest.fixture(autouse=True)
def small(monkeypatch):
    for name, value in {"_RESAMPLES": 300, "_TREES": 10, "_EEGNET_PASSES": 1}.items():
        monkeypatch.setattr(fatigue, name, value)


def windows_from(samples):
    recording = Recording(Path("x"), "test", 256, CHANNELS, len(samples), lambda: iter([Chunk(samples)]))
    sessions = [Session("x", "p", recording, (Span(0, np.inf, RESTED),))]
    examples = build_examples(sessions, [measure(recording)])
    examples = examples.select(~examples.calibrating)
    return fatigue_windows(sessions, examples), examples


def test_windows_follow_the_examples_and_ignore_gain_and_lost_channels():
    samples = simulate_eeg(40, WearerState(0), seed=1)
    samples[256 * 30 :, 2] = np.nan
    windows, examples = windows_from(samples)
    lost = np.isnan(examples.features.reshape(len(examples), 4, -1)[:, 2, 0])
    assert 0 < lost.sum() < len(lost)
    change = windows.change(lambda signals: signals.std(axis=2))
    np.testing.assert_array_equal(change[:, 2] == 0, lost)
    np.testing.assert_allclose(windows_from(samples * 1.21)[0].signals, windows.signals, atol=1e-6)


def test_only_a_gain_that_people_share_clearly_adds():
    random = np.random.default_rng(0)
    people, labels = np.repeat(np.arange(10), 40), np.arange(400) % 2
    base = 0.3 * labels + random.normal(size=400)
    extras = {
        "all": 1.0 * labels,
        "one person": 9.0 * labels * (people == 0),
        "noise": random.normal(size=400),
    }
    scores = {BASE: base} | extras | {f"{BASE} + {name}": base + extra for name, extra in extras.items()}
    result = summarise(labels, scores, people)
    assert [row["representation"] for row in result["results"] if row["clearly_adds"]] == ["all"]
    assert result["gain_level"] == pytest.approx(1 - 0.05 / 3)


def test_the_command_tries_each_representation_on_new_people(cli, tmp_path):
    for person in range(3):
        samples = np.vstack([simulate_eeg(32, WearerState(level), seed=person + level) for level in (0, 1)])
        write_edf(tmp_path / f"{person}.edf", samples, annotations=[(0, 32, "rested"), (32, 32, "tired")])
    (tmp_path / "study.csv").write_text("file,person\n0.edf,a\n1.edf,b\n2.edf,c")
    status, out, err = cli("attention", "fatigue", tmp_path, "--jobs", 1)
    assert status == 0, err
    rows = {line.split("  ")[0]: line.split("  ", 1)[1].split() for line in out.splitlines() if "  " in line}
    assert list(rows)[1:] == [BASE, *fatigue.UNLOCKED]
    assert float(rows[BASE][0]) > 0.8 and float(rows["UTS-PH"][0]) > 0.8


@pytest.mark.parametrize(("people", "message"), [(2, "more people"), (3, "start rested")])
def test_unsuitable_data_is_explained(cli, tmp_path, people, message):
    status, _, err = cli("attention", "fatigue", write_study(tmp_path, people), "--jobs", 1)
    assert status == 2
    assert message in err
