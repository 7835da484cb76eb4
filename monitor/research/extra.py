"""The studies need libraries that the monitor does not."""

from importlib.util import find_spec

from monitor.errors import InputError
from monitor.libraries import install_command

_LIBRARIES = ("igraph", "mne", "optuna", "pyriemann", "torch")


def require_extra(*libraries: str) -> None:
    """Says what to install unless these libraries (by default, all of the extra) are there."""
    missing = [name for name in libraries or _LIBRARIES if find_spec(name) is None]
    if missing:
        raise InputError(
            f"This command needs the research extra (missing: {', '.join(missing)}). "
            f"In the checkout, run: {install_command('research')}"
        )
