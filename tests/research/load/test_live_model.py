import numpy as np
import pytest

pytest.importorskip("torch")
pytest.importorskip("optuna")

from monitor.model.load_inputs import log_band_powers
from monitor.pipeline import Pipeline
from monitor.research.load.live_model import read_live_windows
from monitor.sources.wearer import WearerState, simulate_eeg
from tests.training.study_builders import write_edf


def test_training_windows_are_what_the_pipeline_gives_live(tmp_path):
    samples = simulate_eeg(12, WearerState(loose=(2,)))
    write_edf(tmp_path / "a.edf", samples, annotations=[(0, 4, "low"), (4, 8, "high")])
    (tmp_path / "study.csv").write_text("file,person\na.edf,p1\n")
    windows = read_live_windows(tmp_path, skip_end_s=0).data
    readings = Pipeline(256, hop_s=4).push(samples)
    assert len(windows) == len(readings) == 3
    for window, reading in zip(windows, readings, strict=True):
        usable = np.isfinite(window).all(axis=1)
        assert usable.tolist() == [grade != "bad" for grade in reading.quality] == [True, True, False, True]
        live = log_band_powers(reading.detail.window[usable], 220)
        assert log_band_powers(window[usable], 220) == pytest.approx(live, abs=0.02)
