"""Saves what a live session learns of its wearer, without making the session wait for the disk."""

from collections.abc import Callable
from datetime import datetime

from monitor.errands import Errands
from monitor.errors import InputError
from monitor.model.baseline import Baseline
from monitor.reading import Thresholds
from monitor.storage.profiles import Profile, open_profile

_WRITES = Errands("profiles")


class ProfileKeeper:
    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.warning = ""
        self._kept: Baseline | None = None
        self._fresh = True  # whether the next baseline is a new calibration, or only adds to the saved one

    def saved_baseline(self, source: str) -> Baseline | None:
        self._kept = self.profile.baselines.get(source)
        self._fresh = self._kept is None
        return self._kept

    def expect_calibration(self) -> None:
        self._fresh = True

    def keep_baseline(self, source: str, baseline: Baseline | None) -> None:
        if baseline is not None and baseline is not self._kept:
            calibrated = datetime.now().astimezone() if self._fresh else None
            self._kept, self._fresh = baseline, False
            self._change(lambda profile: profile.keep_baseline(source, baseline, calibrated))

    def keep_thresholds(self, thresholds: Thresholds | None) -> None:
        self._change(lambda profile: setattr(profile, "thresholds", thresholds))

    def close(self) -> None:
        if not _WRITES.finish(10.0):
            self.warning = f"{self.profile.path} could not be saved in time. Check its disk."

    def _change(self, change: Callable[[Profile], None]) -> None:
        def store() -> None:
            try:
                stored = open_profile(self.profile.name)  # a dialog may have changed it since the start
                change(stored)
                stored.save()
                self.warning = ""
            except InputError as error:
                self.warning = str(error)

        change(self.profile)
        _WRITES.add(store)
