"""`train` and `evaluate`, from files to model and report."""

import io
import json

import numpy as np
import pytest

from monitor.datasets.sessions import read_sessions, working_days
from monitor.model.fatigue_model import read_fatigue_model
from monitor.pipeline import Pipeline
from monitor.recording import Chunk, Event
from monitor.sources.wearer import WearerState, simulate_eeg
from monitor.storage.session_writer import SessionWriter
from tests.training.fatigue_builders import shrink_forests
from tests.training.study_builders import write_edf, write_study

# Two electrodes halve the cost of features.
RESTED, DROWSY = WearerState(0, loose=(1, 2)), WearerState(1, loose=(1, 2))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Four sessions of one wearer, who tires after 32 s, as session files and as a study of four people."""
    folder, rows = tmp_path_factory.mktemp("sessions"), ["file,person"]
    for day in range(4):
        samples = np.concatenate([simulate_eeg(32, RESTED, seed=day), simulate_eeg(24, DROWSY, seed=9 + day)])
        opening = {"rate_hz": 256, "started": f"2025-01-0{day + 1}T09:00:00", "wearer": "Ada"}
        SessionWriter(folder / f"{day}.sqlite").write(
            [opening, Chunk(samples), Event(0, "fine"), Event(32, "tired")]
        )
        rows.append(f"{day}.sqlite,<b>$p{day}$")
    (folder / "people.csv").write_text("\n".join(rows))
    return folder


@pytest.fixture(autouse=True)
def quick(folder, monkeypatch, tmp_path):
    shrink_forests(monkeypatch)
    monkeypatch.setenv("FATIGUE_MONITOR_HOME", str(folder / "home"))  # the tests share one feature cache
    monkeypatch.chdir(tmp_path)


def test_a_personal_model_is_tested_on_held_out_sessions_and_works_live(cli, folder, tmp_path):
    status, out, _ = cli("train", folder, "--json", "--jobs", 1)
    result = json.loads(out)
    assert (status, result["personal"], result["sessions"]) == (0, True, 4)
    assert result["auc"] > 0.9
    assert f"{result['auc']:.2f} against {result['default_auc']:.2f}" in result["verdict"]
    pipeline = Pipeline(256, tmp_path / "fatigue-model.npz", hop_s=4, baseline_s=12)
    rested = pipeline.push(simulate_eeg(20, RESTED, seed=50))[-1].fatigue
    assert pipeline.push(simulate_eeg(20, DROWSY, seed=51))[-1].fatigue > rested + 0.2


def test_one_session_gives_a_model_that_says_it_is_untested(cli, tmp_path):
    samples = np.concatenate([simulate_eeg(72, RESTED), simulate_eeg(36, DROWSY)])
    write_edf(tmp_path / "one.edf", samples, annotations=[(0, 72, "rested"), (72, 36, "sleepy")])
    (tmp_path / "awake").mkdir()
    write_edf(tmp_path / "awake" / "a.edf", samples[: 24 * 256])
    (tmp_path / "awake" / "study.csv").write_text("file,person\na.edf,p")
    status, out, _ = cli("train", "one.edf", "--out", "own.npz", "--rested", "awake", "--jobs", 1)
    assert status == 0
    assert "with thresholds also set on awake" in out
    assert "too little data to compare" in out
    assert "untested" in read_fatigue_model(tmp_path / "own.npz").trust


def test_evaluate_gives_figures_and_a_report_where_names_stay_text(cli, folder, tmp_path):
    study = folder / "people.csv"
    status, out, _ = cli(
        "evaluate", study, "--protocol", "new-person", "--rested", study, "--json", "--jobs", 1
    )
    result = json.loads(out, parse_constant=pytest.fail)
    assert (status, result["people"], result["elapsed_time_auc"]) == (0, 4, 1)
    assert 0.8 < result["auc_interval"][0] <= result["auc"] <= result["auc_interval"][1]
    assert sum(row["chosen_for_people"] for row in result["variants"]) == 4
    assert result["rested_study"]["alarm"]["rested_hours"] == pytest.approx(4 * 37 / 3600)
    page = (tmp_path / "new-person-report.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == 3
    assert "<b>" not in page


def test_evaluate_prints_tables_for_two_people(cli, folder, tmp_path):
    (tmp_path / "two.csv").write_text(
        "file,person\n" + "".join(f"{folder}/{day}.sqlite,p{day % 2}\n" for day in range(4))
    )
    status, out, _ = cli("evaluate", "two.csv", "--jobs", 1)
    assert status == 0
    assert "Elapsed time alone" in out
    assert "not shown to be better than guessing" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["train", "{}/0.sqlite"], "too little data: 13 s rested and 24 s fatigued"),
        (["train", "{}", "{}/0.sqlite"], "given twice"),
        (["train", "{}", "--person", "Bob"], "Choose one of: 'Ada'"),
        (["train", "{}", "--out", "{}/0.sqlite"], "--overwrite"),
        (["train", "{}/gone"], "does not exist"),
        (["train", "."], "holds no CogBeacon"),
        (["evaluate", "{}"], "at least 2 people"),
        (["evaluate", "{}", "--report", "{}/people.csv"], "not one of this program's reports"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cli, folder, tmp_path, arguments, message):
    status, out, err = cli(*(argument.format(folder) for argument in arguments), "--jobs", 1)
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in err


def short_sessions(folder, **openings):
    """Too short to train on, so that the next refusal shows which of them were read."""
    for name, opening in openings.items():
        opening = {"rate_hz": 256, "started": "2025-01-01T09:00:00", **opening}
        SessionWriter(folder / f"{name}.sqlite").write([opening, Chunk(simulate_eeg(1)), Event(0, "fine")])


def test_demos_are_left_out(cli, tmp_path):
    short_sessions(tmp_path, demo={"source_kind": "demo"})
    assert "only demos" in cli("train", tmp_path)[2]
    short_sessions(tmp_path, real={"source_kind": "live"})
    assert [session.name for session in read_sessions([tmp_path])] == ["real.sqlite"]
    assert len(read_sessions([tmp_path / "demo.sqlite"])) == 1


def test_unnamed_wearers_are_not_merged_unless_the_user_says_so(cli, tmp_path, monkeypatch):
    short_sessions(tmp_path, a={"wearer": "Ada"}, b={}, c={}, d={})
    status, _, err = cli("train", tmp_path)
    assert status == 2
    assert "who wore the headset in b.sqlite, c.sqlite, d.sqlite" in err
    assert "one of: 'Ada', 'Cy'." in cli("train", tmp_path, "--wearer", "Cy", "--person", "Zed")[2]
    monkeypatch.setattr("sys.stdin", io.StringIO("ada\n\nBob\n"))
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    err = cli("train", tmp_path, "--person", "Zed")[2]
    assert "Who wore the headset in c.sqlite (Wed 01 Jan 2025 09:00" in err
    assert "one of: 'Ada', 'Bob'." in err


def test_a_night_shift_is_one_working_day(tmp_path):
    starts = {"a": "01T22:00", "b": "02T03:00", "c": "02T22:00"}
    short_sessions(
        tmp_path, **{name: {"wearer": "Ada", "started": f"2025-01-{at}"} for name, at in starts.items()}
    )
    short_sessions(tmp_path, d={"wearer": "Bob", "started": "2025-01-02T23:00"})
    assert working_days(read_sessions([tmp_path])) == [0, 0, 2, 3]


def test_unknown_labels_are_not_guessed(cli, tmp_path):
    study = write_study(tmp_path, people=1, seconds=4, levels=(("day", 0), ("night", 1)))
    assert "--fatigued LABEL" in cli("train", study)[2]
    assert "too little data" in cli("train", study, "--fatigued", "night", "--jobs", 1)[2]
    assert "no recording has the label 'nigth'" in cli("train", study, "--fatigued", "nigth")[2]
