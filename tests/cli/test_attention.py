import json
from dataclasses import asdict

import pytest

pytest.importorskip("igraph")
pytest.importorskip("mne")
pytest.importorskip("pyriemann")
pytest.importorskip("torch")

from monitor.research.attention.settings import Preprocessing
from tests.research.attention.builders import TABLE_1, write_evoked, write_evoked_study
from tests.training.study_builders import write_study

QUICK = ("--jobs", 1, "--representations", "UTS")


@pytest.fixture
def compare(cli):
    def run(*arguments):
        status, out, err = cli("attention", "compare", *QUICK, "--json", *arguments)
        assert status == 0, err
        return json.loads(out)

    return run


def test_json_gives_the_table_with_the_papers_preprocessing(compare, tmp_path):
    result = compare(write_evoked_study(tmp_path))
    assert result["classes"] == {"other": 30, "target": 30}
    assert result["preprocessing"] == asdict(Preprocessing())
    assert [row["scenario"] for row in result["results"]] == ["per-person", "seen-people", "new-people"]
    assert all(row["balanced_accuracy"] > 0.9 and len(row["interval"]) == 2 for row in result["results"])


def test_the_report_shows_results_and_keeps_labels_as_text(cli, tmp_path):
    channels = ("Fz", "Cz", "Pz", "Oz", "C3")
    study = write_evoked_study(tmp_path, labels=("target", "<b>$\\x$", "_third") * 6, channels=channels)
    options = ("--representations", "UTS,EEGNet", "--passes", 1, "--scenarios", "new-people", "--jobs", 1)
    status, out, _ = cli("attention", "compare", study, *options, "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert status == 0
    assert "chance is 33.3" in out
    assert page.count("<img") == 3
    assert "own data was not available" in page and "EEGNet beats the raw series" in page
    assert "&lt;b&gt;" in page and "<b>" not in page


def test_the_attention_score_can_be_the_label(compare, tmp_path):
    # In each sequence the fourth target, the eighth stimulus, is forgotten; it alone evokes a response.
    study = write_evoked_study(
        tmp_path, 2, ["cue"] + ["digit"] * 60, responds=lambda index, _: index % 10 == 8
    )
    rows = [f"p{person}.edf,{TABLE_1},86694\n" for person in range(2)] * 6
    (tmp_path / "answers.csv").write_text("file,sequence,answer\n" + "".join(rows))
    options = ("--answers", tmp_path / "answers.csv", "--events", "digit", "--scenarios", "new-people")
    result = compare(study, *options, "--label", "target-score")
    assert result["classes"] == {"attentive": 36, "inattentive": 12}
    assert result["results"][0]["balanced_accuracy"] > 0.9


def test_answers_leave_other_labels_only_the_attended_stimuli(compare, tmp_path):
    study = write_evoked_study(tmp_path, 1, [word[0] for word in TABLE_1.split()] * 4)
    (tmp_path / "answers.csv").write_text("file,sequence,answer\n" + f"p0.edf,{TABLE_1},86694\n" * 4)
    result = compare(study, "--answers", tmp_path / "answers.csv", "--scenarios", "per-person")
    assert result["classes"] == {"D": 8, "T": 12}
    assert result["results"][0]["interval"] is None


def test_a_condition_without_events_is_cut_into_windows(cli, compare, tmp_path):
    study = write_study(tmp_path, people=2)
    assert "--windows" in cli("attention", "compare", study)[2]
    result = compare(study, "--windows", "--epochs-per-person", 20)
    assert sum(result["classes"].values()) == 40
    assert any("recognising the recording" in note for note in result["notes"])


def test_a_files_condition_labels_its_events(compare, tmp_path):
    write_evoked_study(tmp_path, 2)
    (tmp_path / "study.csv").write_text("file,person,label\np0.edf,p,quiet\np1.edf,p,loud")
    result = compare(tmp_path, "--events", "target", "--scenarios", "per-person")
    assert result["classes"] == {"loud": 10, "quiet": 10}


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        ({"labels": ()}, (), "no events"),
        ({"labels": ("target",) * 8}, (), "only the class 'target'"),
        ({"labels": ("a", "b") * 2}, (), "4 epochs of every class"),
        ({"people": 1}, (), "--scenarios per-person"),
        ({}, ("--classes", "target,nope"), "Choose --classes from: other, target"),
        ({}, ("--label", "file"), "has no 'label'"),
        ({}, ("--label", "target-score"), "--answers"),
        ({}, ("--answers", "answers.csv"), "lists 10 stimuli"),
        ({}, ("--representations", "UTS,FFT"), "Choose, once each"),
        ({}, ("--low-pass", 200), "below 128"),
        ({}, ("--stop", -1), "Raise --stop"),
        ({}, ("--report", "study.csv"), "Choose another name"),
    ],
)
def test_bad_input_is_explained(cli, tmp_path, monkeypatch, study, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "answers.csv").write_text(f"file,sequence,answer\np0.edf,{TABLE_1},8")
    status, out, err = cli("attention", "compare", write_evoked_study(tmp_path, **study), *QUICK, *options)
    assert (status, out) == (2, "")
    assert message in err


def test_mismatched_channels_are_named(cli, tmp_path):
    study = write_evoked_study(tmp_path)
    write_evoked(tmp_path / "p1.edf", ["target"], channels=("TP9", "AF7", "AF8", "Cz"))
    status, _, err = cli("attention", "compare", study, *QUICK)
    assert status == 2
    assert "different channels" in err and "CZ" in err


def test_real_picture_matching_is_told_apart_in_new_people(compare, data):
    result = compare(data / "picture_match", "--classes", "match,nonmatch", "--scenarios", "new-people")
    assert result["results"][0]["interval"][0] > result["chance"]
