"""Who last wore which headset, so that one click starts the next shift. Losing it is never an error."""

import contextlib
import json
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path

from monitor.atomic import replace_file
from monitor.errors import InputError
from monitor.paths import config_dir
from monitor.storage.small_files import read_small_file

VERSION = 1
LSL, BLUETOOTH, OSC = "lsl", "bluetooth", "osc"


@dataclass(frozen=True)
class Setup:
    wearer: str = ""  # empty for a guest
    link: str = ""  # LSL, BLUETOOTH or OSC; empty before the first session
    address: str = ""  # the stream's label, the Bluetooth address, or HOST:PORT
    headset: str = ""  # as people know it
    markers: str = ""  # the label of a marker stream
    network: bool = False  # whether to look for streams on other computers


def last_setup() -> Setup:
    with contextlib.suppress(InputError, ValueError, TypeError, KeyError, RecursionError):
        stored, blank = json.loads(read_small_file(_path())), Setup()
        values = {field.name: stored[field.name] for field in fields(Setup)}
        typed = all(type(value) is type(getattr(blank, name)) for name, value in values.items())
        if stored["version"] == VERSION and typed and values["link"] in ("", LSL, BLUETOOTH, OSC):
            return Setup(**values)
    return Setup()


def remember_setup(setup: Setup) -> None:
    replace_file(_path(), json.dumps({"version": VERSION, **asdict(setup)}))


def forget_wearer(name: str) -> None:
    setup = last_setup()
    if setup.link and setup.wearer == name:
        remember_setup(replace(Setup(), network=setup.network))


def _path() -> Path:
    return config_dir() / "last_setup.json"
