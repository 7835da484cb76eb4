"""Loads pylsl, after deciding how far its discovery may reach."""

import os
from pathlib import Path
from typing import Any

from monitor.atomic import replace_file
from monitor.errors import InputError
from monitor.paths import cache_dir

_USER_CONFIGS = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
_QUIET = "[log]\nlevel = -2\n"
_THIS_MACHINE = """\
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
[ports]
IPv6 = disable
PortRange = 200
"""


def user_config() -> str | None:
    """The LSL settings file that is in force already, if any."""
    named = os.environ.get("LSLAPICFG", "")
    return next((name for name in (named, *_USER_CONFIGS) if Path(name).expanduser().is_file()), None)


def configure(network: bool = False) -> None:
    """Limit discovery to this machine. liblsl reads its settings once, so the first call decides.

    They go through a file and the environment, which a muselsl child inherits.
    """
    if user_config():
        return
    path = cache_dir() / ("lsl_network.cfg" if network else "lsl_this_machine.cfg")
    text = _QUIET if network else _THIS_MACHINE + _QUIET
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
