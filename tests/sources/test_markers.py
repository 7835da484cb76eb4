import json
import time
import uuid

import numpy as np
import pylsl
import pytest

from monitor.recording import Chunk
from monitor.sources import markers
from monitor.sources.markers import WithMarkers
from tests.helpers import wait_for


class LastSecond:
    """A source that gives the second up to `end`, in Unix time, when asked to."""

    name, rate_hz, end = "stub", 256.0, None

    def read(self):
        end, self.end = self.end, None
        return [Chunk(np.zeros((257, 4)), 0.0, end - np.arange(257)[::-1] / 256)] if end else []


def outlet(name, number_format="string", kind="Markers"):
    return pylsl.StreamOutlet(pylsl.StreamInfo(name, kind, 1, 0, number_format, name))


@pytest.mark.parametrize(
    ("number_format", "value", "text", "clock"),
    [
        ("string", "=lights off ✓", "=lights off ✓", pylsl.local_clock),
        ("int32", 2, "2", time.time),
        ("float32", 0.1, "0.1", time.time),
    ],
)
def test_a_marker_lands_at_its_own_moment_on_either_clock(number_format, value, text, clock, monkeypatch):
    monkeypatch.setattr(markers, "_OLDEST_STAMP_S", 100)
    name, inner = f"marks-{uuid.uuid4()}", LastSecond()
    sender, source = outlet(name, number_format), WithMarkers(inner, name)
    wait_for(lambda: not source.read() and sender.have_consumers())
    stamp, end = clock() - 0.25, time.time()
    sender.push_sample([value], stamp)
    wait_for(lambda: not source.read() and source._waiting)
    inner.end = end
    assert source.read()[0].markers == ((pytest.approx(0.75, abs=0.1), text),)
    assert (source.name, source.warning) == ("stub", "")


def test_a_missing_stream_is_a_warning_until_it_comes(monkeypatch):
    monkeypatch.setattr(markers, "_WARN_AFTER_S", 0)
    name = f"marks-{uuid.uuid4()}"
    source = WithMarkers(LastSecond(), name)
    assert not source.read() and name in source.warning
    sender = outlet(name)
    wait_for(lambda: not source.read() and not source.warning and sender.have_consumers())


def test_streams_lists_the_choices(cli):
    name = f"marks-{uuid.uuid4()}"
    sender = outlet(name, kind="stim")
    rows = wait_for(
        lambda: [r for r in json.loads(cli("streams", "--markers", "--json")[1]) if r["name"] == name]
    )
    assert [row["state"] for row in rows] == ["markers"]
    assert not sender.have_consumers()
