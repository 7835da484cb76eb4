"""Session files for tests of History and the reports, written by the real writer."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.reading import Alertness, Sign, SignLevel
from monitor.recording import Chunk
from monitor.storage.session_files import sessions_folder
from monitor.storage.session_writer import SessionWriter
from monitor.storage.settings import Settings
from tests.helpers import reading

RELEASED = Path(__file__).parents[1] / "released" / "c728af6" / "session.sqlite"
_LEVELS = {"no_sign": "none", "caution": "caution", "drowsy": "alarm", "unknown": "unavailable"}


def readings(first_s, last_s, alertness="no_sign", reason="", **changes):
    """One a second, with a sign that no detector gives."""
    value = None if alertness == "unknown" else 2.0
    signs = {"yawns": Sign(value, SignLevel(_LEVELS[alertness]), reason, "Yawning", "per minute")}
    return [
        replace(reading(t), alertness=Alertness(alertness), reason=reason, signs=signs, **changes)
        for t in range(first_s, last_s + 1)
    ]


def write_session(wearer, *entries, started="2026-01-05T22:00:00+01:00", path=None, **meta):
    path = (
        path
        or sessions_folder(Settings()) / f"{started[:10]}_{len(wearer or '')}_{(wearer or 'x')[:2]}.sqlite"
    )
    meta = {"rate_hz": 256, "started": started, "wearer": wearer, "source": "Muse (1)"} | meta
    SessionWriter(path).write([meta, Chunk(np.ones((256, 4))), *entries])
    return path
