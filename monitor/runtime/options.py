"""What the user asked of a run."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from monitor.errors import InputError
from monitor.storage.settings import Settings

if TYPE_CHECKING:
    from monitor.storage.profiles import Profile


@dataclass(frozen=True)
class Options:
    settings: Settings = field(default_factory=Settings)
    settings_path: Path | None = None
    duration_s: float | None = None
    hop_s: float | None = None  # None: one second, or what a replayed session used
    model_path: Path | None = None
    load_model_path: Path | None = None
    session_path: Path | None = None
    record: bool = True
    wearer: str | None = None
    recalibrate: bool = False  # although the wearer's profile has a baseline

    def __post_init__(self) -> None:
        if self.duration_s is not None and not self.duration_s > 0:
            raise InputError(f"--duration {self.duration_s:g} leaves nothing to do. Give seconds above 0.")
        if self.session_path and not self.record:
            raise InputError("--session and --no-record contradict each other. Leave one out.")

    def read_profile(self) -> "Profile | None":
        """The wearer's profile as it is stored now; None for a guest."""
        from monitor.storage.profiles import open_profile  # slow, and the first window needs Options

        return None if self.wearer is None else open_profile(self.wearer)
