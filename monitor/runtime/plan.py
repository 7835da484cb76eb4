"""How one wearer's signal is to be judged: the model, thresholds, baseline and hop."""

import os
import threading
from dataclasses import dataclass, field
from functools import cache

from monitor.alarm_event import AlarmEvent, CheckEvent
from monitor.errands import background_log
from monitor.features.measurement import Meter
from monitor.model.baseline import Baseline
from monitor.model.cognitive_load import LoadModel, default_load_model, read_load_model
from monitor.model.fatigue_model import FatigueModel, read_fatigue_model
from monitor.pipeline import Pipeline, warm_up
from monitor.reading import Thresholds
from monitor.runtime.forest_queue import ForestQueue
from monitor.runtime.options import Options
from monitor.runtime.turns import Turns
from monitor.storage.session_format import Control

log = background_log(__name__)


@dataclass(frozen=True)
class Plan:
    model: FatigueModel
    thresholds: Thresholds
    hop_s: float = 1.0
    baseline_s: float = 60.0
    baseline: Baseline | None = None
    load_model: LoadModel | None = None  # of cognitive load; it raises no alarm
    threads: int = 1
    start_s: float = 0.0
    # These are for replaying a session as it was.
    controls: tuple[Control, ...] = ()
    only_at: frozenset[float] | None = field(default=None, repr=False)  # the times of its readings
    held_at: frozenset[float] = field(default=frozenset(), repr=False)  # those without the forest
    checks: tuple[CheckEvent | AlarmEvent, ...] | None = None  # as RecordedChecks takes them
    # These are shared by a crew.
    forest_queue: ForestQueue | None = None
    turns: Turns | None = None

    def pipeline(self, rate_hz: float, meter: Meter | None = None) -> Pipeline:
        pipeline = Pipeline(
            rate_hz,
            self.model,
            hop_s=self.hop_s,
            thresholds=self.thresholds,
            baseline=self.baseline,
            baseline_s=self.baseline_s,
            threads=self.threads,
            meter=meter,
        )
        if self.start_s:
            pipeline.skip(self.start_s)
        return pipeline


@cache
def prepare_kernel() -> None:
    notice = threading.Timer(2.0, log.info, ["Compiling the feature kernel. This happens only once…"])
    notice.daemon = True
    notice.start()
    warm_up()
    notice.cancel()


def make_plan(options: Options) -> Plan:
    """Slow: it loads the model and the kernel, and fails on anything that cannot be used."""
    profile = options.read_profile()
    own_model = profile.model_path if profile else None
    model = read_fatigue_model(options.model_path or own_model)
    own_thresholds = profile.thresholds if profile and not options.model_path else None
    plan = Plan(
        model,
        own_thresholds or model.thresholds,
        hop_s=1.0 if options.hop_s is None else options.hop_s,
        baseline_s=options.settings["session.baseline_s"],
        load_model=read_load_model(options.load_model_path)
        if options.load_model_path
        else default_load_model(),
        threads=min(os.cpu_count() or 1, 4),
    )
    plan.pipeline(256)
    prepare_kernel()
    return plan
