"""Whether a window can open. Qt aborts the process when it cannot, so this is asked beforehand."""

import os
import re
import subprocess
import sys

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
        probe = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, text=True, timeout=60)
    except subprocess.TimeoutExpired:
        return "The display does not answer. Check DISPLAY."
    if probe.returncode == 0:
        return None
    if "No module named" in probe.stderr:
        return "Qt is not installed. Run `pip install PyQt5`."
    if "could not connect to display" in probe.stderr:
        return (
            f"The display {os.environ.get('DISPLAY', '')} cannot be reached. Check DISPLAY, or use a desktop."
        )
    missing = re.search(r"lib[\w.+-]+\.so[\d.]*", probe.stderr)
    return (
        f"Qt cannot start: {missing[0] if missing else 'a system library'} is missing. "
        f"On Debian or Ubuntu: sudo apt install {_LIBRARIES}"
    )
