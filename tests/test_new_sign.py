"""A new sign is one class and one line in a tuple. With no other change it is found everywhere."""

import csv
import io
import json
import uuid
from contextlib import closing

import pytest
from PyQt5.QtWidgets import QLabel, QWidget

from monitor.reading import SignLevel
from monitor.runtime.options import Options
from monitor.runtime.wearer_session import WearerSession
from monitor.signs import detectors
from monitor.signs.detector import Detector
from monitor.sources import liblsl
from monitor.sources.wearer import simulate_eeg
from monitor.storage.profiles import open_profile
from monitor.storage.session_reader import read_session_log
from monitor.storage.settings import Settings
from monitor.ui.window import MainWindow
from tests.helpers import json_lines
from tests.runtime.conftest import plan  # noqa: F401
from tests.runtime.sources import HandFed, feed


class Wobble(Detector):
    name, title, unit = "wobble", "Toy wobble", "wobbles"

    def update(self, window):
        self.rested = self.rested or {"first_s": window.time_s}
        return self.sign(window.time_s - self.rested["first_s"], SignLevel.CAUTION, "the toy wobbles")


@pytest.fixture(autouse=True)
def toy(monkeypatch):
    monkeypatch.setattr(detectors, "DETECTORS", (*detectors.DETECTORS, Wobble))


def test_it_is_in_json_session_csv_export_and_report(cli, tmp_path):
    session = tmp_path / "s.sqlite"
    out = cli("demo", "--headless", "--speed", "max", "--duration", 6, "--session", session)[1]
    last = json_lines(out, "reading")[-1]
    assert (last["signs"]["wobble"], last["alertness"]) == ({"value": 2, "level": "caution"}, "caution")
    assert json_lines(out, "check")[0]["reason"] == "the toy wobbles"
    assert read_session_log(session).readings[-1].signs["wobble"].unit == "wobbles"
    cli("export", session, tmp_path / "r.csv", "--readings", "--signs")
    for table in (cli("score", session, "--signs")[1], (tmp_path / "r.csv").read_text()):
        row = list(csv.DictReader(io.StringIO(table)))[-1]
        assert (row["wobble"], row["wobble_level"], row["alertness"]) == ("2.0", "caution", "caution")
    cli("report", session)
    assert "Toy wobble" in session.with_suffix(".html").read_text()


def test_it_is_on_the_outlet_and_in_the_saved_baseline(plan):  # noqa: F811
    pylsl, name = liblsl.load(), uuid.uuid4().hex
    options = Options(Settings({"lsl.publish": True}), wearer=name, record=False)
    with closing(WearerSession(HandFed(), plan, options, 0.002)) as run:
        run.start()
        feed(run, simulate_eeg(1))
        inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", f"{name} signs", timeout=20)[0], recover=False)
        inlet.open_stream(20)
        feed(run, simulate_eeg(16))
        assert json.loads(inlet.pull_sample(20)[0][0])["signs"]["wobble"] == {"value": 0, "level": "caution"}
    assert open_profile(name).baselines[run.source.name].parts["wobble"] == {"first_s": 4}


def test_it_is_in_the_window(plan, qtbot):  # noqa: F811
    window, run = MainWindow(Options()), WearerSession(HandFed(), plan, Options(record=False), 0.002)
    qtbot.addWidget(window)
    window.watch(run)
    window.show()
    feed(run, simulate_eeg(5))

    def words():
        shown = [widget for widget in window.findChildren(QWidget) if widget.isVisible()]
        return " ".join(w.text() if isinstance(w, QLabel) else w.accessibleName() for w in shown)

    qtbot.waitUntil(lambda: "Toy wobble" in words() and "toy wobbles" in words(), timeout=30_000)
