"""Loads pylsl, after deciding how far its discovery may reach."""

import os
from pathlib import Path
from typing import Any, Literal

from monitor.atomic import replace_file
from monitor.errors import InputError
from monitor.paths import cache_dir

Reach = Literal["machine", "network", "own"]

_FILE_NAMES: dict[Reach, str] = {"machine": "lsl_this_machine.cfg", "network": "lsl_network.cfg"}
_USER_CONFIGS = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
# A search sent to 127.0.0.1 reaches only one of the outlets that share the discovery port.
# KnownPeers asks at each outlet's own port, which every version of liblsl answers.
_NETWORK = """\
[log]
level = -3
[lab]
KnownPeers = {127.0.0.1}
[ports]
PortRange = 200
"""
_THIS_MACHINE = f"""{_NETWORK}\
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {{127.0.0.1}}
ListenAddress = 127.0.0.1
Interfaces = {{127.0.0.1}}
"""


def user_config() -> str | None:
    """The LSL settings file that is in force already, if any."""
    named = os.environ.get("LSLAPICFG", "")
    return next((name for name in (named, *_USER_CONFIGS) if Path(name).expanduser().is_file()), None)


def reach() -> Reach:
    """How far discovery goes, or will if nobody asks for the network first. "own" is the user's settings."""
    name = Path(user_config() or _FILE_NAMES["machine"]).name
    return next((scope for scope, ours in _FILE_NAMES.items() if name == ours), "own")


def configure(network: bool = False) -> None:
    """Limit discovery to this machine. liblsl reads its settings once, so the first call decides.

    They go through a file and the environment, which a muselsl child inherits.
    """
    if user_config():
        return
    path = cache_dir() / _FILE_NAMES["network" if network else "machine"]
    text = _NETWORK if network else _THIS_MACHINE
    try:
        if not path.is_file() or path.read_text() != text:
            replace_file(path, text)
    except (OSError, InputError):
        raise InputError(
            f"{path}: cannot write the LSL settings. "
            "Free some space, or set FATIGUE_MONITOR_HOME to a writable folder."
        ) from None
    os.environ["LSLAPICFG"] = str(path)


def load() -> Any:
    configure()
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError) as error:
        raise InputError(
            "The LSL library cannot be loaded, so streams are out of reach; replay and demo still work. "
            "Install liblsl (`conda install -c conda-forge liblsl`), or set PYLSL_LIB to its file."
        ) from error
    return pylsl
