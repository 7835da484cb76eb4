import platform
import sys

import pytest

from monitor.ui import display

NO_QT = "import PyQt5_is_absent"


@pytest.mark.parametrize(
    ("system", "processor", "probe", "remedy"),
    [
        ("linux", "aarch64", NO_QT, "apt install python3-pyqt5"),
        ("linux", "x86_64", NO_QT, "install -c constraints.txt ."),
        ("darwin", "arm64", NO_QT, "install -c constraints.txt ."),
        ("win32", "AMD64", "raise ImportError('DLL load failed')", "DLL load failed). Start the app"),
    ],
)
def test_the_remedy_fits_the_system(monkeypatch, system, processor, probe, remedy):
    monkeypatch.setattr(display, "_PROBE", probe)
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr(platform, "machine", lambda: processor)
    assert remedy in display.window_problem()
