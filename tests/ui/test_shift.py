"""A lone worker's shifts, from the start screen on, over real LSL and OSC."""

import socket
import uuid
from dataclasses import replace

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtGui import QDesktopServices

from monitor import read_recording
from monitor.recording import Chunk
from monitor.runtime.fit_check import FitCheck
from monitor.runtime.options import Options
from monitor.sources import liblsl
from monitor.sources.discovery import Discovery
from monitor.sources.wearer import Wearer, WearerState, simulate_eeg
from monitor.storage.last_setup import OSC, Setup, last_setup, remember_setup
from monitor.storage.profiles import open_profile
from monitor.storage.session_reader import read_session_log
from monitor.storage.settings import Settings
from monitor.ui.connect_screen import ConnectScreen
from monitor.ui.dialogs import Question
from monitor.ui.fit_screen import FitScreen
from monitor.ui.sound import Tone
from monitor.ui.summary_screen import SummaryScreen
from tests.runtime.sources import HandFed
from tests.ui.hands import opened, press, words
from tools.fake_muse import SHAPES, FakeMuse, playing


@pytest.fixture
def muse(monkeypatch):
    """The only one in sight, whatever other tests are running."""
    name, everything = f"Muse-{uuid.uuid4().hex[:6]}", Discovery.streams
    monkeypatch.setattr(Discovery, "streams", lambda self: [s for s in everything(self) if s.name == name])
    return FakeMuse(replace(SHAPES["muselsl"], name=name))


@pytest.fixture
def free_address():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def test_a_first_shift_and_then_one_click_for_the_next(window, until, muse, monkeypatch):
    reports, pylsl, name = [], liblsl.load(), uuid.uuid4().hex
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: reports.append(url.toLocalFile()))
    markers = pylsl.StreamOutlet(pylsl.StreamInfo(name, "Markers", 1, 0, "string", name))
    window.watcher.apply_settings(Settings({"session.baseline_s": 15, "checks.enabled": False}))
    with playing(muse, simulate_eeg(600, WearerState(loose=(2,))), speed=4):
        window.page.buttons["Headset"].click()
        page = window.page
        until(lambda: page.headsets.choice and page.markers.findText(name, Qt.MatchContains) > 0)
        page.wearer.setCurrentText("Ann")
        page.markers.setCurrentIndex(page.markers.findText(name, Qt.MatchContains))
        page.connect_button.click()
        until(lambda: isinstance(window.page, FitScreen) and window.page.calibrate_button.isEnabled())
        assert window.page.advice.text().startswith("AF8, right forehead")
        window.page.calibrate_button.click()
        until(lambda: window.dashboard and markers.have_consumers())
        markers.push_sample(["line 3 started"])
        until(lambda: window.dashboard.score.note.text() == "without AF8")
        press(window, "f")
        session = window.watcher.scene().session_path
        window.dashboard.leave_button.click()
        opened(window, Question).yes_button.click()
        until(lambda: isinstance(window.page, SummaryScreen))
        until(lambda: "Ann: A personal model needs 6 more tired labels" in words(window.page))
        window.page.report_button.click()
        until(lambda: reports == [str(session.with_suffix(".html"))])
        calibrated = open_profile("Ann").calibrated

        window.page.left.emit()
        window.page.buttons["Resume"].click()
        until(lambda: window.dashboard and window.dashboard.snapshot.reading)
    assert (window.dashboard.name.text(), window.dashboard.snapshot.reading.calibration) == ("Ann", 1)
    assert open_profile("Ann").calibrated == calibrated != {}
    assert "fine" in [mark.label for mark in read_session_log(session).marks]
    assert any("line 3 started" in event.label for event in read_recording(session).events)


def test_osc_is_on_the_connection_screen_and_a_bad_address_is_kept_for_mending(window, until, free_address):
    window.page.buttons["Headset"].click()
    window.page.wearer.setCurrentText("Bo")
    window.page.osc.setText("127.0.0.1:port")
    window.page.osc_button.click()
    until(lambda: isinstance(window.page, ConnectScreen) and window.page.problem.text())
    assert (window.page.osc.text(), window.page.wearer.currentText()) == ("127.0.0.1:port", "Bo")
    window.page.osc.setText(free_address)
    window.page.osc_button.click()
    until(lambda: isinstance(window.page, FitScreen))
    assert (last_setup().wearer, last_setup().link, last_setup().address) == ("Bo", OSC, free_address)


def test_a_resumed_shift_that_does_not_start_calls_the_wearer_back(window, until, speaker, free_address):
    remember_setup(Setup("Bo", OSC, free_address, "A phone"))
    window.navigator.show_start()
    window.page.buttons["Resume"].click()
    until(lambda: isinstance(window.page, FitScreen))
    assert window.page.patience.isActive() and not speaker
    window.page.patience.setInterval(0)
    until(lambda: Tone.CAUTION in speaker)
    window.page.patience.stop()


def test_the_double_blink_is_practised_in_the_fit_check_and_remembered(window, until, speaker):
    source, wearer = HandFed(), Wearer()
    window.watch(FitCheck(lambda: source, Options(wearer="Ann")))
    window.page.tone_button.click()
    assert (speaker, window.page.practice.outcome.text()) == ([Tone.CHECK], "Try it now.")
    for second in range(14):
        source.waiting.append(Chunk(wearer.next_second(WearerState(double_blink=second == 9))))
    until(lambda: window.page.practice.outcome.text() == "✓ Your double blink was seen.")
    until(lambda: open_profile("Ann").blink_practised)


@pytest.mark.parametrize("stored", ["", "[]", '{"version": 1, "wearer": 3}'])
def test_a_damaged_memory_of_the_last_shift_is_no_error(home, stored):
    remember_setup(Setup("Bo", OSC, "127.0.0.1:5000"))
    (home / "config" / "last_setup.json").write_text(stored)
    assert last_setup() == Setup()
