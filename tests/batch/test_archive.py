import csv
import os

import pytest

from monitor.batch.file_scorer import FileScorer
from monitor.parallel import run_all
from monitor.sources.wearer import simulate_eeg
from tests.recordings import builders as make
from tests.recordings.test_cogbeacon import round_text
from tests.training.cluster import loopback_cluster

RESULTS = ["a/night.csv.scores.csv", "b/night.csv.scores.csv", "user_1_v_m.scores.csv"]


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "archive"
    for seed, name in enumerate(["a/night.csv", "b/night.csv"]):
        make.save(folder / name, make.muselsl(simulate_eeg(6, seed=seed)))
    make.save(folder / "user_1_v_m" / "0_1", round_text(simulate_eeg(5, rate_hz=220)))
    make.save(folder / "a" / "=broken.csv", "not a recording")
    make.save(folder / "study.csv", "file,person\n")
    make.save(folder / "photo.jpg", "")
    return folder


def results(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_text() for path in sorted(folder.rglob("*.scores.csv"))
    }


def test_one_result_each_and_a_failure_does_not_stop_the_rest(archive, cli, tmp_path):
    status, out, err = cli("score", "archive", "--out", "out", "--jobs", 1)
    assert (status, out) == (2, "")
    assert "3 scored, 0 already done, 1 failed" in err
    assert list(results(tmp_path / "out")) == RESULTS
    assert results(tmp_path / "out")[RESULTS[1]] == cli("score", archive / "b" / "night.csv")[1]
    with (tmp_path / "out" / "failures.csv").open() as file:
        (failure,) = csv.DictReader(file)
    assert failure["file"].endswith("=broken.csv")
    assert "not a recording in a known format" in failure["error"]

    (archive / "a" / "=broken.csv").unlink()
    assert cli("score", "archive", "--out", "out", "--jobs", 1)[0] == 0
    assert not (tmp_path / "out" / "failures.csv").exists()


def test_resuming_scores_only_what_is_unfinished_or_changed(archive, cli, monkeypatch):
    real_score, scored = FileScorer.score, []

    def score(self, recording, *arguments):
        notes = real_score(self, recording, *arguments)
        scored.append(recording.path.relative_to(archive).parts[0])
        if len(scored) == 2:
            raise KeyboardInterrupt
        return notes

    monkeypatch.setattr(FileScorer, "score", score)
    command = ("score", archive, "--out", archive, "--jobs", 1)
    assert cli(*command)[0] != 0
    assert list(results(archive)) == RESULTS[:1]
    left_by_a_kill = make.save(archive / "b" / ".night.csv.scores.csv.77.partial", "time_s")

    assert "2 scored, 1 already done" in cli(*command)[2]
    assert (list(results(archive)), left_by_a_kill.exists()) == (RESULTS, False)
    make.save(archive / "a" / "night.csv", make.muselsl(simulate_eeg(7)))
    cli(*command)
    assert scored == ["a", "b", "b", "user_1_v_m", "a"]


def test_other_results_and_users_files_are_not_overwritten_unasked(archive, cli, tmp_path):
    def score(name, *options):
        return cli("score", archive / name / "night.csv", "--out", "out", "--jobs", 1, *options)

    result = make.save(tmp_path / "out" / "night.csv.scores.csv", "mine")
    assert "was not written by" in score("a")[2]
    assert result.read_text() == "mine"
    assert score("a", "--overwrite")[0] == 0
    first = result.read_text()
    assert "other options" in score("a", "--hop", 2)[2]
    assert "another recording of the same name" in score("b")[2]
    assert result.read_text() == first != "mine"


def test_processes_and_a_cluster_give_the_same_results(archive, cli, tmp_path):
    command = ("score", "archive", "--features")
    cli(*command, "--out", "one", "--jobs", 1)
    cli(*command, "--out", "two", "--jobs", 2)
    with loopback_cluster() as address:
        assert os.getpid() not in run_all(lambda _: os.getpid(), range(4), scheduler=address)
        assert (
            "3 scored, 0 already done, 1 failed" in cli(*command, "--out", "far", "--scheduler", address)[2]
        )
        assert cli(*command, "--scheduler", address)[:2] == cli(*command)[:2]
    assert list(results(tmp_path / "one")) == RESULTS
    assert results(tmp_path / "one") == results(tmp_path / "two") == results(tmp_path / "far")


def test_a_folder_without_recordings(cli, tmp_path):
    status, _, err = cli("score", tmp_path)
    assert status == 2
    assert "nothing in this folder" in err
