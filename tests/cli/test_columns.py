"""A refusal may name --columns or --rate on any command that reads recordings, so each must take them."""

import pytest

from monitor.sources.wearer import simulate_eeg
from tests.recordings.builders import rows_of

SAMPLES = simulate_eeg(10)


@pytest.fixture
def study(tmp_path, monkeypatch):
    """One recording, whose electrodes go by other names, and which has no time."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "eyes").mkdir()
    rows = rows_of(SAMPLES, lambda n: f"{SAMPLES[-n, 0]},")
    (tmp_path / "eyes" / "a.csv").write_text("status,x,y,z,index\n" + rows)
    (tmp_path / "eyes" / "b.csv").write_text("status,x,y,z,index\n" + rows)
    (tmp_path / "eyes" / "study.csv").write_text("file,person,label\na.csv,p,open\nb.csv,p,closed\n")


@pytest.mark.parametrize(
    ("command", "once_read"),
    [
        ("info eyes/a.csv", "2,560"),
        ("export eyes/a.csv a.edf", "Wrote a.edf"),
        ("score eyes/a.csv", "calibrating"),
        ("replay eyes/a.csv --headless --speed max", "calibrating"),
        ("train eyes --fatigued closed --jobs 1", "too little data"),
        ("evaluate eyes --fatigued closed --jobs 1", "at least 2 people"),
        ("evaluate eyes --fatigued closed --jobs 1 --protocol paper", "windows"),
        ("evaluate eyes --jobs 1 --protocol signs", "Wrote signs-report"),
        ("load evaluate eyes", "Too few trials"),
        ("load train eyes", "Too few trials"),
        ("attention compare eyes --windows --bad-channels none --classes open,shut", "shut"),
    ],
)
def test_each_command_reads_the_file_once_told_its_columns_and_rate(cli, study, caplog, command, once_read):
    if command.startswith(("load", "attention")):
        pytest.importorskip("torch")
    words = command.split()
    assert "--columns" in cli(*words)[2]
    assert "--rate 256" in cli(*words, "--columns", "x,y,z,index")[2]
    caplog.set_level("INFO")
    _, out, err = cli(*words, "--columns", "x,y,z,index", "--rate", 256)
    assert once_read in out + err + caplog.text
