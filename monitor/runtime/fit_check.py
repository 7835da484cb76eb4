"""A headset watched only for its contact, and then handed over to a real run."""

from collections.abc import Callable
from dataclasses import replace

from monitor.runtime.about import describe
from monitor.runtime.engine import Engine
from monitor.runtime.engine_threads import EngineThreads
from monitor.runtime.options import Options
from monitor.runtime.plan import make_plan
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.wearer_session import WearerSession
from monitor.sources.source import Source
from monitor.storage.settings import Settings


class FitCheck:
    def __init__(self, open_source: Callable[[], Source], options: Options) -> None:
        self.options = options
        self.profile = options.read_profile()
        self._plan = make_plan(options)
        self.monitor = EngineThreads(open_source(), Engine(self._plan, options.settings.rules, live=True))
        self.done = self.monitor.done
        self._handed_over = False

    def start(self) -> None:
        self.monitor.start()

    def snapshot(self) -> Snapshot:
        """Of the contact. It is left out of `snapshots`, because nothing is being monitored yet."""
        source, profile = self.monitor.source, self.profile
        return replace(self.monitor.engine.snapshot(), about=describe(source, profile, self._plan))

    def snapshots(self) -> dict[WearerSession, Snapshot]:
        return {}

    def apply_settings(self, settings: Settings) -> None:
        self.options = replace(self.options, settings=settings)

    def begin_run(self, recalibrate: bool) -> WearerSession:
        self.monitor.stop()
        run = WearerSession(self.monitor.source, self._plan, replace(self.options, recalibrate=recalibrate))
        self._handed_over = True
        return run

    def close(self) -> None:
        self.monitor.stop()
        if not self._handed_over:
            self.monitor.source.close()
