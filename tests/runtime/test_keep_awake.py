"""The real wakepy, against a stand-in for the desktop's D-Bus."""

import sys
import threading

import pytest

from monitor.runtime.keep_awake import MAY_BLANK, MAY_SLEEP, KeepAwake, try_once
from tests.helpers import wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="stands in for a Linux desktop")


class Desktop:
    def __init__(self):
        self.services, self.calls = {"org.freedesktop.ScreenSaver"}, []
        self.awake = threading.Event()
        self.awake.set()

    def process(self, call):
        self.awake.wait()
        if call.method.service not in self.services:
            raise ConnectionError
        self.calls.append(call.method.name)
        return (7,)


@pytest.fixture
def desktop(monkeypatch):
    desktop = Desktop()
    monkeypatch.delenv("WAKEPY_FAKE_SUCCESS", raising=False)
    monkeypatch.setattr("wakepy.dbus_adapters.jeepney.JeepneyDBusAdapter.process", desktop.process)
    monkeypatch.setattr(KeepAwake, "_shared", None)
    return desktop


def test_forty_sessions_share_one_request_that_ends_with_the_last(desktop):
    holders = [KeepAwake() for _ in range(40)]
    for holder in holders:
        holder.start()
        holder.start()
    wait_for(lambda: desktop.calls)
    for holder in holders[1:]:
        holder.close()
        holder.close()
    assert (desktop.calls, holders[0].warning) == (["Inhibit"], "")
    assert not KeepAwake._shared.released.is_set()
    holders[0].close()
    wait_for(lambda: desktop.calls == ["Inhibit", "UnInhibit"])


@pytest.mark.parametrize(
    ("services", "warning"), [(set(), MAY_SLEEP), ({"org.freedesktop.PowerManagement"}, MAY_BLANK)]
)
def test_a_refusal_is_a_warning(desktop, services, warning):
    desktop.services, holder = services, KeepAwake()
    holder.start()
    assert wait_for(lambda: holder.warning) == warning == try_once()
    holder.close()
    assert holder.warning == ""


def test_a_desktop_that_hangs_holds_nobody_up(desktop):
    desktop.awake.clear()
    holder = KeepAwake()
    holder.start()
    holder.close()
    assert desktop.calls == []
    desktop.awake.set()
    wait_for(lambda: desktop.calls == ["Inhibit", "UnInhibit"])
