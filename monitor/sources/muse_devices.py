"""muselsl's two kinds of headset, made to report battery, motion and lost packets. For the child process."""

import time
from collections import deque
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import numpy as np
from muselsl import athena, backends
from muselsl.devices import probe_athena
from muselsl.muse import Muse

from monitor.sources.packet_clock import PacketClock

# Takes the stream's type, (n, channels) values and (n,) Unix times.
Deliver = Callable[[str, np.ndarray, np.ndarray], None]

_EEG_RATE_HZ, _MOTION_RATE_HZ = 256.0, 52.0


class _Decoding:
    """An error in a Bluetooth callback goes unseen, and looks like a headset that sends nothing."""

    deliver: Deliver
    error: Exception | None = None  # while every EEG packet fails

    def _guarded(self, decode: Callable[[int, bytes], None], handle: int, packet: bytes) -> None:
        try:
            decode(handle, packet)
        except Exception as error:
            self.error = error

    def _deliver_eeg(self, clock: PacketClock, number: int, samples: np.ndarray) -> None:
        self.error = None
        if (stamps := clock.stamps(number, samples, time.time())) is not None:
            self.deliver("EEG", samples, stamps)

    def _deliver_battery(self, per_cent: float) -> None:
        self.deliver("Battery", np.array([[per_cent]]), np.array([time.time()]))


class ClassicMuse(_Decoding, Muse):
    """The 2016 Muse, Muse 2 and Muse S."""

    def __init__(self, address: str, name: str | None) -> None:
        Muse.__init__(self, address, backend="bleak", name=name)
        self._eeg_clock = PacketClock(_EEG_RATE_HZ, 1 << 16)
        self._recent: deque[tuple[int, bytes]] = deque(maxlen=100)

    def listen(self, deliver: Deliver) -> None:
        self.deliver = deliver
        # muselsl's own stamps overstate each loss by two packets, and break when the packet number wraps.
        self.callback_eeg = lambda data, _: self._deliver_eeg(self._eeg_clock, self.last_tm, data.T)
        self.callback_acc = lambda data, stamps: self._deliver_motion("ACC", data.T, stamps[-1])
        self.callback_gyro = lambda data, stamps: self._deliver_motion("GYRO", data.T, stamps[-1])
        self.callback_telemetry = lambda _, per_cent, *__: self._deliver_battery(per_cent)
        self.enable_eeg = self.enable_acc = self.enable_gyro = self.enable_telemetry = True
        self.refresh_subscriptions()
        self.start()

    def _handle_eeg(self, handle: int, data: bytes) -> None:
        if (handle, bytes(data)) in self._recent:  # muselsl would make a packet of one channel from it
            return
        self._recent.append((handle, bytes(data)))
        with np.errstate(all="ignore"):  # muselsl's stamps can overflow
            self._guarded(super()._handle_eeg, handle, data)

    def _deliver_motion(self, sensor: str, samples: np.ndarray, arrival: float) -> None:
        self.deliver(sensor, samples, arrival - np.arange(len(samples))[::-1] / _MOTION_RATE_HZ)


class AthenaMuse(_Decoding, athena.Athena):
    def __init__(self, address: str, name: str | None) -> None:
        athena.Athena.__init__(self, address, backend="bleak", name=name)
        self.deliver = lambda *_: None
        self._eeg_clock, self._motion_clock = (
            PacketClock(_EEG_RATE_HZ, 256),
            PacketClock(_MOTION_RATE_HZ, 256),
        )

    def listen(self, deliver: Deliver) -> None:
        self.deliver = deliver
        athena.sleep = backends.sleep  # its own pauses would keep the first packets waiting, and late
        self.start()

    def _handle_data(self, handle: int, data: bytes) -> None:
        self._guarded(self._decode, handle, data)

    def _decode(self, _: int, data: bytes) -> None:
        """muselsl's own handler drops the number of each block, and keeps the battery level to itself."""
        blocks = (
            block for packet in athena.split_packets(data) for block in athena.iter_sensor_blocks(packet)
        )
        for tag, number, payload in blocks:
            sensor, channels, count, *_ = athena.get_sensor_config(tag)
            if sensor == "eeg":
                self._deliver_eeg(
                    self._eeg_clock, number & 255, athena.decode_eeg(payload, channels, count)[:4].T
                )
            elif sensor == "acc_gyro":
                acc, gyro = athena.decode_acc_gyro(payload, count)
                if (stamps := self._motion_clock.stamps(number & 255, acc.T, time.time())) is not None:
                    self.deliver("ACC", acc.T, stamps)
                    self.deliver("GYRO", gyro.T, stamps)
            elif sensor == "battery" and (per_cent := athena.decode_battery(payload)) is not None:
                self._deliver_battery(per_cent)


def connect(address: str, name: str | None) -> ClassicMuse | AthenaMuse | None:
    """The kind of headset shows only once it is connected."""
    classic = ClassicMuse(address, name)
    if not classic.connect():
        return None
    if not probe_athena(classic.device):
        return classic
    classic.disconnect()
    newer = AthenaMuse(address, name)
    return newer if newer.connect(retries=1) else None


def check_decoders() -> str:
    """Each decoder gets a packet whose first sample is at the top of the range."""
    try:
        classic: Any = Muse("", backend="bleak")._unpack_eeg_channel(
            b"\x00\x07\xff\xf8\x00" + b"\x80\x08\x00" * 5
        )
        newer = athena.decode_eeg(b"\xff\x3f" + bytes(26), 8, 2)
        found = [classic[0], *np.round([*classic[1][:2], *newer[0]]).tolist()]
    except Exception as error:
        return f"Cannot decode packets: {error!r}"
    if found != [7, 1000, 0, 725, -725]:
        return f"Cannot decode packets: a known one gave {found}"
    return f"muselsl {version('muselsl')} decodes the packets of a Muse 2 and an Athena"
