import io
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from monitor.batch import look_ahead, progress
from monitor.batch.file_scorer import FileScorer
from monitor.batch.look_ahead import score_ahead
from monitor.errors import InputError
from monitor.model.fatigue_model import read_fatigue_model
from monitor.montage import CHANNELS
from monitor.pipeline import score_recording
from monitor.reading import COLUMNS
from monitor.recording import Chunk, Recording
from monitor.sources.wearer import WearerState, simulate_eeg


def recording_of(chunks, seconds, name="night.csv"):
    return Recording(Path(name), "test", 256, CHANNELS, 256 * seconds, chunks)


def table_of(recording, **options):
    scorer, stream = FileScorer(read_fatigue_model(None), **options), io.StringIO()
    scorer.score(recording, scorer.table(stream))
    return stream.getvalue().splitlines()


@pytest.mark.parametrize("hop_s", [2.5, 4, 15])
def test_readings_are_those_of_one_core(hop_s):
    chunks = [Chunk(simulate_eeg(27)), Chunk(simulate_eeg(21, WearerState(loose=(2,))), gap_s=3.3)]
    recording = recording_of(lambda: iter(chunks), 48)
    expected = list(score_recording(recording, hop_s=hop_s, baseline_s=10))
    found = list(score_ahead(recording, threads=2, hop_s=hop_s, baseline_s=10))
    assert found == expected and expected[-1].fatigue is not None
    np.testing.assert_array_equal([r.detail.features for r in found], [r.detail.features for r in expected])


def test_it_reads_only_a_little_ahead_and_leaves_no_thread():
    second, drawn = simulate_eeg(1), []

    def endless():
        while True:
            drawn.append(1)
            yield Chunk(second)

    readings = score_ahead(recording_of(endless, 10**6), threads=2, hop_s=4)
    assert next(readings).time_s == 4
    assert len(drawn) < 100
    readings.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("look-ahead")]


def test_each_channel_is_measured_once_and_off_the_main_thread(monkeypatch):
    callers = []
    real = look_ahead.total_persistence

    def noted(*arguments, **options):
        callers.append(threading.current_thread())
        return real(*arguments, **options)

    monkeypatch.setattr(look_ahead, "total_persistence", noted)
    list(score_ahead(recording_of(lambda: iter([Chunk(simulate_eeg(12))]), 12), threads=2, hop_s=4))
    assert len(callers) == 3 * 4 and threading.main_thread() not in callers


def test_a_file_that_breaks_off_gives_its_readings_first():
    def broken():
        yield Chunk(simulate_eeg(12))
        raise InputError("cut short")

    times = []
    with pytest.raises(InputError, match="cut short"):
        times.extend(r.time_s for r in score_ahead(recording_of(broken, 20), threads=2, hop_s=4))
    assert times == [4, 8, 12]


def test_the_default_columns_do_not_depend_on_the_detectors_left_out():
    samples = np.vstack([simulate_eeg(70), simulate_eeg(40, WearerState(eyes_closed=True))])
    recording = recording_of(lambda: iter([Chunk(samples)]), 110)
    plain = [row.split(",") for row in table_of(recording, hop_s=10)]
    assert plain == [row.split(",")[: len(COLUMNS)] for row in table_of(recording, hop_s=10, signs=True)]
    assert plain[-1][COLUMNS.index("eyes_closed")] == "1"


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_goes_to_standard_error(monkeypatch, capsys, terminal):
    monkeypatch.setattr(progress, "QUIET_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    recording = recording_of(lambda: iter([Chunk(simulate_eeg(8))]), 8, name="[red]a.csv")
    assert len(table_of(recording, hop_s=4, progress=True)) == 2
    out, err = capsys.readouterr()
    assert not out and "Scoring [red]a.csv" in err and "100%" in err
    assert ("\x1b[" in err) == terminal


def test_scoring_and_monitoring_need_no_slow_import_and_nothing_that_warming_up_missed():
    script = """
import gc, sys
import numpy as np
from numba.core.dispatcher import Dispatcher
import monitor.batch.archive, monitor.runtime.supervisor, monitor.runtime.wearer_session
from monitor.pipeline import warm_up

warm_up()
ours = [each for each in gc.get_objects() if isinstance(each, Dispatcher) and "monitor." in each.__module__]
print([each for each in ours if not each.signatures and not each.targetoptions.get("no_cpython_wrapper")])
print(sorted({"scipy.signal", "scipy.special", "sklearn", "joblib", "rich"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["[]", "[]"]
