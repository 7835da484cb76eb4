import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.model.accuracy import Accuracy
from monitor.model.fatigue_model import read_fatigue_model, save_model
from monitor.pipeline import Pipeline
from monitor.recordings.formats import read_recording
from tools.measure_forest import slowed


@pytest.fixture
def saved(tmp_path):
    save_model(read_fatigue_model(None), tmp_path / "model.npz")
    return tmp_path / "model.npz"


def rewrite(path, described=None, **changes):
    with np.load(path) as archive:
        arrays = dict(archive)
    arrays["description"] = json.dumps(json.loads(str(arrays["description"])) | (described or {}))
    np.savez(path, **arrays | {name: change(arrays[name]) for name, change in changes.items()})


def refusal(path):
    with pytest.raises(InputError, match=path.name) as caught:
        read_fatigue_model(path)
    return str(caught.value)


def test_the_default_uses_both_families_and_only_changes_from_the_baseline():
    model = read_fatigue_model(None)
    signs = {name.split(".")[1] for name in model.input_names}
    assert {"tp0", "tp1", "theta", "alpha"} <= signs
    assert all(name.endswith(".change") for name in model.input_names)
    assert model.thresholds.alarm - model.thresholds.caution > 0.099
    assert f"{model.accuracy.auc:.0%}" in model.trust
    assert "Time on task alone" in model.trust


def test_the_default_takes_no_change_for_rested():
    model = read_fatigue_model(None)
    assert model.score(np.zeros(len(model.input_names))) < 0.3


def test_the_default_rests_and_can_fire_on_a_headset_that_it_never_saw(data):
    recording = read_recording(data / "awake" / "athena" / "p02_1_video.edf")
    samples = recording.load()[: round(160 * recording.rate_hz)]
    readings = Pipeline(recording.rate_hz, hop_s=4).push(slowed(samples, recording.rate_hz, 2))
    assert next(reading for reading in readings if reading.time_s == 80).fatigue < 0.4
    assert readings[-1].signs["forest"].shows


def test_a_saved_model_comes_back_the_same(saved):
    before, after = read_fatigue_model(None), read_fatigue_model(saved)
    inputs = np.random.default_rng(0).normal(0, 0.3, len(before.input_names))
    assert (after.identity, after.thresholds, after.trust) == (
        before.identity,
        before.thresholds,
        before.trust,
    )
    assert after.explain(inputs) == before.explain(inputs)
    sizes = [abs(push) for _, push in after.explain(inputs)]
    assert sizes == sorted(sizes, reverse=True)


def test_identity_follows_the_forest():
    model = read_fatigue_model(None)
    assert (
        replace(model, forest=replace(model.forest, value=model.forest.value / 2)).identity != model.identity
    )


def test_trust_admits_weak_and_missing_evidence():
    assert "untested" in Accuracy(1, 1).in_words()
    assert "not shown to be better" in Accuracy(14, 28, auc=0.6, auc_low=0.45, auc_high=0.7).in_words()
    assert "not shown to be better" in Accuracy(3, 6, auc=0.9, auc_low=0.8, auc_high=1.0).in_words()
    assert "not shown" not in Accuracy(14, 28, auc=0.8, auc_low=0.7, auc_high=0.9).in_words()


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"left": lambda a: np.where(a > 0, 0, a)}, "do not form trees"),
        ({"right": lambda a: a + 10**6}, "do not form trees"),
        ({"roots": lambda a: a - 1}, "do not form trees"),
        ({"roots": lambda a: a[:0]}, "trees"),
        ({"feature": lambda a: a + 500}, "does not name"),
        ({"value": lambda a: a * np.nan}, "out of range"),
        ({"value": lambda a: a[1:]}, "differ in length"),
        ({"left": lambda a: a + 0.5}, "damaged"),
        ({"value": lambda a: a.astype(object)}, "more than numbers"),
        ({"description": lambda a: "[" * 90_000}, "damaged"),
        ({"described": {"version": 2}}, "newer version"),
        ({"described": {"pipeline": {}}}, "Train it again"),
        ({"described": {"accuracy": {"people": None, "sessions": 1, "auc": 0.9}}}, "damaged"),
        ({"description": lambda a: np.frombuffer(b"\xff" * 8, "<U2")}, "not a usable model"),
        ({"described": {"format": "other"}}, "another kind"),
        ({"described": {"inputs": ["time"]}}, "does not compute"),
        ({"described": {"thresholds": {"caution": 0.9, "alarm": 0.1}}}, "thresholds"),
        ({"described": {"accuracy": {"people": 1, "sessions": 1, "auc": "high"}}}, "damaged"),
    ],
)
def test_a_tampered_model_is_refused_with_the_reason(saved, changes, reason):
    rewrite(saved, **changes)
    assert reason in refusal(saved)


def test_a_tree_too_deep_to_score_quickly_is_refused(saved):
    node = np.arange(2001)
    inner = (node % 2 == 0) & (node < 2000)
    chain = {"roots": [0], "left": np.where(inner, node + 1, -1), "right": np.where(inner, node + 2, -1)}
    chain |= {"feature": node * 0, "threshold": node * 0.0, "missing_left": inner, "value": node * 0.0}
    rewrite(saved, **{name: lambda _, array=array: array for name, array in chain.items()})
    assert "levels deep" in refusal(saved)


def test_a_zip_bomb_is_refused(saved):
    with zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("padding.npy", bytes(70 * 2**20))
    assert "unpacks to more" in refusal(saved)


def test_a_header_that_claims_terabytes_is_refused(saved):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)})
    with zipfile.ZipFile(saved, "a") as archive:
        archive.writestr("padding.npy", header.getvalue())
    assert "damaged" in refusal(saved)


def test_missing_and_foreign_files_are_refused(tmp_path):
    (tmp_path / "notes.txt").write_text("not a model")
    assert "Cannot read" in refusal(tmp_path / "gone.npz")
    assert "not an .npz" in refusal(tmp_path / "notes.txt")
    assert "not a file" in refusal(tmp_path)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(-600, 600), st.integers(1, 255), st.booleans())
def test_random_damage_is_refused_or_harmless(saved, place, flip, cut):
    content = bytearray(saved.read_bytes())
    content[place] ^= flip
    damaged = saved.with_name("damaged.npz")
    damaged.write_bytes(content[:place] if cut else content)
    try:
        outcome = read_fatigue_model(damaged).identity
    except InputError as error:
        outcome = str(error)
    assert outcome == read_fatigue_model(None).identity or "damaged.npz" in outcome
