"""Starts Qt."""

import logging
import signal
import sys

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication

from monitor.runtime.options import Options
from monitor.ui.theme import apply_theme
from monitor.ui.window import MainWindow, Subject

log = logging.getLogger(__name__)


def make_app() -> QApplication:
    if QApplication.instance() is None:
        QApplication.setAttribute(Qt.AA_EnableHighDpiScaling)
        QApplication.setAttribute(Qt.AA_UseHighDpiPixmaps)
        QApplication.setHighDpiScaleFactorRoundingPolicy(Qt.HighDpiScaleFactorRoundingPolicy.PassThrough)
    app = QApplication.instance() or QApplication(["fatigue-monitor"])
    apply_theme(app)
    return app


def run_app(options: Options, subject: Subject | None = None) -> int:
    """Show `subject`, or the start screen, until the window closes. Gives the exit status."""
    app = make_app()
    # PyQt aborts on an error in a slot; a drawing fault must not end the monitoring and the recording.
    sys.excepthook = lambda *error: log.error("The window met an error.", exc_info=error)
    window = MainWindow(options)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: app.quit())
    if subject:
        window.watch(subject)
    window.show()
    status = app.exec_()
    window.close()
    return int(status)
