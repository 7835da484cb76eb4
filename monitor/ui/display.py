"""Whether a window can open. Qt aborts the process when it cannot, so this is asked beforehand."""

import os
import platform
import re
import subprocess
import sys

from monitor.libraries import install_command

_LIBRARIES = (
    "libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon-x11-0 libxcb-icccm4 libxcb-image0 "
    "libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-xinerama0"
)
_PROBE = "from PyQt5.QtWidgets import QApplication; QApplication([])"


def window_problem() -> str | None:
    """None when a window can open; else the cause, and what to install or do."""
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        return "There is no display. For the window, use a desktop or `ssh -X`, or install `xvfb`."
    try:
        probe = subprocess.run(
            [sys.executable, "-P", "-c", _PROBE], capture_output=True, errors="replace", timeout=60
        )
    except subprocess.TimeoutExpired:
        return "The display does not answer. Check DISPLAY."
    return _explain(probe.stderr) if probe.returncode else None


def _explain(complaint: str) -> str:
    on_linux = sys.platform == "linux"
    if "No module named" in complaint:
        if on_linux and platform.machine() != "x86_64":
            return (
                "Qt is not installed: pip has no PyQt5 for this processor. Use the system's: "
                "`sudo apt install python3-pyqt5 python3-pyqt5.qtmultimedia`, then install the app in an "
                "environment made by `python3 -m venv --system-site-packages .venv`."
            )
        return f"Qt (PyQt5) is not installed. In the checkout, run: {install_command()}"
    if not on_linux:
        last_line = complaint.strip().rpartition("\n")[2] or "it gave no reason"
        return (
            f"Qt cannot start ({last_line}). Start the app from the desktop, not over ssh, "
            f"or install it again: {install_command()}"
        )
    if "could not connect to display" in complaint:
        return (
            f"The display {os.environ.get('DISPLAY', '')} cannot be reached. Check DISPLAY, or use a desktop."
        )
    missing = re.search(r"lib[\w.+-]+\.so[\d.]*", complaint)
    return (
        f"Qt cannot start: {missing[0] if missing else 'a system library'} is missing. "
        f"On Debian or Ubuntu: sudo apt install {_LIBRARIES}"
    )
