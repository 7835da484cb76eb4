"""Small JSON files that carry a format version."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from monitor.errors import InputError
from monitor.storage.small_files import read_small_file


@contextmanager
def stored_document(path: Path, what: str, version: int, max_bytes: int) -> Iterator[dict[str, Any]]:
    """Any fault met in taking the document apart becomes an InputError that names the file."""
    text = read_small_file(path, max_bytes)
    try:
        document = json.loads(text)
        if document["version"] not in range(1, version + 1):
            raise InputError(f"{path}: this {what} is from a newer version. Update fatigue-monitor.")
        yield document
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path}: not a readable {what} ({str(error)[:120]}). Move it away to start a new one."
        ) from None
