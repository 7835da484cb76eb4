"""The alarm's sound."""

import tempfile
import wave
from pathlib import Path
from typing import Any

import numpy as np
from PyQt5.QtCore import QCoreApplication, QUrl
from PyQt5.QtWidgets import QApplication

from monitor.alarm_event import Level

_RATE_HZ = 22_050
_NOTES_HZ = {Level.CAUTION: (660, 550), Level.ALARM: (880, 1175, 880, 0, 880, 1175, 880)}
_NOTE_S = 0.17


def audio_problem() -> str | None:
    """Why an alarm would not be heard, as far as can be told."""
    try:
        from PyQt5.QtMultimedia import QAudio, QAudioDeviceInfo
    except ImportError:
        return (
            "No sound: Qt's audio library is missing. On Debian or Ubuntu, install libpulse-mainloop-glib0."
        )
    _app = QCoreApplication.instance() or QCoreApplication([])
    if not QAudioDeviceInfo.availableDevices(QAudio.AudioOutput):
        return "No sound: there is no audio output, so alarms are silent. Connect a speaker."
    return None


def write_tune(path: Path, level: Level) -> None:
    times = np.arange(int(_NOTE_S * _RATE_HZ)) / _RATE_HZ
    envelope = np.clip(np.minimum(times, _NOTE_S - 0.02 - times) / 0.015, 0, 1)
    samples = np.concatenate([envelope * np.sin(2 * np.pi * hz * times) for hz in _NOTES_HZ[level]])
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        file.writeframes((samples * 26_000).astype("<i2").tobytes())


class Sound:
    def __init__(self) -> None:
        self.problem = audio_problem()
        self._effects: dict[Level, Any] = {}
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def play(self, level: Level) -> None:
        self.problem = audio_problem()  # a speaker may have come or gone
        if self.problem is None:
            try:
                self._effect(level).play()
                return
            except OSError as error:
                self.problem = f"No sound: the tune cannot be written ({error.strerror}). Free some space."
        QApplication.beep()

    def _effect(self, level: Level) -> Any:
        from PyQt5.QtMultimedia import QSoundEffect

        if level not in self._effects:
            self._folder = self._folder or tempfile.TemporaryDirectory(prefix="fatigue-monitor-")
            path = Path(self._folder.name) / f"{level}.wav"
            write_tune(path, level)
            effect = self._effects[level] = QSoundEffect()
            effect.statusChanged.connect(lambda: self._check(effect))
            effect.setSource(QUrl.fromLocalFile(str(path)))
        return self._effects[level]

    def _check(self, effect: Any) -> None:
        if effect.status() == effect.Error:
            self.problem = "No sound: the audio system would not play the alarm. Check the speaker."
