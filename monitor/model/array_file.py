"""Model files as .npz archives. Reading trusts nothing: it is bounded, and takes numbers and text only."""

import io
import json
import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from monitor.atomic import replace_file

MAX_BYTES = 64 * 2**20  # packed or not
_MAX_ARRAYS = 32


def shipped_file(name: str) -> Path | None:
    """A model that comes with the program: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parents[1]
    places = (package / "pretrained" / name, package.parent / "models" / name)
    return next(filter(Path.is_file, places), None)


def write_arrays(path: Path, description: dict[str, Any], arrays: dict[str, Any]) -> None:
    content = io.BytesIO()
    np.savez_compressed(content, description=json.dumps(description), **arrays)
    replace_file(path, content.getvalue())


def read_bounded(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise ValueError("it is not a file")
    with path.open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise ValueError(f"it is larger than {MAX_BYTES >> 20} MB")
    return content


def unpack_arrays(content: bytes) -> dict[str, np.ndarray]:
    """Raises ValueError, with the reason, for anything but a modest archive of plain arrays."""
    # Counted before zipfile builds an object for each of a million entries.
    if content.count(b"PK\x01\x02") > 10 * _MAX_ARRAYS:
        raise ValueError("it holds too many arrays")
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except Exception:  # zipfile has many ways to fail on damage
        raise ValueError("it is not an .npz archive, or was cut short") from None
    members = archive.infolist()
    if len(members) > _MAX_ARRAYS or sum(member.file_size for member in members) > MAX_BYTES:
        raise ValueError(f"it unpacks to more than {_MAX_ARRAYS} arrays or {MAX_BYTES >> 20} MB")
    try:
        return {member.filename.removesuffix(".npy"): _array(archive, member) for member in members}
    except Exception:  # and so have zlib and numpy's header parser
        raise ValueError("an array in it is damaged, or holds more than numbers and text") from None


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> np.ndarray:
    # Only deflate is unpacked within a bound. numpy.load would allocate whatever a header claims.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError
    with archive.open(member) as file:
        content = io.BytesIO(file.read(member.file_size + 1))
    if np.lib.format.read_magic(content) != (1, 0):
        raise ValueError
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(content)
    body = content.read()
    if dtype.kind not in "biufU" or math.prod(shape) * dtype.itemsize != len(body):
        raise ValueError
    return np.frombuffer(body, dtype).reshape(shape, order="F" if fortran_order else "C")
