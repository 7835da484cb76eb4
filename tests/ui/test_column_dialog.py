import pytest
from numpy.testing import assert_allclose, assert_array_equal

from monitor.recordings.columns import ColumnsError
from monitor.recordings.formats import read_recording
from monitor.ui.column_dialog import ColumnDialog
from tests.recordings.builders import save
from tests.recordings.test_edf import edf
from tests.recordings.test_layouts import ODD, SAMPLES


def dialog_for(qtbot, path):
    dialog = ColumnDialog(path)
    qtbot.addWidget(dialog)
    return dialog


def test_the_choice_reads_the_file(qtbot, tmp_path):
    path = save(tmp_path / "odd.csv", "<b>x,y,z,d,c,b,a,when\n" + ODD)
    dialog = dialog_for(qtbot, path)
    assert dialog.time.currentText() == "8: when"
    assert dialog.table.item(0, 6).text() == f"{SAMPLES[0, 0]:.3f}"
    for box, number in zip(dialog.electrodes, (7, 6, 5, 4), strict=True):
        box.setCurrentIndex(number)
    with qtbot.waitSignal(dialog.chosen) as signal:
        dialog.open_button.click()
    columns, rate_hz = signal.args
    assert_array_equal(read_recording(path, columns=columns, rate_hz=rate_hz).load(), SAMPLES)


def test_a_choice_that_cannot_work_is_not_accepted(qtbot, tmp_path):
    dialog = dialog_for(qtbot, save(tmp_path / "odd.csv", ODD))
    dialog.electrodes[0].setCurrentIndex(dialog.electrodes[1].currentIndex())
    assert (dialog.hint.text(), dialog.open_button.isEnabled()) == ("One column is chosen twice.", False)
    dialog.electrodes[0].setCurrentIndex(7)
    dialog.time.setCurrentIndex(0)
    assert "choose the rate" in dialog.hint.text()
    dialog.rate.setCurrentText("256 Hz")
    with qtbot.waitSignal(dialog.chosen) as signal:
        dialog.open_button.click()
    assert signal.args == [(7, 2, 3, 4), 256]


def test_the_channels_of_an_edf_file_can_be_chosen_too(qtbot, tmp_path):
    path = save(tmp_path / "odd.edf", edf(SAMPLES[:512], labels="dcba"))
    with pytest.raises(ColumnsError) as refusal:
        read_recording(path)
    dialog = ColumnDialog(path, problem=refusal.value)
    qtbot.addWidget(dialog)
    for box, name in zip(dialog.electrodes, ("4: a", "3: b", "2: c", "1: d"), strict=True):
        box.setCurrentText(name)
    with qtbot.waitSignal(dialog.chosen) as signal:
        dialog.open_button.click()
    columns, rate_hz = signal.args
    assert rate_hz is None
    assert_allclose(read_recording(path, columns=columns).load(), SAMPLES[:512, ::-1], atol=0.01)


def test_a_file_that_is_no_table_says_so(qtbot, tmp_path):
    for path in (save(tmp_path / "diary.txt", "Dear diary"), tmp_path / "gone.csv"):
        dialog = dialog_for(qtbot, path)
        assert "no columns to choose from" in dialog.hint.text()
        assert not dialog.open_button.isEnabled()
