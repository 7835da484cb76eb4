"""LSL outlets shaped like those of real Muse software, for tests, benchmarks and trials without a headset.

    python -m tools.fake_muse [RECORDING] [--count N]

Discovery is confined to loopback, but like every LSL outlet these accept connections from the network.
"""

import argparse
import os
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

LOOPBACK_CONFIG = Path(__file__).with_name("lsl_api.cfg")
FOUR = ("TP9", "AF7", "AF8", "TP10")
PACKET = 12


@dataclass(frozen=True)
class Shape:
    name: str
    labels: tuple[str, ...]
    rate_hz: int = 256
    offset_uv: float = 0.0
    unix_clock: bool = True
    number_format: str = "float32"
    packet: int = PACKET
    type: str = "EEG"


SHAPES = {
    "muselsl": Shape("Muse", (*FOUR, "Right AUX")),
    "muselsl-athena": Shape("Muse", FOUR),
    "bluemuse": Shape(
        "Muse-1A2B (00:55:da:b0:1a:2b) EEG",
        (*FOUR, "Right AUX", "Secondary Timestamp"),
        number_format="double64",
    ),
    "openmuse": Shape(
        "Muse-EEG (00:55:DA:B9:00:01)",
        (*(f"EEG_{name}" for name in FOUR), *(f"AUX_{n}" for n in range(1, 5))),
        offset_uv=725,
        unix_clock=False,
        packet=52,
    ),
    "petal": Shape("PetalStream_eeg", ("",) * 5, unix_clock=False),
    "muse-io": Shape("Muse", ("TP9", "FP1", "FP2", "TP10"), rate_hz=220, offset_uv=840, unix_clock=False),
}


def confine_to_loopback() -> None:
    os.environ["LSLAPICFG"] = str(LOOPBACK_CONFIG)


class FakeMuse:
    def __init__(
        self, shape: Shape = SHAPES["muselsl"], source_id: str | None = None, claimed_hz: float | None = None
    ):
        confine_to_loopback()
        import pylsl

        self.shape = shape
        self.source_id = f"Muse{uuid.uuid4().hex[:12]}" if source_id is None else source_id
        rate_hz = shape.rate_hz if claimed_hz is None else claimed_hz
        info = pylsl.StreamInfo(
            shape.name, shape.type, len(shape.labels), rate_hz, shape.number_format, self.source_id
        )
        if any(shape.labels):
            info.set_channel_labels(list(shape.labels))
        self.outlet = pylsl.StreamOutlet(info, shape.packet)
        self.stamp = time.time() if shape.unix_clock else pylsl.local_clock()

    def push(self, samples: np.ndarray) -> None:
        """(n, 4) µV, stamped as following on from the last."""
        rows = np.zeros((len(samples), len(self.shape.labels)))
        rows[:, :4] = samples + self.shape.offset_uv
        stamps = self.stamp + np.arange(1, len(rows) + 1) / self.shape.rate_hz
        self.stamp = float(stamps[-1])
        self.outlet.push_chunk(rows, stamps.tolist())

    def close(self) -> None:
        del self.outlet


def play(muses: list[FakeMuse], samples: np.ndarray, stop: threading.Event, speed: float = 1.0) -> None:
    """Send `samples` to each, packet by packet and at their own pace."""
    shape, began = muses[0].shape, time.monotonic()
    for start in range(0, len(samples), shape.packet):
        due = began + (start + shape.packet) / shape.rate_hz / speed
        if stop.wait(max(due - time.monotonic(), 0)):
            return
        for muse in muses:
            muse.push(samples[start : start + shape.packet])


@contextmanager
def playing(muse: FakeMuse, samples: np.ndarray, speed: float = 1.0) -> Iterator[threading.Thread]:
    """Play in the background, from the moment that someone listens."""
    stop = threading.Event()

    def run() -> None:
        while not muse.outlet.have_consumers():
            if stop.wait(0.02):
                return
        play([muse], samples, stop, speed)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield thread
    finally:
        stop.set()
        thread.join()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("recording", nargs="?", type=Path, help="at 256 Hz; default: a simulated wearer")
    parser.add_argument("--count", type=int, default=1, help="how many headsets")
    arguments = parser.parse_args()
    from monitor import read_recording
    from monitor.sources.wearer import simulate_eeg

    samples = read_recording(arguments.recording).load() if arguments.recording else simulate_eeg(1800)
    muses = [
        FakeMuse(source_id=f"Muse00:55:DA:00:00:{number:02d}") for number in range(1, arguments.count + 1)
    ]
    print("Waiting for a listener; then playing once. Ctrl+C stops.", flush=True)
    while not any(muse.outlet.have_consumers() for muse in muses):
        time.sleep(0.02)
    for muse in muses:
        muse.stamp = time.time()
    play(muses, samples, threading.Event())
    time.sleep(1)


if __name__ == "__main__":
    main()
