"""The Bluetooth notifications that a Muse would send for given samples."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

RATE_HZ, MOTION_RATE_HZ = 256, 52
MOTION_STEPS = np.array([0.0000610352] * 3 + [0.0074768] * 3)  # g, and degrees a second
_BATTERY_EVERY_S = 10


@dataclass(frozen=True)
class Notification:
    time_s: float
    characteristic: int  # the part of its UUID that varies
    data: bytes
    packet: int | None = None  # numbers the packets of EEG, so that chosen ones can be lost or repeated


class Muse2:
    name, step_uv, bits, packet_samples = "Muse-41D2", 2000 / 4096, 12, 12
    # Characteristic to handle: control, TP9, AF7, AF8, TP10, AUX, gyroscope, accelerometer, telemetry.
    handles = ((1, 13), (3, 31), (4, 34), (5, 37), (6, 40), (7, 43), (9, 19), (10, 22), (11, 25))
    start_command = "d"

    def levels(self, samples: np.ndarray) -> np.ndarray:
        """The whole numbers that the headset's converter would give."""
        middle = 1 << self.bits - 1
        return np.clip(np.round(np.nan_to_num(samples) / self.step_uv) + middle, 0, 2 * middle - 1).astype(
            int
        )

    def as_sent(self, samples: np.ndarray) -> np.ndarray:
        """µV, rounded to the converter's steps and cut to whole packets."""
        whole = len(samples) // self.packet_samples * self.packet_samples
        return ((self.levels(samples[:whole]) - (1 << self.bits - 1)) * self.step_uv).astype(np.float32)

    def notifications(self, samples: np.ndarray, motion: np.ndarray, battery: float) -> list[Notification]:
        """`samples` is (n, 4) µV, and `motion` (m, 6) at 52 Hz."""
        counts = np.round(motion[: len(motion) // 3 * 3] / MOTION_STEPS).astype(int).reshape(-1, 3, 6)
        found = list(self._eeg(self.levels(self.as_sent(samples)).reshape(-1, self.packet_samples, 4)))
        for number, three in enumerate(counts):
            found += self._motion((number + 1) * 3 / MOTION_RATE_HZ, number, three)
        found += [
            self._battery(at_s, battery) for at_s in range(1, len(samples) // RATE_HZ, _BATTERY_EVERY_S)
        ]
        return sorted(found, key=lambda notification: notification.time_s)

    def _eeg(self, packets: np.ndarray) -> Iterator[Notification]:
        for number, packet in enumerate(packets):
            counter = ((number + 65_500) % 65_536).to_bytes(2)  # so that every run sees it wrap
            for channel in (4, 3, 2, 0, 1):  # the headset's order; 4 is the unused AUX input
                levels = packet[:, channel].tolist() if channel < 4 else [2048] * 12
                data = counter + bytes.fromhex("".join(f"{level:03x}" for level in levels))
                yield Notification((number + 1) * 12 / RATE_HZ, 3 + channel, data, number)

    def _motion(self, time_s: float, number: int, three: np.ndarray) -> list[Notification]:
        return [
            Notification(time_s, characteristic, struct.pack(">H9h", number % 65_536, *axes.ravel()))
            for characteristic, axes in ((10, three[:, :3]), (9, three[:, 3:]))
        ]

    def _battery(self, time_s: float, per_cent: float) -> Notification:
        return Notification(time_s, 11, struct.pack(">5H10x", 0, round(per_cent * 512), 1700, 3800, 30))


class Athena(Muse2):
    """All sensors share one characteristic. Each block has a tag for its sensor, and that sensor's count."""

    name, step_uv, bits, packet_samples = "MuseS-9A01", 1450 / 16383, 14, 12
    handles = ((1, 13), (0x13, 18), (0x14, 21))
    start_command = "dc001"

    def _eeg(self, packets: np.ndarray) -> Iterator[Notification]:
        for number, packet in enumerate(packets):
            blocks = []
            for index, pair in enumerate(np.pad(packet, [(0, 0), (0, 4)]).reshape(-1, 16).tolist()):
                bits = sum(level << 14 * place for place, level in enumerate(pair))
                blocks.append((0x12, 6 * number + index, bits.to_bytes(28, "little")))
            yield Notification((number + 1) * 12 / RATE_HZ, 0x13, _athena_packet(number, blocks), number)

    def _motion(self, time_s: float, number: int, three: np.ndarray) -> list[Notification]:
        data = struct.pack("<18h", *(three * [1, 1, 1, -1, -1, -1]).ravel())  # its gyroscope is reversed
        return [Notification(time_s, 0x13, _athena_packet(number, [(0x47, number, data)]))]

    def _battery(self, time_s: float, per_cent: float) -> Notification:
        data = struct.pack("<H18x", round(per_cent * 512))
        return Notification(time_s, 0x13, _athena_packet(0, [(0x98, 0, data)]))


def _athena_packet(number: int, blocks: list[tuple[int, int, bytes]]) -> bytes:
    body = b"".join(bytes([tag, index % 256, 0, 0, 0]) + data for tag, index, data in blocks)
    return struct.pack("<BH6x", 9 + len(body), number % 65_536) + body


MODELS = {"muse2": Muse2(), "athena": Athena()}
