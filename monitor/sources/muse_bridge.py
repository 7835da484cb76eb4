"""Sends one headset to LSL as `muselsl stream` does, with its motion and battery. For the child process."""

import time
from typing import Any

import numpy as np
from muselsl import backends, list_muses
from muselsl.lsl_outlet import build_outlet
from muselsl.stream_descriptor import StreamDescriptor

from monitor.sources import muse_devices

_BATTERY = StreamDescriptor("Battery", "Battery", 1, ("Battery",), 0.1, 1, "percent")
_LISTENER_WAIT_S = 8.0
_SILENCE_S = 3.0
_POLL_S = 0.2


def scan() -> list[dict[str, str]]:
    return list_muses("bleak")


def stream(address: str | None) -> None:
    """Returns when the headset cannot be reached, or has stopped sending EEG."""
    name = None
    if address is None:
        if not (found := scan()):
            return
        address, name = found[0]["address"], found[0]["name"]
    headset = muse_devices.connect(address, name)
    if headset is None:
        print("Failed to connect to Muse.")
        return
    wanted = [kind for kind in headset.stream_descriptors() if kind.name in ("EEG", "ACC", "GYRO")]
    outlets = _Outlets({kind.name: build_outlet(kind, address) for kind in [*wanted, _BATTERY]})
    try:
        print("Streaming EEG ACC GYRO, timed by packet number...")
        outlets.wait_for_listeners()
        headset.listen(outlets.push)
        outlets.wait_for_silence()
        print(f"Cannot decode packets: {headset.error!r}" if headset.error else "Disconnected.")
    except KeyboardInterrupt:
        headset.stop()
        headset.disconnect()


class _Outlets:
    def __init__(self, outlets: dict[str, Any]) -> None:
        self._outlets = outlets
        self._eeg_packets = 0

    def push(self, kind: str, values: np.ndarray, stamps: np.ndarray) -> None:
        self._outlets[kind].push_chunk(np.ascontiguousarray(values, dtype=np.float32), stamps.tolist())
        self._eeg_packets += kind == "EEG"
        if kind == "EEG" and self._eeg_packets == 1:
            print("Receiving EEG.")

    def wait_for_listeners(self) -> None:
        """LSL keeps nothing for a listener that has yet to connect."""
        deadline = time.monotonic() + _LISTENER_WAIT_S
        while time.monotonic() < deadline and not all(o.have_consumers() for o in self._outlets.values()):
            backends.sleep(_POLL_S)

    def wait_for_silence(self) -> None:
        """Counts polls, not seconds: packets are handled during them, so a frozen process misses none."""
        quiet_polls = 0
        while quiet_polls * _POLL_S < _SILENCE_S:
            before = self._eeg_packets
            backends.sleep(_POLL_S)
            quiet_polls = quiet_polls + 1 if self._eeg_packets == before else 0
