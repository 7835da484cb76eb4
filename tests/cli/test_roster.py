import json

from monitor.reading import Reading
from monitor.reports.crew import reports_folder
from monitor.runtime.supervisor import Supervisor
from monitor.sources.wearer import simulate_eeg
from monitor.storage.roster import roster_path
from tests.helpers import json_lines
from tests.runtime.test_supervisor import shape  # noqa: F401
from tools.fake_muse import FakeMuse, playing


def test_a_wearer_has_one_headset_and_a_headset_one_wearer(cli):
    assert "empty" in cli("roster")[2]
    for name, headset in (("Ana", "one"), ("Ben", "two"), ("Ana", "three")):
        assert cli("roster", "add", name, headset)[0] == 0
    assert "in place of Ben" in cli("roster", "add", "Cy Young", "two")[2]
    assert cli("roster")[1] == "Ana       three\nCy Young  two\n"
    assert cli("roster", "remove", "Ana")[0] == 0
    assert json.loads(cli("roster", "--json")[1]) == [{"headset": "two", "wearer": "Cy Young"}]


def test_bad_input_is_explained_and_loses_nothing(cli):
    cli("roster", "add", "Ana", "one")
    for arguments, words in (
        (("remove", "Ben"), "not on the roster"),
        (("add", " ", "two"), "name cannot be used"),
        (("add", "Ben", ""), "no headset's name"),
    ):
        status, _, error = cli("roster", *arguments)
        assert status == 2 and words in error
    newer = roster_path().read_text().replace('"version": 1', '"version": 2')
    roster_path().write_text(newer)
    status, _, error = cli("roster", "add", "Ben", "two")
    assert status == 2 and "roster.json" in error and roster_path().read_text() == newer


def test_a_shift_without_a_window_goes_by_the_roster_and_ends_in_a_report(cli, shape, monkeypatch):  # noqa: F811
    def start_and_stop_after_a_reading(supervisor):
        follow, supervisor.on_join = supervisor.on_join, lambda run: (follow(run), run.subscribe(stop))

        def stop(item):
            if isinstance(item, Reading):
                supervisor.done.set()

        start(supervisor)

    muse, start = FakeMuse(shape), Supervisor.start
    monkeypatch.setattr(Supervisor, "start", start_and_stop_after_a_reading)
    cli("roster", "add", "Ana", muse.source_id)
    with playing(muse, simulate_eeg(300), speed=4):
        status, out, _ = cli("live", "--all", "--headless")
    assert (status, {line["name"] for line in json_lines(out, "reading")}) == (0, {"Ana"})
    assert ["<td>Ana" in report.read_text() for report in reports_folder().iterdir()] == [True]
