import numpy as np
import pytest
from scipy import signal

from monitor.datasets.study import read_study
from monitor.dsp.windows import Windower
from monitor.recordings.formats import read_recording
from monitor.sources.wearer import simulate_eeg
from monitor.training.measure import windows_of

EEG = simulate_eeg(20)
MAINS = np.sin(2 * np.pi * 50.02 * np.arange(len(EEG)) / 256)[:, None] * np.ones(4)
NOISE = np.random.default_rng(0).normal(size=EEG.shape)
OFF_THE_HEAD = {
    "flat": (np.full(EEG.shape, 812.0), "flat"),
    "zeros": (np.zeros(EEG.shape), "missing"),
    "railed": (np.clip(3000 * MAINS + EEG, -1000, 999.5), "clipped"),
    "pure mains": (300 * MAINS + NOISE, "mains"),
    "floating": (60 * NOISE, "noisy"),
}


def contacts(samples):
    return [window.contact for window in Windower(256, 2).push(samples)]


def share_scorable(recording):
    return np.mean([window.contact.usable.sum() >= 2 for window in windows_of(recording, 4.0)])


@pytest.mark.parametrize(("samples", "fault"), OFF_THE_HEAD.values(), ids=OFF_THE_HEAD)
def test_one_electrode_off_is_named_with_its_fault(samples, fault):
    mixed = EEG.copy()
    mixed[:, 2] = samples[:, 2]
    assert {contact.faults for contact in contacts(mixed)} == {("", "", fault, "")}
    assert {contact.quality for contact in contacts(mixed)} == {("good", "good", "bad", "good")}


@pytest.mark.parametrize(
    "samples",
    [*(samples for samples, _ in OFF_THE_HEAD.values()), 3 * NOISE, 15 * NOISE, 30 * NOISE.cumsum(axis=0)],
    ids=[*OFF_THE_HEAD, "faint noise", "noise the size of EEG", "drift"],
)
def test_a_headset_on_the_table_has_no_contact(samples):
    assert {contact.quality for contact in contacts(samples)} == {("bad",) * 4}


def test_strong_mains_on_real_contact_is_fair_from_the_first_window():
    assert {contact.quality[1] for contact in contacts(EEG + 250 * MAINS)} == {"fair"}


def test_a_quiet_level_forehead_is_usable_without_the_ears():
    amplified = signal.lfilter(*signal.butter(2, 60, fs=256), NOISE, axis=0)
    worn = 12 * amplified + 20 * MAINS
    worn[:, [0, 3]] = OFF_THE_HEAD["railed"][0][:, [0, 3]]
    assert {contact.faults for contact in contacts(worn)} == {("clipped", "", "", "clipped")}
    for off_the_head in (30 * amplified + 20 * MAINS, 12 * NOISE + 20 * MAINS):
        assert {contact.quality for contact in contacts(off_the_head)} == {("bad",) * 4}


def test_a_real_quiet_forehead_is_usable_without_the_ears(data):
    samples = read_recording(data / "misread" / "quiet_forehead_graded_bad.csv").load()
    assert {contact.faults for contact in contacts(samples)} == {("clipped", "", "", "clipped")}


def test_scattered_lost_packets_are_bridged_but_a_long_hole_is_not():
    damaged = EEG.copy()
    damaged[np.arange(len(EEG)) % 120 < 12, 0] = 0
    damaged[300:370, 1] = np.nan
    first, *_, last = contacts(damaged)
    assert (first.quality[0], first.faults[1], last.quality[1]) == ("fair", "missing", "good")


def test_real_recordings_with_mains_and_lost_packets_stay_usable(data):
    assert share_scorable(read_recording(data / "formats" / "muselsl_02.csv")) == 1
    shares = {
        entry.path.stem: share_scorable(read_recording(entry.path)) for entry in read_study(data / "eyes")
    }
    assert sum(share > 0.5 for share in shares.values()) >= 17
    assert shares["p15_open"] == shares["p15_closed"] == 0  # railed throughout


def test_a_real_floating_input_is_almost_never_taken_for_contact(data):
    aux = np.loadtxt(data / "formats" / "muselsl_02.csv", delimiter=",", skiprows=1, usecols=5)
    table = np.column_stack([np.roll(aux, 5000 * channel) for channel in range(4)])
    assert np.mean([contact.usable.sum() >= 2 for contact in contacts(table)]) < 0.15
