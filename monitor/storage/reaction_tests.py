"""Each wearer's reaction tests, with every reaction time, so that any measure can be taken later."""

import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from monitor.atomic import replace_file
from monitor.paths import data_dir
from monitor.reaction import FALSE_START_BELOW_MS, TIMEOUT_MS, ReactionResult, verdict_on
from monitor.storage.documents import stored_document
from monitor.storage.profiles import Profile, open_profile

VERSION = 1
_MAX_BYTES = 20_000_000  # tens of thousands of tests


def results_path(wearer: str) -> Path:
    return data_dir() / "reaction-tests" / Profile(wearer).path.name


def read_results(wearer: str) -> list[ReactionResult]:
    """Oldest first."""
    if not results_path(wearer).exists():
        return []
    with stored_document(results_path(wearer), "file of reaction tests", VERSION, _MAX_BYTES) as document:
        return [_result_of(stored) for stored in document["tests"]]


def add_result(wearer: str, result: ReactionResult) -> list[ReactionResult]:
    """Judges it against the wearer's earlier results and stores it. Returns them all, with it last."""
    profile = open_profile(wearer)
    earlier = read_results(profile.name)
    results = [*earlier, replace(result, verdict=verdict_on(result, earlier))]
    tests = [vars(each) | {"started": each.started.isoformat()} for each in results]
    document = {"version": VERSION, "wearer": profile.name, "tests": tests}
    replace_file(results_path(profile.name), json.dumps(document))
    if not profile.path.exists():  # so that the wearer is listed, and can be deleted
        profile.save()
    return results


def _result_of(stored: dict[str, Any]) -> ReactionResult:
    times_ms = tuple(stored["times_ms"])
    if not all(FALSE_START_BELOW_MS <= time_ms <= TIMEOUT_MS for time_ms in times_ms):
        raise ValueError("a reaction time is out of range")
    started = datetime.fromisoformat(stored["started"])
    verdict, in_session = str(stored["verdict"]), bool(stored.get("in_session"))
    return ReactionResult(started, times_ms, int(stored["false_starts"]), verdict, in_session)
