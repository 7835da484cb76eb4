"""Rebuilds the plan of a live run from its session file."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from monitor.alarm_event import Kind, Status
from monitor.errors import InputError
from monitor.model.baseline import Baseline
from monitor.reading import Thresholds
from monitor.runtime.options import Options
from monitor.runtime.plan import Plan, make_plan
from monitor.storage.profiles import open_profile
from monitor.storage.session_format import Control
from monitor.storage.session_reader import SessionLog
from monitor.storage.settings import KEYS, Settings

log = logging.getLogger(__name__)

_RULE_KEYS = {name for name in KEYS if name.startswith(("alarms.", "checks."))} - {"alarms.sound"}


def plan_as_recorded(path: Path, stored: SessionLog, options: Options) -> tuple[Plan, Options, str]:
    """Everything as it was live, except what `options` overrides; and a note if the model differs."""
    meta = stored.meta
    try:
        hop_s = float(meta["hop_s"]) if options.hop_s is None else options.hop_s
        rules = _rules(meta["settings"])
        options = replace(options, hop_s=hop_s, settings=options.settings.with_values(rules))
        thresholds, controls = Thresholds(**meta["thresholds"]), _controls(stored)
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
    plan = replace(plan, baseline=baseline, baseline_s=baseline_s, controls=controls)
    same_model, same_hop, note = plan.model.identity == identity, hop_s == meta.get("hop_s"), ""
    if not same_model:
        afresh = options.model_path or not same_hop
        outcome = "so the scores differ" if afresh else "so its scores are shown as they were stored"
        note = f"Recorded with another model ({identity}), {outcome}."
        log.warning("%s", note)
        if afresh:
            return replace(plan, controls=tuple(c for c in controls if c.name != "thresholds")), options, note
    plan = replace(plan, thresholds=thresholds)
    if same_hop:
        responses = (a for a in stored.alarms if (a.kind, a.status) == (Kind.UNRESPONSIVE, Status.CLEARED))
        plan = replace(
            plan,
            only_at=frozenset(round(reading.time_s, 3) for reading in stored.readings),
            held_at=frozenset(round(reading.time_s, 3) for reading in stored.readings if reading.score_held),
            checks=(*stored.checks, *responses),
        )
    return plan, options, note


def _rules(settings: dict[str, Any]) -> dict[str, Any]:
    """A session from before there were checks was run without them."""
    rules = {name: value for name, value in settings.items() if name in _RULE_KEYS}
    return Settings({"checks.enabled": False} | rules).values


def _controls(stored: SessionLog) -> tuple[Control, ...]:
    """All that happened to the session from outside, checked and in order."""
    controls = [Control(time_s, "battery", percent) for time_s, percent in stored.battery]
    controls += [Control(mark.time_s, "mark", mark.label) for mark in stored.marks if stored.version > 1]
    for control in stored.controls:
        if control.name == "settings":
            control = replace(control, value=_rules(control.value))
        elif control.name == "thresholds":
            Thresholds(**control.value)
        elif control.name == "pause" and not control.value > 0:
            raise ValueError("a break has no length")
        elif control.name == "mark":
            control = replace(control, value=str(control.value))
        controls.append(control)
    return tuple(sorted(controls, key=lambda control: control.time_s))
