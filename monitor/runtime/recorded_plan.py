"""Rebuilds the plan of a live run from its session file."""

import logging
from dataclasses import replace
from pathlib import Path

from monitor.errors import InputError
from monitor.model.baseline import Baseline
from monitor.reading import Thresholds
from monitor.runtime.live_scorer import Plan
from monitor.runtime.options import Options
from monitor.runtime.wearer_session import make_plan
from monitor.storage.profiles import open_profile
from monitor.storage.session_reader import SessionLog
from monitor.storage.settings import KEYS, Settings

log = logging.getLogger(__name__)

_RULE_KEYS = {name for name in KEYS if name.startswith("alarms.")} - {"alarms.sound"}


def plan_as_recorded(path: Path, stored: SessionLog, options: Options) -> tuple[Plan, Options, str]:
    """Everything as it was live, except what `options` overrides; and a note if the scores must differ."""
    meta = stored.meta
    try:
        rules = {name: value for name, value in meta["settings"].items() if name in _RULE_KEYS}
        hop_s = float(meta["hop_s"]) if options.hop_s is None else options.hop_s
        options = replace(options, hop_s=hop_s, settings=Settings(options.settings.values | rules))
        thresholds = Thresholds(**meta["thresholds"])
        for control in stored.controls:
            if control.name != "recalibrate":
                Thresholds(**control.value)
        baseline = Baseline.from_dict(meta["baseline"]) if meta["baseline"] else None
        baseline_s, identity, wearer = (
            float(meta["baseline_s"]),
            str(meta["model"]),
            str(meta["wearer"] or ""),
        )
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{path}: the session's settings are damaged ({error}). "
            "Save its signal with `fatigue-monitor export`, and replay that."
        ) from None
    plan = make_plan(options)
    if plan.model.identity != identity and wearer and not options.model_path:
        plan = make_plan(replace(options, model_path=open_profile(wearer).model_path))
    plan = replace(plan, baseline=baseline, baseline_s=baseline_s)
    if plan.model.identity != identity:
        note = f"Recorded with another model ({identity}), so the scores differ. Pass that one with --model."
        log.warning("%s", note)
        return (
            replace(plan, controls=tuple(c for c in stored.controls if c.name == "recalibrate")),
            options,
            note,
        )
    scored = frozenset(round(reading.time_s, 3) for reading in stored.readings)
    only_at = scored if hop_s == meta.get("hop_s") else None
    return replace(plan, thresholds=thresholds, controls=tuple(stored.controls), only_at=only_at), options, ""
