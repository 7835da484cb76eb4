"""Compiles a function with numba, once per installation, and loads it quickly after that."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


class _QuickCache(FunctionCache):
    """numba's own cache sets up the whole compiler first, which takes longer than scoring a short file."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # After any failure numba compiles the function, with the usual set-up, and saves it again.
        with suppress(Exception):
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return None


def compiled(function: Callable[..., Any], *, nogil: bool = False) -> Callable[..., Any]:
    """For functions that Python calls. The cache notices a change to the function's own file only."""
    dispatcher = njit(nogil=nogil, error_model="numpy")(function)
    with suppress(RuntimeError):  # no writable folder for the cache
        dispatcher._cache = _QuickCache(function)
    return dispatcher
