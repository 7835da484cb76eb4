import csv
import io

import numpy as np
import pytest

from monitor.features.extract import FEATURE_NAMES
from monitor.pipeline import Pipeline
from monitor.reading import COLUMNS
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
