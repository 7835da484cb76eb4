"""The alarm's sound."""

from typing import Any

import numpy as np
from PyQt5.QtCore import QBuffer, QCoreApplication, QIODevice
from PyQt5.QtWidgets import QApplication

from monitor.alarm_event import Level

_RATE_HZ = 44_100
_NOTES_HZ = {Level.CAUTION: (660, 550), Level.ALARM: (880, 1175, 880, 0, 880, 1175, 880)}
_NOTE_S = 0.17


def tune(level: Level) -> bytes:
    """16-bit mono samples."""
    times = np.arange(int(_NOTE_S * _RATE_HZ)) / _RATE_HZ
    envelope = np.clip(np.minimum(times, _NOTE_S - 0.02 - times) / 0.015, 0, 1)
    samples = np.concatenate([envelope * np.sin(2 * np.pi * hz * times) for hz in _NOTES_HZ[level]])
    return (samples * 26_000).astype("<i2").tobytes()


class Sound:
    def __init__(self) -> None:
        self.problem: str | None = None  # why an alarm would not be heard
        self._output: Any = None
        self._buffer = QBuffer()
        self._start(bytes(_RATE_HZ // 10))  # Qt lists devices that cannot be opened, so play some silence

    def play(self, level: Level) -> None:
        self._start(tune(level))
        if self.problem:
            QApplication.beep()

    def _start(self, samples: bytes) -> None:
        try:
            from PyQt5.QtMultimedia import QAudio, QAudioDeviceInfo, QAudioFormat, QAudioOutput
        except ImportError:
            self.problem = (
                "No sound: Qt's audio library is missing. On Debian, install libpulse-mainloop-glib0."
            )
            return
        if self._output:
            self._output.stop()
        self._buffer.close()
        self._buffer.setData(samples)
        self._buffer.open(QIODevice.ReadOnly)
        shape = QAudioFormat()
        shape.setCodec("audio/pcm")
        shape.setSampleRate(_RATE_HZ)
        shape.setChannelCount(1)
        shape.setSampleSize(16)
        shape.setSampleType(QAudioFormat.SignedInt)
        shape.setByteOrder(QAudioFormat.LittleEndian)
        device = QAudioDeviceInfo.defaultOutputDevice()
        self.problem = "No sound: there is no audio output, so alarms are silent. Connect a speaker."
        if device.isFormatSupported(shape):
            self._output = QAudioOutput(device, shape)
            self._output.start(self._buffer)
            if self._output.error() in (QAudio.NoError, QAudio.UnderrunError):
                self.problem = None


def audio_problem() -> str | None:
    """For a process without a window."""
    _app = QCoreApplication.instance() or QCoreApplication([])
    return Sound().problem
