import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.model.cognitive_load import default_load_model, read_load_model, write_load_model
from monitor.model.load_inputs import log_band_powers
from tests.model.load_builders import MADE_UP_ACCURACY, small_load_model

GOOD = ("good",) * 4


def window(tone_hz):
    return 20 * np.sin(2 * np.pi * tone_hz * np.arange(880) / 220) + np.random.default_rng(0).normal(
        size=(4, 880)
    )


@pytest.fixture
def saved(tmp_path):
    write_load_model(small_load_model(), tmp_path / "model.npz")
    return tmp_path / "model.npz"


@pytest.mark.parametrize(("tone_hz", "band", "bins"), [(5, 0, 5), (10, 1, 5), (20, 2, 17)])
def test_a_tone_has_its_power_in_its_band(tone_hz, band, bins):
    powers = 10 ** log_band_powers(window(tone_hz), 220)
    assert powers[band] * bins == pytest.approx(20**2 / 2, rel=0.02)
    assert np.delete(powers, band, axis=0).max() < 0.1


def test_round_trip(saved):
    model = read_load_model(saved)
    assert [model.estimate(window(hz), GOOD) for hz in (5, 10)] == ["high", "low"]
    assert model.accuracy == MADE_UP_ACCURACY


@given(st.floats(0.1, 10))
def test_gain_does_not_matter(gain):
    model = small_load_model()
    assert model.probabilities(gain * window(5), GOOD) == pytest.approx(model.probabilities(window(5), GOOD))


def test_bad_channels_are_ignored_and_two_are_needed():
    model, spoiled, quality = small_load_model(), window(5), ("good", "bad", "bad", "fair")
    spoiled[1], spoiled[2] = 100 * window(10)[1], np.nan
    assert model.probabilities(spoiled, quality) == pytest.approx(model.probabilities(window(5), quality))
    assert model.estimate(spoiled, ("good", "bad", "bad", "bad")) is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [({}, "beats guessing"), ({"low": 0.49}, "do not rely"), ({"people": 3}, "do not rely")],
)
def test_trust_follows_the_measurement(changes, words):
    trust = small_load_model(replace(MADE_UP_ACCURACY, **changes)).trust
    assert "60.0%" in trust and words in trust


@pytest.mark.parametrize(
    "changes",
    [
        {"centre": np.zeros(5)},
        {"dense0_weight": np.zeros((2, 7))},
        {"dense0_bias": np.full(2, np.nan)},
        {"spread": np.array([print], dtype=object)},
        {"description": "{}"},
    ],
)
def test_damaged_arrays_are_refused(saved, changes):
    with np.load(saved) as archive:
        arrays = dict(archive)
    np.savez(saved, **arrays | changes)
    with pytest.raises(InputError, match="not a load model"):
        read_load_model(saved)


def test_other_files_are_refused(saved):
    saved.write_bytes(saved.read_bytes()[:300])
    with pytest.raises(InputError, match="damaged"):
        read_load_model(saved)
    np.savez(saved, description=json.dumps({"format": "fatigue-monitor load model", "version": 99}))
    with pytest.raises(InputError, match="version 99"):
        read_load_model(saved)
    with pytest.raises(InputError, match="No such file"):
        read_load_model(saved.with_name("gone.npz"))


def test_runs_without_the_research_extra(saved):
    script = (
        "from monitor.model.cognitive_load import read_load_model; import sys, numpy as np\n"
        "theta = np.tile(np.sin(np.arange(880) / 7), (4, 1))\n"
        "print(read_load_model(sys.argv[1]).estimate(theta, ['good'] * 4))\n"
        "print(*{'torch', 'mne', 'optuna', 'sklearn'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, saved], text=True).strip() == "high"


def test_the_shipped_model_beats_chance_and_runs():
    model = default_load_model()
    assert model.accuracy.low > model.accuracy.chance
    assert model.estimate(window(10), GOOD) in model.classes


def test_a_bomb_or_a_vast_network_is_refused_before_it_fills_memory(saved, tmp_path):
    with np.load(saved) as archive:
        arrays = dict(archive)
    vast = {
        "interpolation": np.zeros((4, 600, 600), np.int8),
        "convolution0_weight": np.zeros((1, 3, 599, 599), np.int8),
        "convolution0_bias": np.zeros(1),
    }
    for extra in ({"padding": np.zeros(100_000_000, np.int8)}, vast):
        np.savez_compressed(tmp_path / "hostile.npz", **(arrays | extra))
        with pytest.raises(InputError, match="too large"):
            read_load_model(tmp_path / "hostile.npz")
