import pytest

from monitor.runtime.options import Options
from monitor.ui.theme import apply_theme
from monitor.ui.window import MainWindow
from tests.runtime.conftest import plan  # noqa: F401


@pytest.fixture
def window(qapp, qtbot):
    apply_theme(qapp)
    window = MainWindow(Options())
    qtbot.addWidget(window)
    window.show()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    return window


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=90_000)
