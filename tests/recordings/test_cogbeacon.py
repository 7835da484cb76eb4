import tarfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.errors import InputError
from monitor.recordings.cogbeacon import is_cogbeacon, read_cogbeacon
from monitor.recordings.formats import read_recording
from tests.recordings.builders import join, noise, save, text_of

SAMPLES = noise(12 * 110, centre=840)
OTHER_LINES = "h 1.0 2.0 4.0 1.0\na 0.1 0.2 nan 0.3\nAa 1.1 1.2 1.3 1.4\nts nan nan nan nan\nc 0.5\n"


def round_text(samples):
    return OTHER_LINES + text_of(f"eeg {join(row, ' ')}" for row in samples) + OTHER_LINES


@pytest.fixture
def folder(tmp_path):
    """Rounds of 0.5 s, and every defect of the published data."""
    root = tmp_path / "extracted"
    for name, presses in {"user_10_v_m": [0] * 12, "user_2b_a_o": [0] * 9 + [1, 1, 2]}.items():
        for number, samples in enumerate(np.split(SAMPLES, 12), 1):
            cut = {3: "eeg 812.000 8", 4: "eeg 812.000 813.000 814.000 81", 5: "ee"}.get(number, "")
            save(root / "eeg" / name / f"{(12 - number) // 5}_{number}", round_text(samples) + cut)
        save(root / "eeg" / name / "2_13", "")
        save(root / "eeg" / name / ".DS_Store", b"\0\xff")
        save(root / "fatigue_self_report" / f"{name}.csv", text_of(map(str, presses)))
    save(root / "eeg" / "notes.txt", "stray")
    save(root / "eeg" / "user_3_v_m" / "0_1", round_text(SAMPLES))
    save(root / "fatigue_self_report" / "user_9_t_m.csv", "0\n1\n")
    return root


@pytest.fixture
def packed(folder, tmp_path):
    for part in ("eeg", "fatigue_self_report"):
        with tarfile.open(tmp_path / f"{part}.tar.xz", "w:xz", preset=0) as archive:
            archive.add(folder / part, f"./{part}")
    return tmp_path


@pytest.mark.parametrize("form", ["folder", "packed"])
def test_sessions_with_signal_and_labels_are_read(request, form, caplog):
    root = request.getfixturevalue(form)
    assert is_cogbeacon(root)
    sessions = read_cogbeacon(root)
    assert [(s.person, s.day, s.task, s.stimulus, s.fatigued_from_s) for s in sessions] == [
        ("2", 2, "original", "a", 4.5),
        ("10", 1, "modified", "v", None),
    ]
    assert_array_equal(sessions[0].recording.load(), SAMPLES)
    assert "user_3_v_m: it has no labels" in caplog.text


def test_a_session_folder_and_one_round_are_recordings(folder):
    recording = read_recording(folder / "eeg" / "user_10_v_m")
    assert (recording.format, recording.rate_hz, recording.duration_s) == ("CogBeacon", 220, 6)
    assert_array_equal(read_recording(folder / "eeg" / "user_10_v_m" / "2_1").load(), SAMPLES[:110])


def test_a_damaged_line_is_a_missing_sample(tmp_path):
    text = round_text(SAMPLES[:20]).replace(f" {SAMPLES[5, 2]:.3f}", "", 1)
    expected = SAMPLES[:20].copy()
    expected[5] = np.nan
    assert_array_equal(read_recording(save(tmp_path / "0_1", text.encode("utf-16"))).load(), expected)


def test_a_cut_archive_and_a_wrong_folder_are_refused(packed):
    save(packed / "eeg.tar.xz", (packed / "eeg.tar.xz").read_bytes()[:3000])
    with pytest.raises(InputError, match=r"eeg\.tar\.xz is damaged"):
        read_cogbeacon(packed)
    with pytest.raises(InputError, match="not a CogBeacon folder"):
        read_cogbeacon(packed / "extracted" / "eeg")
