"""A headset on OSC. Most senders give no time, so their samples are stamped as they arrive."""

import socket
import threading
from collections import deque
from contextlib import suppress
from dataclasses import replace

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Chunk
from monitor.sources.osc_messages import Message, messages_in
from monitor.sources.osc_senders import SenderChoice
from monitor.sources.repeats import StampedRepeats, UnstampedRepeats
from monitor.sources.source import FLOWING_S, SourceKind, Step, arrival_clock
from monitor.sources.stream_clock import StreamClock
from monitor.sources.stream_rate import USUAL_RATE_HZ

_DATAGRAM_BYTES = 65_535
_RECEIVE_BUFFER_BYTES = 1 << 21  # a stalled phone catches up in one burst
_MOST_WAITING = 100_000
_STOPPED = "The EEG has stopped arriving. Check the headset, the app that sends it, and its network."
_MUSE_2014_STEP_UV, _MUSE_2014_RATE_HZ = 1682.815 / 1023, 220.0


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
        with suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        self._socket.settimeout(0.2)
        self.port = self._socket.getsockname()[1]
        self.name = f"OSC on {host}:{self.port}"
        self.rate_hz: float | None = None
        self.problem = self._hint = (
            f"No EEG arrives on {host}:{self.port}. Point the OSC stream of Mind Monitor or Petal at it."
        )
        self.step: Step = "waiting"
        self.failed = False
        self._timeline = StreamClock()
        self._senders = SenderChoice()
        self._arrived: deque[tuple[float, str, Message]] = deque(maxlen=_MOST_WAITING)
        self._markers: deque[tuple[float, str]] = deque(maxlen=_MOST_WAITING)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._listen, name="osc", daemon=True)
        self._thread.start()

    @property
    def warning(self) -> str:
        return self._senders.notice

    def read(self) -> list[Chunk]:
        rows = []
        for _ in range(len(self._arrived)):
            arrival, host, message = self._arrived.popleft()
            if not self._senders.accepts(host, message, arrival):
                continue
            stamp = arrival if message.stamp is None else message.stamp
            if message.sensor == "eeg":
                if self._senders.take_change():
                    self._start_sender(message)
                rows.append((stamp, *message.values))
            elif message.sensor == "marker":
                self._markers.append((arrival, message.text))
            else:
                self._timeline.side_signals.add(message.sensor, np.array([message.values]), np.array([stamp]))
        table = np.array(rows).reshape(-1, 1 + len(CHANNELS))
        if self.rate_hz is None and len(table):
            self._guess_rate(table[:, 1:])
        chunks = self._timeline.add(table[:, 1:], table[:, 0])
        self.rate_hz = self._timeline.rate_hz
        self.step = "" if self.rate_hz and self.silence_s() < FLOWING_S else "waiting"
        self.failed = self._timeline.refused
        self.problem = (
            self._senders.refusal or self._timeline.problem or (_STOPPED if self.rate_hz else self._hint)
        )
        return self._with_markers(chunks)

    def silence_s(self) -> float:
        return self._timeline.silence_s()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._socket.close()

    def _start_sender(self, first: Message) -> None:
        self._timeline.repeats = UnstampedRepeats() if first.stamp is None else StampedRepeats()
        self._timeline.interrupt()

    def _guess_rate(self, samples: np.ndarray) -> None:
        """220 samples a second are a Muse 2014, or a later one losing 1 packet in 7. Their steps differ."""
        steps = np.nan_to_num(samples, posinf=0, neginf=0) / _MUSE_2014_STEP_UV
        on_its_steps = np.abs(steps - np.round(steps)) < 0.02
        is_2014 = on_its_steps.all() and self._timeline.nominal_hz != USUAL_RATE_HZ
        if not is_2014:
            self._timeline.nominal_hz = USUAL_RATE_HZ
        elif samples.any():
            self._timeline.nominal_hz = _MUSE_2014_RATE_HZ

    def _with_markers(self, chunks: list[Chunk]) -> list[Chunk]:
        if chunks and self._markers and (stamps := chunks[-1].timestamps) is not None and self.rate_hz:
            start = stamps[-1] - (len(stamps) - 1) / self.rate_hz
            markers = tuple((float(arrival - start), text) for arrival, text in self._markers)
            chunks[-1] = replace(chunks[-1], markers=markers)
            self._markers.clear()
        return chunks

    def _listen(self) -> None:
        while not self._closing.is_set():
            try:
                datagram, (host, _) = self._socket.recvfrom(_DATAGRAM_BYTES)
            except OSError as error:
                if not isinstance(error, TimeoutError):  # the network went down; it may come back
                    self._closing.wait(0.2)
                continue
            arrival = arrival_clock()
            self._arrived.extend((arrival, host, message) for message in messages_in(datagram))
