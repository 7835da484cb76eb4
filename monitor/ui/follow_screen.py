"""The wearers whom other computers monitor."""

from collections.abc import Mapping
from typing import Any

from monitor.runtime.snapshot import Snapshot
from monitor.ui.crew_member import remote_member
from monitor.ui.crew_screen import CrewScreen

_WAITING = (
    "Looking for other computers' monitors…\nOn each of them, run “fatigue-monitor live --publish --network”."
)


class FollowScreen(CrewScreen):
    def __init__(self) -> None:
        super().__init__(_WAITING, "Stop following…")
        self.acknowledge_button.setToolTip(
            "Silences this screen only. Nothing travels back to their computer."
        )

    def refresh(self, snapshots: Mapping[Any, Snapshot]) -> None:
        self.show_members([remote_member(wearer, snapshot) for wearer, snapshot in snapshots.items()])
