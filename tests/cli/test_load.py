import json
import sys
from importlib.util import find_spec

import numpy as np
import pytest

from monitor.dsp.windows import Windower
from monitor.model.cognitive_load import read_load_model
from monitor.sources.wearer import WearerState, simulate_eeg
from tests.training.study_builders import write_study

TINY = ("--preset", "quick", "--images", 160, "--epochs", 2, "--gan-epochs", 1, "--jobs", 1)

needs_extra = pytest.mark.skipif(
    not all(map(find_spec, ("optuna", "torch"))), reason="needs the research extra"
)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@needs_extra
def test_evaluate_runs_every_stage_and_resumes(cli, tmp_path, monkeypatch):
    study = write_study(tmp_path, levels=(("<b>$\\rested$", 0.0), ("drowsy", 1.0)))
    status, out, progress = cli("load", "evaluate", study, *TINY, "--work", "work", "--json")
    assert status == 0
    assert "new-person fold 2: GAN for level 2" in progress
    results = json.loads(out)["results"]
    rows = {(row["protocol"], row["representation"], row["model"], row["labels"]): row for row in results}
    assert len(rows) == 2 * (4 * 3 + 2) + 1
    assert rows["new-person", "composite", "linear", "true"]["accuracy"] > 0.9
    assert rows["new-person", "composite", "linear", "shuffled"]["accuracy"] < 0.8
    html = (tmp_path / "load-report.html").read_text(encoding="utf-8")
    assert html.count("<img") == 7 and "not stimulus-locked" in html and "<b>" not in html

    (weights,) = tmp_path.glob("work/*/paper-beta-cnn-gan-true-labels.npz")
    with np.load(weights, allow_pickle=False) as archive:
        assert archive["blocks.0.convolution.weight"].shape[:2] == (4, 1)
    monkeypatch.setattr("monitor.reports.load.write_load_report", lambda *_: None)  # slow, and seen above
    weights.write_bytes(weights.read_bytes()[:100])
    _, out, progress = cli("load", "evaluate", study, *TINY, "--work", "work", "--json")
    assert json.loads(out)["results"] == results
    assert [line for line in progress.splitlines() if "CNN" in line] == ["paper: beta CNN + GAN true labels"]


@pytest.mark.parametrize("classifier", ["cnn", "linear"])
@needs_extra
def test_a_trained_model_reads_a_new_wearer(cli, tmp_path, classifier):
    study = write_study(tmp_path, people=5, seconds=40)
    status, out, _ = cli(
        "load", "train", study, "--classifier", classifier, "--preset", "quick", "--epochs", 6
    )
    model = read_load_model(tmp_path / "load-model.npz")
    assert (status, out.strip()) == (0, model.trust)
    assert model.accuracy.beats_chance and model.accuracy.windows == 100
    for label, drowsiness in (("rested", 0.0), ("drowsy", 1.0)):
        samples = 800 + 1.21 * simulate_eeg(12, WearerState(drowsiness, loose=(2,)), seed=99)
        windows = Windower(256, 4).push(samples, lambda *_: True)
        assert [model.estimate(window.samples, window.contact.quality) for window in windows] == [label] * 3


@pytest.mark.parametrize(
    ("study", "arguments", "message"),
    [
        ({"levels": (("rest", 0.0),)}, ["evaluate"], "single class"),
        ({"seconds": 4}, ["evaluate"], "Too few trials"),
        ({"people": 2}, ["train"], "Too few trials or people"),
        ({"channels": ("TP9", "AF7", "AF8", "Q1")}, ["evaluate"], "Unknown channels"),
        ({"channels": ("F3", "F4", "P3", "P4")}, ["train"], "needs the Muse's"),
        ({}, ["evaluate", "--channels", "TP9,Oz"], "no channel Oz"),
        ({}, ["evaluate", "--labels", "rested,sleepy"], "no trials labelled 'sleepy'"),
        ({}, ["evaluate", "--window", "0.1"], "too short"),
        ({}, ["evaluate", "--image-size", "30"], "multiple of 8"),
        ({}, ["evaluate", "--folds", "1"], "--folds 1"),
        ({}, ["evaluate", "--preset", "huge"], "quick, default, paper"),
        ({}, ["evaluate", "--report", "study.csv"], "Choose another name"),
        ({}, ["train", "--out", "study.csv"], "--overwrite"),
    ],
)
@needs_extra
def test_bad_input(cli, tmp_path, study, arguments, message):
    status, out, error = cli(
        "load", *arguments, write_study(tmp_path, **{"people": 3, "seconds": 12} | study)
    )
    assert (status, out) == (2, "")
    assert message in error


def test_without_the_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    status, _, error = cli("load", "evaluate", "study.csv")
    assert status == 2
    assert ".[research]" in error and "torch" in error
