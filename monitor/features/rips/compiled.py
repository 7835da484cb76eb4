"""How the kernel is compiled and cached."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

from monitor.compiled import compiled

_SOURCE_DIGEST = zlib.crc32(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
)


def entry_point(function: Callable[..., Any], *, nogil: bool = True) -> Callable[..., Any]:
    """For functions that Python calls: they release the GIL and are compiled once per installation."""
    # numba watches only the function's own file. A new name retires its cache when a helper changes.
    function.__qualname__ += f"_{_SOURCE_DIGEST:08x}"
    return compiled(function, nogil=nogil)


def brief_entry_point(function: Callable[..., Any]) -> Callable[..., Any]:
    """For those that take less time than getting the GIL back would."""
    return entry_point(function, nogil=False)


def helper(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """For functions that only compiled code calls. They allocate nothing, and so count no references.

    Leaving out the wrappers shortens the first compile.
    """
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return njit(error_model="numpy", _nrt=False, **wrappers, **options)(function)


def leaf(function: Callable[..., Any]) -> Callable[..., Any]:
    """For small helpers of inner loops: inlined, and free to reorder a sum."""
    return helper(function, forceinline=True, fastmath={"reassoc"})
