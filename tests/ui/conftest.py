from types import SimpleNamespace

import pytest
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication

from monitor.reading import SignLevel
from monitor.runtime.options import Options
from monitor.runtime.wearer_session import WearerSession
from monitor.signs import detectors
from monitor.signs.detector import Detector
from monitor.sources.wearer import simulate_eeg
from monitor.storage.settings import Settings
from monitor.ui.sound import Sound
from monitor.ui.theme import apply_theme
from monitor.ui.window import MainWindow
from tests.runtime.conftest import plan  # noqa: F401
from tests.runtime.sources import HandFed, feed


@pytest.fixture
def speaker(monkeypatch):
    """Stands in for the loudspeaker, and lists what was played."""
    played = []
    monkeypatch.setattr(Sound, "_start", lambda *_: None)
    monkeypatch.setattr(Sound, "play", lambda _, tone: played.append(tone))
    return played


@pytest.fixture(scope="session")
def themed(qapp):
    apply_theme(qapp)


@pytest.fixture
def window(themed, qtbot, speaker):
    window = MainWindow(Options())
    qtbot.addWidget(window)
    window.resize(1270, 688)
    window.show()
    assert QTest.qWaitForWindowExposed(window, 60_000)
    QApplication.setActiveWindow(window)
    return window


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=90_000)


@pytest.fixture
def yawns(monkeypatch):
    """One more sign, at whatever level the test sets."""
    dial = SimpleNamespace(level=SignLevel.NONE)

    class Yawns(Detector):
        name, title, unit = "yawns", "Yawns", ""

        def update(self, window):
            if dial.level is SignLevel.UNAVAILABLE:
                return self.unavailable("the mouth is out of sight")
            return self.sign(3, dial.level, "three yawns")

    monkeypatch.setattr(detectors, "DETECTORS", (*detectors.DETECTORS, Yawns))
    return dial


@pytest.fixture(scope="session")
def eeg():
    return simulate_eeg(60)


@pytest.fixture
def wear(window, plan, eeg):  # noqa: F811
    """Starts a live session in the window. Its `go(seconds)` feeds it, and brings the window up to date."""

    def start(settings=None, plan=plan, **options):
        window.watcher.apply_settings(Settings(settings or {}))
        options = Options(window.watcher.options.settings, **{"wearer": "<b>Ann</b>", **options})
        run = WearerSession(HandFed(), plan, options, 0.002)

        def go(seconds):
            done = run.engine.ring.written
            feed(run, eeg[done : done + 256 * seconds])
            run.engine.watch(0.0, "")
            window.refresh()

        run.go = go
        window.watch(run)
        return run

    return start
