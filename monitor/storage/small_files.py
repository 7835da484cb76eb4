"""Reading and naming the small private files that hold settings and profiles."""

import codecs
import re
from pathlib import Path

from monitor.errors import InputError

_MAX_BYTES = 256_000


def read_small_file(path: Path, max_bytes: int = _MAX_BYTES) -> str:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Check the name.")
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from None
    if len(raw) > max_bytes:
        raise InputError(
            f"{path}: larger than {max_bytes // 1000} kB, so not one of ours. Choose another file."
        )
    try:
        return raw.decode("utf-16" if raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8 text. Save it as UTF-8.") from None


def file_stem(text: str) -> str:
    """The letters and digits of `text`: safe as part of a file name on any system."""
    return re.sub(r"[\W_]+", "-", text).strip("-")[:40] or "unnamed"
