"""Starting the window: what shows first, and how a start can end."""

import signal
import subprocess
import sys
import threading

import pytest
from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QApplication, QMessageBox

from monitor.errors import InputError
from monitor.runtime import plan
from monitor.runtime.options import Options
from monitor.runtime.wearer_session import demo_run
from monitor.ui.app import run_app
from monitor.ui.splash import Splash
from monitor.ui.window import MainWindow

SHORT = Options(duration_s=5, record=False)


def showing(kind):
    return [w for w in QApplication.topLevelWidgets() if isinstance(w, kind) and w.isVisible()]


@pytest.fixture
def meanwhile(qapp, monkeypatch):
    """Calls a function again and again on the Qt thread, which is only possible while it is responsive."""
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    timer = QTimer(interval=10)
    yield lambda action: (timer.timeout.connect(action), timer.start())
    timer.stop()


def test_the_splash_answers_while_the_subject_is_made(meanwhile):
    seen, runs = threading.Event(), []
    meanwhile(lambda: showing(Splash) and seen.set())

    def make():
        seen.clear()
        assert seen.wait(60)
        runs.append(demo_run(SHORT, speed=50))
        return runs[0]

    assert run_app(SHORT, make) == 0
    assert runs[0].engine.received_s == pytest.approx(5, abs=0.01)
    assert not showing(Splash)


def test_a_ready_subject_is_watched(meanwhile):
    run = demo_run(SHORT, speed=50)
    assert run_app(SHORT, run) == 0
    assert run.engine.received_s == pytest.approx(5, abs=0.01)


def test_bad_input_met_behind_the_splash_is_raised(meanwhile, tmp_path):
    with pytest.raises(InputError, match=r"none\.npz"):
        run_app(SHORT, lambda: demo_run(Options(model_path=tmp_path / "none.npz")))
    assert not showing(Splash)


@pytest.mark.parametrize("leave", [lambda: showing(Splash)[0].close(), lambda: signal.raise_signal(15)])
def test_leaving_the_splash_closes_the_subject_unstarted(meanwhile, leave):
    making, left, runs = threading.Event(), threading.Event(), []
    meanwhile(lambda: making.is_set() and not left.is_set() and (leave(), left.set()))

    def make():
        making.set()
        assert left.wait(60)
        runs.append(demo_run(SHORT))
        return runs[0]

    assert run_app(SHORT, make) == 0
    assert (runs[0].done.is_set(), runs[0].engine.received_s) == (True, 0)


def test_the_start_screen_answers_while_the_kernel_compiles(meanwhile, monkeypatch):
    closed, waited = threading.Event(), []
    monkeypatch.setattr(plan, "prepare_kernel", lambda: waited.append(closed.wait(60)))
    meanwhile(lambda: [(window.close(), closed.set()) for window in showing(MainWindow)])
    assert run_app(Options()) == 0
    assert waited == [True]


def test_a_launcher_shows_and_logs_why_it_cannot_start(meanwhile, cli, home):
    (home / "config").mkdir()
    (home / "config" / "settings.toml").write_text("<b>not settings")
    shown = []
    meanwhile(lambda: [(shown.append(box.text()), box.accept()) for box in showing(QMessageBox)])
    assert cli("--no-terminal")[0] == 2
    assert "settings.toml" in shown[0]
    assert "settings.toml" in (home / "cache" / "launcher.log").read_text(encoding="utf-8")


@pytest.mark.parametrize("arguments", [[], ["demo"], ["live"], ["replay", "night.csv"]])
def test_nothing_slow_is_imported_before_the_splash(arguments):
    script = (
        "import sys, monitor.cli, monitor.ui.splash as splash\n"
        "splash.Splash.show = lambda _: sys.exit(' '.join(sys.modules))\n"
        "monitor.cli.main()"
    )
    imported = set(
        subprocess.run(
            [sys.executable, "-c", script, *arguments], capture_output=True, text=True
        ).stderr.split()
    )
    assert "monitor.ui.app" in imported
    assert sorted(imported & {"scipy", "numba", "pyqtgraph", "sklearn", "matplotlib", "apprise"}) == []
