import io
import json
import re

import pytest

from monitor.alarm_event import AlarmEvent, Kind, Status
from tests.storage.past_sessions import readings, write_session


@pytest.fixture
def sessions():
    drowsy = *readings(4, 30), *readings(31, 40, "drowsy"), AlarmEvent(35, Kind.DROWSY, Status.RAISED)
    return (
        write_session("Ann", *drowsy),
        write_session("Ann", *readings(4, 40, "unknown"), started="2026-01-06T22:00:00+01:00"),
        write_session("Bo\x1b[2J", *readings(4, 40), started="2026-01-07T22:00:00+01:00"),
    )


def cells(out):
    return [re.split(r"  +", line) for line in out.splitlines()[1:]]


def test_sessions_are_listed_with_what_was_not_judged(cli, sessions):
    out = cli("history")[1]
    first, second, _ = cells(out)
    assert first[:5] == ["Mon 05 Jan 2026 22:00", "Ann", "40 s", "100%", "1"]
    assert first[-2:] == ["Drowsy for 10 s", str(sessions[0])]
    assert second[3:5] == ["0%", "not judged"] and "\x1b" not in out


def test_the_trend_and_json_follow_the_filters(cli, sessions):
    assert cells(cli("history", "--trend", "--wearer", "Ann")[1]) == [
        ["Mon 05 Jan 2026", "40 s", "100%", "0 s", "10 s", "1"],
        ["Tue 06 Jan 2026", "40 s", "0%", "–", "–", "not judged"],
    ]
    row = json.loads(cli("history", "--json", "--wearer", "Ann", "--since", "2026-01-06")[1])
    assert (row["path"], row["judged_s"], row["duration_s"]) == (str(sessions[1]), 0, 40)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("typed", "deleted"), [("\n", False), ("n\n", False), ("y\n", True)])
def test_deleting_asks_first(cli, sessions, monkeypatch, typed, deleted):
    monkeypatch.setattr("sys.stdin", Terminal(typed))
    status = cli("history", "delete", "--wearer", "Ann")[0]
    assert [path.exists() for path in sessions] == [not deleted, not deleted, True]
    assert (status == 0, "Ann" in cli("history", "wearers")[1]) == (deleted, not deleted)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["delete", "--wearer", "Ann"], "Pass --yes"),
        (["delete", "--wearer", "ann", "--yes"], "history wearers"),
        (["delete", "--wearer", "", "--yes"], "history wearers"),
        (["delete", "--yes"], "Say what to delete"),
        (["delete", __file__ + ".missing", "--yes"], "not a readable session"),
        (["--since", "2026-01-06", "delete", "--wearer", "Ann", "--yes"], "Options go after"),
        (["--wearer", "Cy"], "history wearers"),
    ],
)
def test_a_slip_deletes_nothing(cli, sessions, monkeypatch, arguments, remedy):
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
    status, _, error = cli("history", *arguments)
    assert status == 2 and remedy in error
    assert all(path.exists() for path in sessions)
