"""As much of bleak as muselsl uses. It plays the script that FakeRadio wrote."""

import asyncio
import json
import os
import time
from pathlib import Path
from types import SimpleNamespace

_FOLDER = Path(os.environ["FAKE_RADIO"])
_SCRIPT = json.loads((_FOLDER / "script.json").read_text())
_PROGRESS = _FOLDER / "progress.json"  # the headset outlives each process that connects to it


class BleakError(Exception):
    pass


class BleakDeviceNotFoundError(BleakError):
    pass


exc = SimpleNamespace(BleakError=BleakError, BleakDeviceNotFoundError=BleakDeviceNotFoundError)


def _progress():
    return json.loads(_PROGRESS.read_text()) if _PROGRESS.exists() else {"played": 0, "away_until": 0}


def _in_range():
    progress = _progress()
    return time.time() >= progress["away_until"] and progress["played"] < len(_SCRIPT["notifications"])


def _uuid(characteristic):
    return f"273e{characteristic:04x}-4c4d-454d-96be-f03bac821358"


class BleakScanner:
    @staticmethod
    async def discover(timeout):
        await asyncio.sleep(min(timeout, _SCRIPT["scan_s"]))
        muse = SimpleNamespace(name=_SCRIPT["name"], address=_SCRIPT["address"])
        return [SimpleNamespace(name=None, address="02:00:00:00:00:01"), *([muse] if _in_range() else [])]


class BleakClient:
    def __init__(self, address, timeout):
        self._address, self._timeout_s = address, timeout
        self._characteristics = {
            _uuid(number): SimpleNamespace(uuid=_uuid(number), handle=handle)
            for number, handle in _SCRIPT["handles"]
        }
        self.services = [SimpleNamespace(characteristics=list(self._characteristics.values()))]
        self._callbacks = {}
        self._playing = None

    async def connect(self):
        deadline = time.monotonic() + self._timeout_s
        while self._address != _SCRIPT["address"] or not _in_range():
            if time.monotonic() > deadline:
                raise BleakDeviceNotFoundError(f"Device with address {self._address} was not found.")
            await asyncio.sleep(0.1)

    async def disconnect(self):
        self._halt()

    async def start_notify(self, uuid, callback):
        if uuid not in self._characteristics:
            raise BleakError(f"Characteristic {uuid} was not found!")
        if uuid in self._callbacks:
            raise ValueError("Characteristic notifications already started")
        self._callbacks[uuid] = callback

    async def write_gatt_char(self, characteristic, data, response=None):
        if characteristic not in (_uuid(1), self._characteristics[_uuid(1)].handle):
            raise BleakError(f"Characteristic {characteristic} was not found!")
        command = data[1:-1].decode()
        with (_FOLDER / "commands.txt").open("a") as commands:
            print(command, file=commands)
        if command == "h":
            self._halt()
        elif command == _SCRIPT["start_command"] and self._playing is None:
            self._playing = asyncio.ensure_future(self._play())

    def _halt(self):
        if self._playing:
            self._playing.cancel()
            self._playing = None

    async def _play(self):
        notifications, progress = _SCRIPT["notifications"], _progress()
        dropout = None if progress["away_until"] else _SCRIPT["dropout"]
        began, first_s = time.monotonic(), notifications[progress["played"]][0]
        try:
            for time_s, characteristic, data in notifications[progress["played"] :]:
                if dropout and time_s > dropout[0]:
                    progress["away_until"] = time.time() + dropout[1]
                    return
                if (early_s := began + (time_s - first_s) / _SCRIPT["speed"] - time.monotonic()) > 0:
                    await asyncio.sleep(early_s)
                if callback := self._callbacks.get(uuid := _uuid(characteristic)):
                    # As in bleak, an error in the callback goes to the event loop and nowhere else.
                    arguments = self._characteristics[uuid], bytearray.fromhex(data)
                    asyncio.get_running_loop().call_soon(callback, *arguments)
                progress["played"] += 1
        finally:
            _PROGRESS.write_text(json.dumps(progress))
