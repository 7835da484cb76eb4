"""What a release stored opens whole, and is not changed by being opened."""

import csv
import io
import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from monitor import Pipeline, read_recording
from monitor.runtime.options import Options
from monitor.runtime.plan import make_plan
from monitor.runtime.wearer_session import WearerSession
from monitor.sources.wearer import simulate_eeg
from monitor.storage.profiles import open_profile
from monitor.storage.session_reader import read_session_log
from monitor.storage.settings import load_settings
from tests.helpers import json_lines
from tests.runtime.sources import HandFed, feed

RELEASE = Path(__file__).parent / "c728af6"
PRINTED = (RELEASE / "session_output.jsonl").read_text()
SOURCE = "Muse (Muse00:55:DA:00:00:01)"


@pytest.fixture
def session(tmp_path):
    copy = Path(shutil.copy(RELEASE / "session.sqlite", tmp_path))
    yield copy
    assert copy.read_bytes() == (RELEASE / "session.sqlite").read_bytes()


@pytest.fixture
def old_home(home):
    shutil.copytree(RELEASE / "home", home, dirs_exist_ok=True)
    return home


def test_a_session_keeps_its_readings_alarms_marks_and_signal(session):
    log, recording = read_session_log(session), read_recording(session)
    assert [{"type": "reading", **r.as_row()} for r in log.readings] == json_lines(PRINTED, "reading")
    assert [{"type": "alarm", **a.as_row()} for a in log.alarms] == json_lines(PRINTED, "alarm")
    assert (len(log.marks), len(recording.gaps), log.version) == (2, 1, 1)
    assert len(recording.load()) == recording.sample_count > 0
    assert all(r.signs["forest"].value == r.fatigue for r in log.readings)
    assert {r.alertness for r in log.readings if r.eyes_closed} == {"caution"}


def test_its_replay_shows_what_was_shown(session, cli):
    status, out, _ = cli("replay", session, "--headless", "--speed", "max")
    was, now = json_lines(PRINTED, "reading"), json_lines(out, "reading")
    assert (status, [{key: line[key] for key in was[0]} for line in now]) == (0, was)
    raised = [
        [(a["time_s"], a["kind"]) for a in json_lines(text, "alarm") if a["status"] == "raised"]
        for text in (out, PRINTED)
    ]
    assert (raised[0], json_lines(out, "check")) == (raised[1], [])


@pytest.mark.parametrize(
    "command", [("report",), ("info",), ("export", "out.edf"), ("export", "out.csv", "--signs")]
)
def test_each_command_takes_it(session, cli, monkeypatch, command):
    monkeypatch.chdir(session.parent)
    assert cli(command[0], session, *command[1:])[0] == 0


def test_its_changes_of_settings_become_controls(tmp_path):
    copy = shutil.copy(RELEASE / "session.sqlite", tmp_path)
    with closing(sqlite3.connect(copy)) as database, database:
        database.execute("""INSERT INTO meta VALUES ('settings_from_12_s', '{"alarms.repeat_s": 7}')""")
    (change,) = (control for control in read_session_log(Path(copy)).controls if control.name == "settings")
    assert (change.time_s, change.value) == (12, {"alarms.repeat_s": 7})


def test_settings_keep_their_values(old_home):
    settings = load_settings()
    assert (settings.rules.on_delay_s, settings.rules.repeat_s, settings["session.baseline_s"]) == (5, 20, 15)
    assert settings.checks.enabled


def test_a_baseline_scores_at_once_keeps_what_it_has_and_collects_the_newer_signs(old_home):
    before = json.loads(open_profile("Wearer 1").path.read_text())["baselines"][SOURCE]
    (first,) = Pipeline(baseline=open_profile("Wearer 1").baselines[SOURCE]).push(simulate_eeg(4))
    assert first.fatigue is not None
    source, options = HandFed(), Options(load_settings(), wearer="Wearer 1", record=False)
    source.name = SOURCE
    with closing(WearerSession(source, replace(make_plan(options), hop_s=4), options, 0.002)) as run:
        run.start()
        feed(run, simulate_eeg(40))
    profile = open_profile("Wearer 1")
    after = profile.baselines[SOURCE].to_dict()
    assert all(after[part] == before[part] for part in ("signs", "alpha", "blinks"))
    assert ("closed_eyes" in after["parts"], profile.earlier) == (True, {})


def test_a_personal_model_gives_the_scores_that_it_gave(cli):
    _, out, _ = cli("score", RELEASE / "simulated.edf", "--hop", 4, "--model", RELEASE / "personal_model.npz")
    now, was = (
        list(csv.DictReader(io.StringIO(text)))
        for text in (out, (RELEASE / "personal_model_scores.csv").read_text())
    )
    assert list(now[0]) == list(was[0])
    assert [(row["time_s"], row["state"]) for row in now] == [(row["time_s"], row["state"]) for row in was]
    np.testing.assert_allclose(
        *([float(row["fatigue"] or "nan") for row in rows] for rows in (now, was)), atol=2e-4
    )
