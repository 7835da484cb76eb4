"""The sounds of alarms, checks and the closed-eyes test."""

from enum import Enum
from typing import Any

import numpy as np
from PyQt5.QtCore import QBuffer, QCoreApplication, QIODevice, QTimer
from PyQt5.QtWidgets import QApplication

_RATE_HZ = 44_100
_LATENCY_MS = 2000  # generous: a Bluetooth speaker may have to wake up


class Tone(Enum):
    """Its notes in Hz (0 is a rest), the seconds of each, and its loudness."""

    CAUTION = (660, 550), 0.17, 0.8
    ALARM = (880, 1175, 880, 0, 880, 1175, 880), 0.17, 0.8
    CHECK = (523, 784), 0.22, 0.2
    CHECK_LOUD = (523, 784, 0, 523, 784, 0, 523, 784), 0.22, 0.8
    CLOSE_EYES = (392, 294), 0.4, 0.4
    OPEN_EYES = (523, 659, 784, 1047, 0, 523, 659, 784, 1047), 0.15, 0.8


def tune(tone: Tone) -> bytes:
    """16-bit mono samples."""
    notes_hz, note_s, loudness = tone.value
    times = np.arange(int(note_s * _RATE_HZ)) / _RATE_HZ
    envelope = np.clip(np.minimum(times, note_s - 0.02 - times) / 0.015, 0, 1)
    samples = np.concatenate([envelope * np.sin(2 * np.pi * hz * times) for hz in notes_hz])
    return (samples * loudness * 32_767).astype("<i2").tobytes()


class Sound:
    def __init__(self) -> None:
        self.problem: str | None = None  # why an alarm would not be heard
        self._output: Any = None
        self._device: Any = None
        self._buffer = QBuffer()
        self._over = QTimer(singleShot=True, timeout=self._stop)  # an idle output still costs time
        self._start(bytes(_RATE_HZ // 10))  # Qt lists devices that cannot be opened, so play some silence
        self._stop()

    def play(self, tone: Tone) -> None:
        self._start(tune(tone))
        if self.problem:
            QApplication.beep()

    def close(self) -> None:
        """With PulseAudio, Qt aborts the process if an output is still open at exit."""
        self._stop()
        self._output = None

    def _stop(self) -> None:
        if self._output:
            self._output.stop()

    def _start(self, samples: bytes) -> None:
        try:
            from PyQt5.QtMultimedia import QAudio, QAudioDeviceInfo, QAudioFormat, QAudioOutput
        except ImportError:
            self.problem = (
                "No sound: Qt's audio library is missing. On Debian, install libpulse-mainloop-glib0."
            )
            return
        self._stop()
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
            if self._output is None or device != self._device:  # destroying one handles events, so reuse it
                self._output, self._device = QAudioOutput(device, shape), device
            self._output.start(self._buffer)
            self._over.start(shape.durationForBytes(len(samples)) // 1000 + _LATENCY_MS)
            if self._output.error() in (QAudio.NoError, QAudio.UnderrunError):
                self.problem = None


def audio_problem() -> str | None:
    """For a process without a window."""
    _app = QCoreApplication.instance() or QCoreApplication([])
    return Sound().problem
