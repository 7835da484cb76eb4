import csv
import io
import json
import signal
import subprocess
import sys

import numpy as np
import pytest

from monitor import read_recording
from monitor.model.cognitive_load import write_load_model
from monitor.sources.demo import demo_chunks
from monitor.sources.wearer import Wearer, WearerState, simulate_eeg
from monitor.storage.session_reader import read_session_log
from tests.helpers import Webhook, json_lines, wait_for
from tests.model.load_builders import small_load_model
from tools.fake_muse import FakeMuse, playing

COMMAND = [sys.executable, "-m", "monitor"]
FAST = ("--headless", "--speed", "max")


def test_the_demo_tells_its_story_through_the_real_pipeline(cli, tmp_path):
    session = tmp_path / "demo.sqlite"
    status, out, err = cli("demo", *FAST, "--duration", 142, "--session", session)
    readings, alarms, checks = (json_lines(out, kind) for kind in ("reading", "alarm", "check"))
    assert (status, "simulated" in err) == (0, True)
    assert {r["alertness"] for r in readings} == {"unknown", "no_sign", "caution", "drowsy"}
    assert any(r["quality_AF8"] == "bad" and r["fatigue"] is not None for r in readings)
    assert [(c["status"], c.get("how")) for c in checks] == [
        *(("asked", None), ("answered", "blink"), ("asked", None), ("missed", None))
    ]
    raised = {a["kind"] for a in alarms if a["status"] == "raised"}
    assert raised >= {"not_monitoring", "drowsy", "eyes_closed", "unresponsive"}
    assert not [r for r in readings if 85 < r["time_s"] < 96]
    assert cli("replay", session, *FAST)[1] == out
    assert cli("report", session)[:2] == (0, f"{session.with_suffix('.html')}\n")


def test_a_file_that_is_no_session_only_shows_where_checks_would_be_asked(cli, tmp_path):
    samples = np.concatenate([chunk.samples for chunk in demo_chunks(Wearer(), range(40))])
    np.savetxt(tmp_path / "eeg.csv", samples, delimiter=",", header="TP9,AF7,AF8,TP10", comments="")
    (tmp_path / "s.toml").write_text("[session]\nbaseline_s = 15")
    _, out, _ = cli(
        "replay", tmp_path / "eeg.csv", *FAST, "--rate", 256, "--hop", 4, "--settings", tmp_path / "s.toml"
    )
    assert ([check["status"] for check in json_lines(out, "check")], json_lines(out, "alarm")) == (
        ["asked"],
        [],
    )


@pytest.mark.parametrize("answers", [True, False])
def test_r_answers_a_check_and_silence_reaches_the_webhook(tmp_path, answers):
    muse, settings = FakeMuse(), tmp_path / "s.toml"
    command = [
        *COMMAND,
        "live",
        "--headless",
        "--stream",
        muse.source_id,
        "--settings",
        settings,
        "--no-record",
    ]
    no_ears = simulate_eeg(200, WearerState(loose=(0, 3)))  # so a check comes at its interval
    with Webhook() as hook, playing(muse, no_ears, speed=2):
        settings.write_text(
            f"[checks]\nblind_every_min = 0.1\nescalate_s = 1\n[notify]\nurls = ['{hook.url}']"
        )
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as app:
            checks = (line["status"] for line in map(json.loads, app.stdout) if line["type"] == "check")
            try:
                assert next(checks) == "asked"
                app.stdin.write(b"r\n" * answers)
                assert next(checks) == ("answered" if answers else "missed")
                wait_for(lambda: answers or hook.bodies)
            finally:
                app.terminate()
    assert [body["title"].partition(":")[0] for body in hook.bodies[:1]] == (
        [] if answers else ["Unresponsive"]
    )


def test_a_real_recording_over_lsl_gives_the_readings_of_score(cli, data):
    path, muse = data / "formats" / "muselsl_02.csv", FakeMuse()
    scored = list(csv.DictReader(io.StringIO(cli("score", path, "--hop", 4)[1])))
    with playing(muse, read_recording(path).load(), speed=8):
        status, out, _ = cli("live", "--headless", "--stream", muse.source_id, "--hop", 4, "--duration", 90)
    live = json_lines(out, "reading")
    assert (status, len(live)) == (0, 22)
    for row, reading in zip(scored, live, strict=False):
        assert (float(row["time_s"]), row["state"]) == (reading["time_s"], reading["state"])
        assert float(row["fatigue"] or -1) == pytest.approx(reading["fatigue"] or -1, abs=0.005)
    assert live[-1]["fatigue"] is not None


@pytest.mark.parametrize("how", ["SIGKILL", "SIGTERM"])
@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_a_killed_session_opens_with_its_signal_and_marks(tmp_path, how):
    muse, session = FakeMuse(), tmp_path / "s.sqlite"
    command = [*COMMAND, "live", "--headless", "--stream", muse.source_id, "--session", session]
    with (
        playing(muse, simulate_eeg(90)),
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as app,
    ):
        app.stdout.readline()
        app.stdin.write(b"t\n")
        next(line for line in map(json.loads, app.stdout) if line["time_s"] >= 7)
        app.send_signal(getattr(signal, how))
        wait_for(lambda: app.poll() is not None)
    assert app.returncode == (0 if how == "SIGTERM" else -9)
    assert read_recording(session).duration_s >= 7 - 2
    assert [mark.label for mark in read_session_log(session).marks] == ["tired"]


def test_a_load_model_adds_its_estimate_and_states_its_accuracy(cli, caplog, tmp_path):
    model = small_load_model()
    write_load_model(model, tmp_path / "load.npz")
    _, out, _ = cli("demo", *FAST, "--duration", 6, "--no-record", "--load-model", tmp_path / "load.npz")
    assert json_lines(out, "reading")[-1]["load"] in model.classes
    assert model.trust in caplog.text


def test_without_a_display_it_goes_on_in_the_terminal(cli, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    status, out, err = cli("demo", "--speed", 5, "--duration", 12, "--no-record")
    assert (status, "no display" in err, "Calibrating" in out) == (0, True, True)
    assert cli()[0] == 2


def test_missing_qt_libraries_are_named(monkeypatch):
    from monitor.ui import display

    monkeypatch.setattr(display, "_PROBE", "raise ImportError('libGL.so.1: cannot open shared object file')")
    assert "libGL.so.1 is missing" in display.window_problem()
    assert "apt install" in display.window_problem()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("demo", "--speed", "fast"), "or `max`"),
        (("demo", "--hop", 0), "hop"),
        (("demo", "--duration", -1), "above 0"),
        (("demo", "--model", "none.npz"), "none.npz"),
        (("demo", "--session", __file__), "never overwritten"),
        (("demo", "--session", "a", "--no-record"), "contradict"),
        (("replay", "none.csv"), "none.csv"),
        (("live", "--all", "--markers", "m"), "Leave one out"),
        (("live", "--all", "--bluetooth"), "only one"),
        (("live", "--stream", "nobody", "--duration", 0.5), "No EEG stream named “nobody”"),
    ],
)
def test_bad_input_exits_with_2_and_a_remedy(cli, arguments, message):
    status, _, err = cli(*arguments, "--headless")
    assert (status, message in err) == (2, True), err


def test_streams_and_doctor_see_a_headset(cli):
    muse = FakeMuse()
    with playing(muse, simulate_eeg(120)):
        listed = {row["source_id"]: row["state"] for row in json.loads(cli("streams", "--json")[1])}
        status, out, _ = cli("doctor")
    assert (listed[muse.source_id], status) == ("live", 0)
    assert f"({muse.source_id}): live" in out


def test_help_imports_nothing_heavy():
    trace = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "monitor", "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in trace.stderr.splitlines()}
    assert "typer" in imported and "attention" in trace.stdout
    assert not imported & {"numpy", "scipy", "numba", "sklearn", "PyQt5", "pylsl", "matplotlib", "torch"}
