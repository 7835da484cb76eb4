import stat
from datetime import datetime
from types import SimpleNamespace

import pytest
from PyQt5.QtCore import QSize, Qt
from PyQt5.QtWidgets import QAbstractButton, QApplication

from monitor.alarms.checks import CheckRules, ResponseChecks
from monitor.alarms.machine import AlarmMachine
from monitor.runtime import supervisor as supervising
from monitor.runtime.about import About
from monitor.runtime.options import Options
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.station import Station
from monitor.runtime.supervisor import Supervisor
from monitor.sources.wearer import WearerState, simulate_eeg
from monitor.storage import roster
from monitor.storage.settings import Settings
from monitor.ui import tile
from monitor.ui.crew_grid import tile_size
from monitor.ui.crew_member import member_at
from monitor.ui.crew_summary_screen import CrewSummaryScreen
from monitor.ui.dialogs import Question
from monitor.ui.follow_screen import FollowScreen
from monitor.ui.roster_dialog import RosterDialog
from monitor.ui.supervisor_screen import SupervisorScreen
from tests.helpers import THRESHOLDS, Clock, signed
from tests.runtime.test_follower import Elsewhere
from tests.runtime.test_supervisor import shape  # noqa: F401
from tools.fake_muse import FakeMuse, playing

DROWSY = {"eyelids": "caution", "closed_eyes": "caution"}


class Seat:
    """A wearer's real alarms and checks, on a clock that stands still between readings."""

    def __init__(self, name):
        self.machine = AlarmMachine(THRESHOLDS, checks=ResponseChecks(CheckRules()))
        self.about, self.time_s, self.battery = About(name, name, started=datetime(2026, 1, 5, 2, 0)), 0, 80
        self.show()

    def show(self, seconds=1, **signs):
        for _ in range(seconds):
            self.time_s += 1
            self.reading = signed(self.time_s, **signs)
            self.machine.battery(self.battery)
            self.machine.observe(self.reading)

    def answer(self, how):
        self.machine.answer(self.time_s, how)

    def acknowledge(self):
        self.machine.acknowledge(self.time_s)

    def snapshot(self):
        state = self.time_s, "ok", self.reading, "", self.machine.alarms, (), THRESHOLDS, 1
        return Snapshot(*state, battery=self.battery, check=self.machine.check, about=self.about)


@pytest.fixture
def desk(window):
    """The supervisor's screen in a 1280×720 window, less a title bar and a task bar."""
    crew, clock, seats = SimpleNamespace(stations=[], absent=[]), Clock(), []
    screen = SupervisorScreen(crew)
    screen.grid._clock = clock
    window._timer.stop()
    window.resize(1280, 660)
    window.desk.banner.show()
    window.pages.show_page(screen)

    def refresh(count=0):
        seats.extend(Seat(f"Wearer {n + 1}") for n in range(len(seats), count))
        crew.stations = [Station(n, "Muse", s.about.name, (s,), True) for n, s in enumerate(seats, 1)]
        screen.refresh({seat: seat.snapshot() for seat in seats})
        return [screen.grid.cell(row) for row in range(len(seats))]

    return SimpleNamespace(screen=screen, grid=screen.grid, seats=seats, clock=clock, refresh=refresh)


@pytest.mark.parametrize(("count", "has_reason"), [(3, True), (40, True), (100, False), (128, False)])
def test_the_whole_crew_is_in_sight_on_a_small_screen(desk, count, has_reason):
    cells = desk.refresh(count)
    assert all(desk.grid.viewport().rect().contains(cell) for cell in cells)
    assert tile.answer_area(cells[0]).isValid() == has_reason
    assert desk.screen.window().size() == QSize(1280, 660) and not desk.screen.grab().isNull()


def test_tiles_never_shrink_past_reading_however_many_or_small_the_window():
    for count, room in ((2000, QSize(1260, 440)), (40, QSize(400, 200))):
        size = tile_size(count, room)
        assert size.width() >= tile.SMALLEST[0] and size.height() >= tile.SMALLEST[1]


def test_nothing_moves_for_an_alarm_nor_for_a_newcomer_while_the_pointer_is_aiming(desk, qtbot):
    before = desk.refresh(6)
    places = [button.geometry() for button in desk.screen.findChildren(QAbstractButton)]
    desk.seats[5].show(**DROWSY)
    desk.grid.setAttribute(Qt.WA_UnderMouse)
    qtbot.mouseClick(desk.grid.viewport(), Qt.LeftButton, pos=before[4].center())
    assert desk.refresh(7)[:6] == before
    assert [member.look.name for member in desk.grid.members] == [seat.about.name for seat in desk.seats]
    assert [button.geometry() for button in desk.screen.findChildren(QAbstractButton)] == places
    desk.clock.now += 10
    assert desk.grid.viewport().rect().contains(desk.refresh()[6])


def test_a_click_answers_only_for_the_wearer_on_that_tile_and_only_once_it_could_be_read(desk, qtbot):
    desk.refresh(3)
    for seat in desk.seats[:2]:
        seat.show(3, eyelids="caution")
    opened, button = [], tile.answer_area(desk.refresh()[1]).center()
    desk.screen.opened.connect(opened.append)
    assert desk.grid.members[1].look.spoken.startswith("Wearer 2. Asked:")
    qtbot.mouseClick(desk.grid.viewport(), Qt.LeftButton, pos=button)
    assert [bool(seat.machine.check) for seat in desk.seats] == [True, True, False]
    desk.clock.now += 1
    qtbot.mouseClick(desk.grid.viewport(), Qt.LeftButton, pos=button)
    desk.refresh()
    qtbot.mouseDClick(desk.grid.viewport(), Qt.LeftButton, pos=button)
    assert [bool(seat.machine.check) for seat in desk.seats] == [True, False, False] and not opened


def test_the_keyboard_goes_to_the_most_urgent_first_and_acts_on_them_alone(desk, qtbot):
    desk.refresh(100)
    desk.seats[7].show(3, eyelids="caution")
    desk.seats[90].show(**DROWSY)
    desk.seats[95].show(**DROWSY)
    desk.refresh()
    assert "2 drowsy" in desk.screen.summary.text() and "1 being asked" in desk.screen.summary.text()
    visited = []
    for _ in range(4):
        with qtbot.waitSignal(desk.screen.next_button.clicked):
            qtbot.keyClick(desk.grid, Qt.Key_G, Qt.AltModifier)
        visited.append(desk.grid.selected.station.number)
    assert visited == [91, 96, 8, 91]
    desk.screen.acknowledge_button.click()
    assert [bool(desk.seats[row].snapshot().unanswered) for row in (90, 95)] == [False, True]
    qtbot.keyClick(desk.grid, Qt.Key_Right)
    qtbot.keyClick(desk.grid, "w")
    assert desk.screen.who.text() == "Wearer 92:  ● No sign of drowsiness"


def test_sorting_by_name_keeps_the_chosen_wearer_and_puts_newcomers_last(desk):
    desk.refresh(3)
    for seat, name in zip(desk.seats, ("Zoe", "gate 10", "Gate 2"), strict=True):
        seat.about = About(name, name)
    desk.refresh()
    desk.screen.sort_button.click()
    desk.refresh(4)
    assert [member.look.name for member in desk.grid.members] == ["Gate 2", "gate 10", "Zoe", "Wearer 4"]
    assert desk.grid.selected.look.name == "Zoe" and desk.screen.who.text().startswith("Zoe")


def test_a_lesser_alarm_or_a_fresh_session_never_hides_a_wearer_who_is_nodding_off():
    old, new = Seat("Ana"), Seat("Ana")
    old.battery = 10
    old.show(5)
    station = Station(1, "Muse", "Ana", (new, old), True)

    def look():
        return member_at(station, {seat: seat.snapshot() for seat in station.sessions}).look

    assert look().headline == "Battery low"
    old.show(3, eyelids="caution")
    assert look().headline.startswith("Asked") and look().can_answer
    old.show(10, eyelids="caution")
    assert (look().headline, look().last_alarm) == ("Unresponsive", "Alarm since 02:00")


def test_a_dropout_that_is_over_leaves_the_tile_calm_but_a_doze_does_not(desk):
    desk.refresh(2)
    desk.seats[0].machine.tick(1.5, "The signal has dropped out.")
    desk.seats[1].show(**DROWSY)
    for seat in desk.seats:
        seat.show(7)
    desk.refresh()
    shown = [(member.look.headline, member.look.loud) for member in desk.grid.members]
    assert shown == [("No sign of drowsiness", False), ("Drowsy (over)", True)]
    assert desk.screen.acknowledge_button.isEnabled()


def test_only_the_tile_that_changes_is_painted_again(desk, qtbot, monkeypatch):
    painted = []
    monkeypatch.setattr(tile, "paint_tile", lambda _, __, member, *___: painted.append(member.look.name))
    desk.refresh(100)
    qtbot.waitUntil(lambda: "Wearer 100" in painted)
    QApplication.processEvents()
    painted.clear()
    for seat in desk.seats:
        seat.show(**(DROWSY if seat is desk.seats[41] else {}))
    desk.refresh()
    qtbot.waitUntil(lambda: "Wearer 42" in painted)
    assert len(painted) < 10


def test_a_followed_monitor_that_goes_silent_is_an_alarm_that_is_acknowledged_here(qtbot):
    there, screen = Elsewhere(), FollowScreen()
    qtbot.addWidget(screen)
    screen.refresh({there.wearer: there.run([1])})
    assert not screen.grid.selected.look.needs_a_look
    there.wearer.tick(6)
    screen.refresh({there.wearer: there.wearer.snapshot()})
    assert screen.who.text() == "Ann:  ⚠ Not monitoring" and "gone silent" in screen.why.text()
    screen.acknowledge_button.click()
    screen.refresh({there.wearer: there.wearer.snapshot()})
    assert screen.who.text() == "Ann:  ✕ Not monitoring" and screen.grid.selected.look.loud


def test_a_shift_from_naming_and_fit_to_the_report(window, qtbot, until, shape, monkeypatch):  # noqa: F811
    monkeypatch.setattr(supervising, "CONNECT_S", 3.0)
    worn, silent = FakeMuse(shape), FakeMuse(shape)
    roster.assign(silent.source_id, "Ben")
    roster.assign("a spare", "Cy")

    def choose(name):
        until(lambda: any(name in member.look.name for member in window.page.grid.members))
        window.page.grid.select([name in m.look.name for m in window.page.grid.members].index(True))

    with playing(worn, simulate_eeg(900, WearerState(loose=(2,))), speed=6):
        window.watch(Supervisor(Options(Settings({"session.baseline_s": 15}))))
        choose("Ben")
        until(lambda: window.page.who.text() == "Ben:  ⚠ Not monitoring")
        choose(worn.source_id)
        until(window.page.fit_button.isEnabled)
        assert window.page.why.text().startswith("AF8, right forehead")
        assert "1 on the roster not found" in window.page.summary.text()
        window.page.fit_button.click()
        window.page.name_button.click()
        dialog = window.findChild(RosterDialog)
        qtbot.keyClicks(dialog.focusWidget(), "<b>Ana")
        until(lambda: dialog.rows[-1].saved == "Cy")
        dialog.rows[-1].field.clear()
        dialog.save_button.click()
        choose("<b>Ana")
        until(lambda: [session.name for session in window.page.grid.selected.sessions] == ["<b>Ana"])
        window.page.details_button.click()
        assert window.dashboard.name.text() == "<b>Ana" and window.desk.banner.isVisible()
        window.dashboard.leave_button.click()
        assert window.page.grid.selected.look.name == "<b>Ana"
        choose("Ben")
        window.page.release_button.click()
        window.findChild(Question).yes_button.click()
        until(lambda: window.page.again_button.isEnabled() and not window.findChild(Question))
        window.page.end_button.click()
        assert isinstance(window.page, SupervisorScreen)
        window.findChild(Question).yes_button.click()
        until(lambda: isinstance(window.page, CrewSummaryScreen) and window.page.report)
    table, report = window.page.table, window.page.report
    outcomes = {table.item(row, 0).text(): table.item(row, 1).text() for row in range(table.rowCount())}
    assert set(outcomes) == {"<b>Ana", "Ben"} and outcomes["Ben"].startswith("Not monitored")
    assert "&lt;b&gt;Ana" in report.read_text() and stat.S_IMODE(report.stat().st_mode) == 0o600
    assert sorted(roster.read_roster().values()) == ["<b>Ana", "Ben"]
