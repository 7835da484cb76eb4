"""All that the window knows at one moment. Its parts read this, and act only through Commands."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from monitor.runtime.commands import Commands
from monitor.runtime.replay import Playback
from monitor.runtime.snapshot import Snapshot
from monitor.storage.settings import Settings


@dataclass(frozen=True)
class Scene:
    snapshots: Mapping[Commands, Snapshot] = field(default_factory=dict)
    shown: Commands | None = None  # the wearer whose own screen is up
    crew: bool = False  # the user is a supervisor
    playback: Playback | None = None  # of a replay
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[str, ...] = ()  # those that belong to no one wearer
    remote: bool = False  # other computers monitor these wearers

    @property
    def snapshot(self) -> Snapshot | None:
        return self.snapshots[self.shown] if self.shown else None

    @property
    def replay(self) -> bool:
        return self.playback is not None

    @property
    def session_path(self) -> Path | None:
        """The session that is being recorded or replayed on this screen."""
        if self.playback:
            return self.playback.session_path
        return self.snapshot.about.session_path if self.snapshot else None

    @property
    def local(self) -> list[Commands]:
        """The wearers monitored here, who take more than the AlarmCommands."""
        return [] if self.remote else list(self.snapshots)

    @property
    def lone_wearer(self) -> bool:
        """Whether the user is the one who wears the headset."""
        return self.shown is not None and not self.crew and not self.replay

    @property
    def live(self) -> bool:
        """Whether ending now would leave a real person unwatched."""
        return any(snapshot.about.source_kind == "live" for snapshot in self.snapshots.values())
