import csv
import io

import numpy as np
import pytest

from monitor.features.extract import FEATURE_NAMES
from monitor.features.eyelids import eyelid_events
from monitor.pipeline import Pipeline
from monitor.reading import COLUMNS
from monitor.recordings.formats import read_recording
from monitor.sources.wearer import simulate_eeg
from tests.recordings import builders as make


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_rows_are_the_pipelines_readings(cli, tmp_path):
    samples = simulate_eeg(76).round(3)
    status, out, _ = cli(
        "score", make.save(tmp_path / "a.csv", make.muselsl(samples)), "--hop", 4, "--features"
    )
    rows, readings = rows_of(out), Pipeline(hop_s=4).push(samples)
    assert (status, list(rows[0])) == (0, [*COLUMNS, *FEATURE_NAMES])
    assert [row["state"] for row in rows] == [reading.state for reading in readings]
    assert rows[0]["fatigue"] == ""
    assert float(rows[-1]["fatigue"]) == pytest.approx(readings[-1].fatigue, abs=1e-4)
    assert [float(rows[-1][name]) for name in FEATURE_NAMES] == pytest.approx(readings[-1].detail.features)


def test_no_window_spans_a_gap(cli, tmp_path, caplog):
    times = make.even_times(256 * 12) + np.repeat([0, 100, 200], [256 * 5, 256 * 3, 256 * 4])
    out = cli("score", make.save(tmp_path / "a.csv", make.muselsl(simulate_eeg(12), times)))[1]
    assert [float(row["time_s"]) for row in rows_of(out)] == pytest.approx([4, 5, 212], abs=0.01)
    assert "It has no score" in caplog.text


def test_several_files_get_a_file_column_that_stays_text(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("=1+1.csv", "b.csv"):
        make.save(tmp_path / name, make.plain(simulate_eeg(4)))
    status, out, err = cli("score", "=1+1.csv", "gone.csv", "b.csv", "--rate", 256)
    assert [row["file"] for row in rows_of(out)] == ["'=1+1.csv", "b.csv"]
    assert status == 2
    assert "2 scored" in err


def test_the_backend_reaches_the_pipeline(cli, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "monitor.features.extract.total_persistence",
        lambda *_, backend, **__: asked.append(backend) or (1.0, 1.0),
    )
    cli("score", make.save(tmp_path / "a.csv", make.muselsl(simulate_eeg(4))), "--backend", "ripser")
    assert asked == ["ripser"] * 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "--rate 256"),
        (("--hop", 0), "hop of 0"),
        (("--model", "gone.npz"), "gone.npz"),
        (("--rate", 5), "5 Hz"),
    ],
)
def test_bad_input_prints_no_table(cli, tmp_path, options, message):
    status, out, err = cli("score", make.save(tmp_path / "a.csv", make.plain(make.noise())), *options)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(("every", "state"), [(7, "poor_signal"), (40, "calibrating")])
def test_heavy_loss_gives_no_score_and_says_what_to_do(cli, tmp_path, caplog, every, state):
    kept = np.arange(256 * 10) // 12 % every != 1
    text = make.muselsl(simulate_eeg(10)[kept], make.even_times(256 * 10)[kept])
    rows = rows_of(cli("score", make.save(tmp_path / "a.csv", text))[1])
    assert [(float(row["time_s"]), row["state"]) for row in rows] == [(n, state) for n in range(4, 11)]
    assert ("lost on the way from the headset. Move closer" in caplog.text) == (every == 7)
    assert "contact" not in caplog.text


def test_signs_add_the_alertness_and_two_columns_each(cli, tmp_path):
    samples = simulate_eeg(6).round(3)
    row = rows_of(cli("score", make.save(tmp_path / "a.csv", make.muselsl(samples)), "--signs")[1])[-1]
    reading = Pipeline().push(samples)[-1]
    added = {"alertness": reading.alertness}
    for name, sign in reading.signs.items():
        added |= {name: "" if sign.value is None else str(sign.rounded), f"{name}_level": sign.level}
    assert {name: cell for name, cell in row.items() if name not in COLUMNS} == added


def test_eyelids_lists_events_also_for_several_files_and_in_a_folder(cli, tmp_path):
    paths = [make.save(tmp_path / f"{n}.csv", make.muselsl(simulate_eeg(20, seed=n))) for n in (0, 1)]
    events = [
        (round(e.time_s, 3), round(e.duration_s, 3), e.kind) for e in eyelid_events(read_recording(paths[1]))
    ]
    alone = cli("score", paths[1], "--eyelids")[1]
    assert events
    assert [(float(r["time_s"]), float(r["duration_s"]), r["kind"]) for r in rows_of(alone)] == events
    both = rows_of(cli("score", *paths, "--eyelids")[1])
    assert [row for row in both if row.pop("file") == str(paths[1])] == rows_of(alone)
    assert cli("score", *paths, "--eyelids", "--out", tmp_path / "out", "--jobs", 1)[0] == 0
    assert (tmp_path / "out" / "1.csv.scores.csv").read_text() == alone
    assert cli("score", paths[0], "--eyelids", "--signs")[0] == 2


@pytest.mark.parametrize("option", [["--signs"], ["--eyelids"], ["--columns", "1,5,4,3,2"]])
def test_results_made_with_other_options_are_not_resumed(cli, tmp_path, option):
    command = ["score", make.save(tmp_path / "a.csv", make.muselsl(simulate_eeg(4))), "--jobs", 1]
    assert cli(*command, "--out", tmp_path / "out", *option)[0] == 0
    assert cli(*command, "--out", tmp_path / "out", *option)[0] == 0
    status, _, err = cli(*command, "--out", tmp_path / "out")
    assert (status, "other options" in " ".join(err.split())) == (2, True)


def test_columns_reach_score_and_info(cli, tmp_path):
    samples = simulate_eeg(5)
    usual = make.save(tmp_path / "a.csv", make.muselsl(samples))
    odd = make.save(tmp_path / "b.csv", make.muselsl(samples[:, ::-1]).replace("TP9,AF7,AF8,TP10", "d,c,b,a"))
    assert cli("score", odd)[0] == 2
    chosen = cli("score", odd, "--features", "--columns", "1,a,b,c,d")
    assert chosen[:2] == cli("score", usual, "--features")[:2]
    assert "256 Hz" in cli("info", odd, "--columns", "1,a,b,c,d")[1]
