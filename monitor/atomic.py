"""The one way to write a file: whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from monitor.errors import InputError

PARTIAL_SUFFIX = ".partial"


@contextmanager
def new_file(path: Path, *, overwrite: bool = False) -> Iterator[Path]:
    """A temporary path to write to. It becomes `path` if the block ends without an error.

    Only its owner can read the file, because nearly all that the app writes tells of someone's brain.
    """
    partial = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}{PARTIAL_SUFFIX}")
    try:
        _check_free(path, overwrite)
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.touch(mode=0o600, exist_ok=False)
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())  # or a power cut could leave an empty file in place of the old one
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


def replace_file(path: Path, content: str | bytes) -> None:
    with new_file(path, overwrite=True) as partial:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)


def _check_free(path: Path, overwrite: bool) -> None:
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or pass --overwrite.")
