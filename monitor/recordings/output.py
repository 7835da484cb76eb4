"""Writes a file whole or not at all, and never over one that the user did not offer."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from monitor.errors import InputError

PARTIAL_SUFFIX = ".partial"


@contextmanager
def new_file(path: Path, *, overwrite: bool = False) -> Iterator[Path]:
    """A temporary path to write to. It becomes `path` if the block ends without an error."""
    partial = path.with_name(f".{path.name[:100]}.{os.getpid()}{PARTIAL_SUFFIX}")
    try:
        _check_free(path, overwrite)
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        _check_free(path, overwrite)
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: it cannot be written ({error.strerror or error}). "
            "Free some space, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def _check_free(path: Path, overwrite: bool) -> None:
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or pass --overwrite.")
