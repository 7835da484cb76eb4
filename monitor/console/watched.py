"""What the terminal views need of a wearer, whether monitored here or on another computer."""

from collections.abc import Callable
from typing import Any, Protocol

from monitor.runtime.options import Options
from monitor.runtime.snapshot import Snapshot


class Watched(Protocol):
    options: Options

    @property
    def name(self) -> str: ...

    def snapshot(self) -> Snapshot: ...

    def subscribe(self, listener: Callable[[Any], None]) -> None: ...
