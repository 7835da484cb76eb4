"""Remembers the window's size and the dashboard's proportions. Losing them is never an error."""

import contextlib
import json

from PyQt5.QtCore import QByteArray
from PyQt5.QtWidgets import QSplitter

from monitor.atomic import replace_file
from monitor.errors import InputError
from monitor.paths import config_dir
from monitor.storage.small_files import read_small_file

_VERSION = 1
SCORE_OVER_SIGNAL = "score_over_signal"
_SIGNAL_OVER_SCORE = "plots"  # the same splitter, as it was first released


class LayoutMemory:
    """Plain JSON, since QSettings would unpickle what it finds."""

    def __init__(self) -> None:
        self._path = config_dir() / "layout.json"
        self._states: dict[str, bytes] = {}
        with contextlib.suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
            stored = json.loads(read_small_file(self._path))
            if stored["version"] == _VERSION:
                self._states = {name: bytes.fromhex(state) for name, state in stored["states"].items()}
        if earlier := self._states.get(_SIGNAL_OVER_SCORE):
            self._states.setdefault(SCORE_OVER_SIGNAL, _upside_down(earlier))

    def get(self, name: str) -> QByteArray:
        return QByteArray(self._states.get(name, b""))

    def restore_splitter(self, name: str, splitter: QSplitter) -> None:
        width = splitter.handleWidth()
        splitter.restoreState(self.get(name))
        splitter.setHandleWidth(width)

    def put(self, name: str, state: QByteArray) -> None:
        self._states[name] = state.data()

    def save(self) -> None:
        states = {name: state.hex() for name, state in self._states.items()}
        with contextlib.suppress(InputError):
            replace_file(self._path, json.dumps({"version": _VERSION, "states": states}))


def _upside_down(state: bytes) -> bytes:
    """Qt stores a splitter as a marker, a version, a count and then the sizes, in four bytes each."""
    return state[:12] + state[16:20] + state[12:16] + state[20:]
