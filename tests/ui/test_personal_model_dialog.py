import os

import numpy as np

from monitor.model.fatigue_model import read_fatigue_model
from monitor.runtime import personal_training as personal
from monitor.runtime.training_job import latest_job
from monitor.sources.wearer import WearerState, simulate_eeg
from monitor.storage.profiles import open_profile
from monitor.storage.settings import Settings
from monitor.ui.personal_model_dialog import PersonalModelDialog
from tests.runtime.test_personal_training import barely_nice, record  # noqa: F401


def opened(qtbot, until, wearer="Ada"):
    dialog = PersonalModelDialog(wearer, Settings())
    qtbot.addWidget(dialog)
    dialog.show()
    until(lambda: dialog.problem.text() or "Counting" not in dialog.status.text())
    return dialog


def test_without_labels_it_says_what_is_needed_and_cannot_train(qtbot, until):
    dialog = opened(qtbot, until)
    assert "needs 6 more tired labels" in dialog.status.text()
    assert not dialog.train.isEnabled()
    assert not dialog.use.isVisible()
    assert "name cannot be used" in opened(qtbot, until, " ").problem.text()


def test_a_model_is_trained_in_the_background_recommended_used_and_undone(qtbot, until, monkeypatch):
    monkeypatch.setattr(personal, "LABELS_NEEDED", 4)
    monkeypatch.setattr(personal, "_SHORTEST_LABEL_S", 5)
    # This wearer's rhythms quicken when tired, which the default model cannot know. The same signal every
    # day keeps the test short, as its features are computed once.
    fine, tired = WearerState(1, loose=(1, 2)), WearerState(0, loose=(1, 2))
    samples = np.concatenate(
        [simulate_eeg(24, fine), simulate_eeg(12, tired), simulate_eeg(18, fine, seed=1)]
    )
    for day in range(1, 5):
        record(day, [(0, "fine"), (26, "tired"), (38, "kss:6"), (48, "fine")], samples)
    first = opened(qtbot, until)
    first.train.click()
    assert first.stop.isVisible()
    first.close()
    dialog, job = opened(qtbot, until), latest_job("Ada")
    if hasattr(os, "getpriority"):
        until(lambda: os.getpriority(os.PRIO_PROCESS, job.pid) == min(19, os.nice(0) + 1))
    job.wait()
    until(lambda: dialog.use.isVisible() or dialog.problem.text())
    assert (dialog.problem.text(), dialog.advice.text()) == ("", "Recommended")
    assert open_profile("Ada").model_path is None
    dialog.use.click()
    until(dialog.undo.isVisible)
    assert read_fatigue_model(open_profile("Ada").model_path).accuracy.personal
    assert dialog.status.text() == "A personal model is in use."
    dialog.undo.click()
    until(dialog.use.isVisible)
    assert open_profile("Ada").model_path is None
