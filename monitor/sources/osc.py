"""Mind Monitor's OSC stream. Its messages carry no time, so samples are stamped as they arrive."""

import socket
import threading

import numpy as np
from pythonosc.osc_packet import OscPacket

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Chunk
from monitor.sources.source import SourceKind, arrival_clock
from monitor.sources.stream_clock import StreamClock

_EEG_PATHS = ("/muse/eeg", "/eeg")
_MUSE_RATE_HZ = 256.0
_DATAGRAM_BYTES = 65_535
_STEADY_SHARE = 0.85
_LOSS_SPAN_S = 2.0


class OscSource:
    kind: SourceKind = "live"
    finished = False

    def __init__(self, address: str) -> None:
        """Listen on `HOST:PORT`, and there alone."""
        host, _, port = address.rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65_535:
            raise InputError(f"“{address}” is not an OSC address. Give HOST:PORT, such as 127.0.0.1:5000.")
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind((host, int(port)))
        except (OSError, UnicodeError) as error:
            self._socket.close()
            raise InputError(
                f"Cannot listen on {address} ({error}). Give this computer's own address, and a free port."
            ) from None
        self._socket.settimeout(0.2)
        self.port = self._socket.getsockname()[1]
        self.name = f"OSC on {host}:{self.port}"
        self.rate_hz: float | None = None
        self.problem = self._hint = (
            f"No EEG arrives on {host}:{self.port}. Point Mind Monitor's OSC stream at it."
        )
        self._timeline = StreamClock()
        self._timeline.nominal_hz = _MUSE_RATE_HZ
        self._rows: list[tuple[float, ...]] = []
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._span_start, self._span_count = 0.0, 0
        self._thread = threading.Thread(target=self._listen, name="osc", daemon=True)
        self._thread.start()

    def read(self) -> list[Chunk]:
        with self._lock:
            rows, self._rows = np.array(self._rows, dtype=float), []
        if not len(rows):
            return []
        self._break_if_lossy(rows[:, 0])
        chunks = self._timeline.add(rows[:, 1:], rows[:, 0])
        self.rate_hz, self.problem = self._timeline.rate_hz, self._timeline.problem or self._hint
        return chunks

    def silence_s(self) -> float:
        return self._timeline.silence_s()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._socket.close()

    def _break_if_lossy(self, arrivals: np.ndarray) -> None:
        """Scattered loss leaves no gap, only too few samples; spliced signal must not be scored."""
        self._span_count += len(arrivals)
        span_s = arrivals[-1] - self._span_start
        if span_s >= _LOSS_SPAN_S:
            if self.rate_hz and self._span_count < _STEADY_SHARE * self.rate_hz * span_s:
                self._timeline.interrupt()
            self._span_start, self._span_count = arrivals[-1], 0

    def _listen(self) -> None:
        sender = None
        while not self._closing.is_set():
            try:
                datagram, (host, _) = self._socket.recvfrom(_DATAGRAM_BYTES)
            except TimeoutError:
                continue
            # Two phones sending to one port would interleave two heads.
            if sender in (None, host) and (samples := _samples_in(datagram)):
                sender = host
                with self._lock:
                    self._rows += [(arrival_clock(), *sample) for sample in samples]


def _samples_in(datagram: bytes) -> list[list[float]]:
    try:
        messages = [timed.message for timed in OscPacket(datagram).messages]
    except Exception:  # python-osc lets several kinds of error out on a damaged packet
        return []
    values = [m.params[: len(CHANNELS)] for m in messages if m.address.endswith(_EEG_PATHS)]
    return [v for v in values if len(v) == len(CHANNELS) and all(isinstance(x, float | int) for x in v)]
