"""Starts Qt. A splash shows first; scipy, numba and pyqtgraph load behind it, so they are imported late."""

import ctypes
import logging
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QIcon
from PyQt5.QtWidgets import QApplication, QMessageBox

from monitor.paths import APP_ID, ICON
from monitor.ui.splash import Splash

if TYPE_CHECKING:
    from monitor.runtime.options import Options
    from monitor.ui.window import MainWindow, Subject

log = logging.getLogger(__name__)

_NOT_YET = "Not monitoring yet. The first start after an install takes up to a minute."


def make_app() -> QApplication:
    from monitor.ui.theme import apply_theme

    app = _plain_app()
    apply_theme(app)
    return app


def run_app(options: "Options", subject: "Subject | Callable[[], Subject] | None" = None) -> int:
    """Show `subject`, or the start screen, until the window closes. Gives the exit status.

    `subject` may be a slow function that makes one. It runs off the Qt thread; its errors are raised here.
    """
    app = _plain_app()
    # PyQt aborts on an error in a slot; a drawing fault must not end the monitoring and the recording.
    sys.excepthook = lambda *error: log.error("The window met an error.", exc_info=error)
    # Leaving this block waits for the loader: Python may crash if it exits while numba is compiling.
    with ThreadPoolExecutor(1, "loader") as loader:
        splash = Splash()
        with _on_interrupt(lambda: (splash.close(), app.quit())):
            window = _load_behind(splash, options, subject, loader)
            if window is None:
                return 0
            status = 0 if splash.cancelled else app.exec_()
            window.close()
    return int(status)


def show_error(message: str) -> None:
    """For a start from a launcher, where there is no terminal to print to."""
    _app = _plain_app()
    box = QMessageBox(QMessageBox.Critical, "The fatigue monitor cannot start", message)
    box.setTextFormat(Qt.PlainText)
    box.exec_()


def _plain_app() -> QApplication:
    if app := QApplication.instance():
        return app
    QApplication.setAttribute(Qt.AA_EnableHighDpiScaling)
    QApplication.setAttribute(Qt.AA_UseHighDpiPixmaps)
    QApplication.setAttribute(Qt.AA_ForceRasterWidgets)  # or Qt loads an OpenGL driver, of some 50 MB
    QApplication.setHighDpiScaleFactorRoundingPolicy(Qt.HighDpiScaleFactorRoundingPolicy.PassThrough)
    QApplication.setDesktopFileName(APP_ID)  # lets a Linux dock pair the window with its launcher
    if sys.platform == "win32":  # or the taskbar shows Python's icon
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(APP_ID)
    app = QApplication([APP_ID])
    app.setWindowIcon(QIcon(str(ICON)))
    return app


def _load_behind(
    splash: Splash, options: "Options", subject: "Subject | Callable[[], Subject] | None", loader: Executor
) -> "MainWindow | None":
    """The main window, shown and watching; None if the user closed the splash first."""
    splash.show()
    try:
        imports = loader.submit(import_module, "monitor.runtime.wearer_session")
        splash.wait_for(imports)
        if callable(subject):
            if splash.cancelled:
                return None
            making = loader.submit(subject)
            splash.wait_for(making, _NOT_YET)
            subject = making.result()
        if splash.cancelled:
            if subject:
                subject.close()
            return None
        imports.result()
        from monitor.runtime.plan import prepare_kernel

        window = _main_window(options)
        if subject:
            window.watch(subject)
        else:
            loader.submit(prepare_kernel)
        window.show()
        return window
    finally:
        splash.hide()


def _main_window(options: "Options") -> "MainWindow":
    from monitor.ui.window import MainWindow

    make_app()
    return MainWindow(options)


@contextmanager
def _on_interrupt(action: Callable[[], object]) -> Iterator[None]:
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, lambda *_: action()) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
