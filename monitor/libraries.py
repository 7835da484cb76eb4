"""What to say when a library that not every install has is missing."""

import sys
from importlib.util import find_spec
from pathlib import Path

from monitor.errors import InputError


def install_command(extra: str = "") -> str:
    """The command that, run in the checkout, repairs this install or adds `extra` to it. Fits every shell."""
    project = f'".[{extra}]"' if extra else "."
    if Path(sys.prefix, "uv-receipt.toml").exists():  # uv's tool environments have no pip
        version = f"{sys.version_info.major}.{sys.version_info.minor}"
        return f"uv tool install --reinstall --python {version} -c constraints.txt {project}"
    return f"pip install -c constraints.txt {project}"


def require_ripser() -> None:
    if find_spec("ripser") is None:
        raise InputError(
            "ripser is not installed; it has no ready-made package for Python 3.15 and later. "
            "Install the app on Python 3.14 or older, or get a C++ compiler and run `pip install ripser`. "
            "The default backend gives the same values without it."
        )
