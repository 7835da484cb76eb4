"""Who is being watched, through what, and with which model."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from monitor.model.cognitive_load import LoadModel
from monitor.model.fatigue_model import FatigueModel
from monitor.runtime.plan import Plan
from monitor.sources.source import Source
from monitor.storage.profiles import Profile


@dataclass(frozen=True)
class About:
    """What seldom changes during a session."""

    name: str = ""  # the wearer's, or else the source's
    wearer: str | None = None  # None for a guest
    source_name: str = ""
    source_kind: str = "live"
    started: datetime | None = None  # the wall clock at session time 0
    session_path: Path | None = None
    calibrated: datetime | None = None  # of the saved baseline for this headset, if that is known
    has_saved_baseline: bool = False
    baseline_s: float = 60.0
    model: FatigueModel | None = None  # its `thresholds` are the ones to reset to
    load_model: LoadModel | None = None  # None unless the user asked for the estimate


def describe(source: Source, profile: Profile | None, plan: Plan) -> About:
    return About(
        name=profile.name if profile else source.name,
        wearer=profile.name if profile else None,
        source_name=source.name,
        source_kind=source.kind,
        calibrated=profile.calibrated.get(source.name) if profile else None,
        has_saved_baseline=bool(profile and source.name in profile.baselines),
        baseline_s=plan.baseline_s,
        model=plan.model,
    )
