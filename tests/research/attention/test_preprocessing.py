import numpy as np
import pytest

pytest.importorskip("mne")

from monitor.datasets.study import StudyEntry
from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.research.attention.preprocessing import Cleaner, prepare_epochs, span_s
from monitor.research.attention.settings import Preprocessing
from monitor.research.electrodes import electrode_info
from tests.research.attention.builders import write_evoked
from tests.training.study_builders import write_edf

DENSE = (
    "Fp1",
    "Fp2",
    "F7",
    "F3",
    "Fz",
    "F4",
    "F8",
    "T7",
    "C3",
    "Cz",
    "C4",
    "T8",
    "P3",
    "Pz",
    "P4",
    "O1",
    "O2",
)
TIMES_S = np.arange(256 * 30) / 256


def clean(samples, channels=CHANNELS, **settings):
    return Cleaner(Preprocessing(**settings))([samples], 256, channels)[0]


def tone(hz):
    return np.sin(2 * np.pi * hz * TIMES_S)


@pytest.mark.parametrize(
    ("hz", "settings", "passes"),
    [
        (10, {}, True),
        (0.05, {}, False),
        (0.05, {"high_pass_hz": 0}, True),
        (35, {}, False),
        (35, {"anti_alias": False}, True),
        (50, {"anti_alias": False}, False),
        (50, {"anti_alias": False, "notch_hz": 60}, True),
        (120, {"anti_alias": False}, False),
        (120, {"anti_alias": False, "low_pass_hz": 0}, True),
    ],
)
def test_each_filter_follows_its_setting_without_delay(hz, settings, passes):
    filtered = clean(np.tile(tone(hz), (4, 1)), **settings)[0]
    np.testing.assert_allclose(filtered[2500:5000], passes * tone(hz)[2500:5000], atol=0.06)


def test_an_offset_leaves_no_transient_in_a_short_trial():
    trial = np.tile(tone(8)[:256], (4, 1))
    np.testing.assert_allclose(clean(trial + 800), clean(trial), atol=1e-6)


def test_references():
    samples = np.random.default_rng(0).normal(size=(4, 2000))
    plain = clean(samples, reference="none")
    np.testing.assert_allclose(clean(samples), plain)
    np.testing.assert_allclose(clean(samples, reference="average"), plain - plain.mean(axis=0), atol=1e-9)
    np.testing.assert_allclose(clean(samples, reference="tp9"), plain - plain[0], atol=1e-9)
    by_ears = clean(samples, ("Fz", "Cz", "A1", "A2"))
    np.testing.assert_allclose(by_ears, plain - plain[2:].mean(axis=0), atol=1e-9)
    with pytest.raises(InputError, match="Choose from TP9"):
        clean(samples, reference="Cz")


@pytest.mark.parametrize("fault", [0, 400])
def test_a_flat_or_noisy_channel_is_rebuilt_from_its_neighbours(fault):
    random = np.random.default_rng(0)
    positions = np.array([channel["loc"][:3] for channel in electrode_info(DENSE)["chs"]])
    field = positions @ random.normal(0, 200, (3, 2000))
    broken = field.copy()
    broken[DENSE.index("Cz")] = fault * random.normal(size=2000)
    expected = clean(field, DENSE)
    assert np.std(clean(broken, DENSE) - expected) < 0.05 * np.std(expected)
    assert np.std(clean(broken, DENSE, bad_channels="none") - expected) > 0.15 * np.std(expected)
    np.testing.assert_allclose(clean(broken, DENSE, bad_channels="cz"), clean(broken, DENSE))


def test_ica_removes_blinks_and_keeps_the_rest():
    random = np.random.default_rng(0)
    brain = random.normal(0, 5, (4, 3)) @ np.array([tone(6), tone(10.3), tone(14.7)])
    blinks = np.outer([20, 150, 140, 25], np.exp(-((((TIMES_S % 3) - 1.5) / 0.1) ** 2)))
    expected = clean(brain)
    assert np.std(clean(brain + blinks, ica=True) - expected) < 0.1 * np.std(clean(blinks))
    np.testing.assert_allclose(clean(brain, ica=True), expected, atol=0.01)


def test_epochs_have_the_papers_shape_timing_and_limit(tmp_path):
    path = write_evoked(tmp_path / "a.edf", ["target"] * 12, channels=("Fz", "Cz", "A1", "A2"))
    epochs, _ = prepare_epochs([StudyEntry(path, "p")], Preprocessing())
    assert epochs.data.shape == (12, 2, 60)
    assert epochs.channels == ("Fz", "Cz")
    assert span_s(epochs) == pytest.approx((-0.2, 1), abs=0.005)
    assert -0.2 + epochs.data[:, 0].mean(axis=0).argmax() / epochs.rate_hz == pytest.approx(0.3, abs=0.025)
    clipped, _ = prepare_epochs([StudyEntry(path, "p")], Preprocessing(clip_uv=5))
    assert epochs.data.max() > 15
    np.testing.assert_array_equal(clipped.data, epochs.data.clip(-5, 5))


def test_trials_laid_end_to_end_do_not_leak_into_each_other(tmp_path):
    samples = np.zeros((768, 4))
    samples[256:512] = 40 * tone(3)[:256, None] + 300
    path = write_edf(tmp_path / "a.edf", samples, annotations=[(n, 1, "trial") for n in range(3)])
    epochs, notes = prepare_epochs([StudyEntry(path, "p")], Preprocessing())
    assert np.abs(epochs.data).max(axis=(1, 2)) == pytest.approx([0, 40, 0], abs=1)
    assert "Trials are laid end to end, so epochs run from 0.00 to 1.00 s." in notes


def test_a_flat_recording_is_named(tmp_path):
    path = write_edf(tmp_path / "dead.edf", np.zeros((768, 4)), annotations=[(1, None, "x")])
    with pytest.raises(InputError, match=r"dead\.edf is flat"):
        prepare_epochs([StudyEntry(path, "p")], Preprocessing())
