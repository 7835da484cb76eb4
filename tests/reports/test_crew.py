import logging
import stat

from monitor.alarm_event import AlarmEvent, Kind, Note, Status
from monitor.reports.crew import report_shift, reports_folder, write_crew_report
from tests.storage.past_sessions import readings, write_session


def shift():
    alarm = AlarmEvent(61, Kind.DROWSY, Status.RAISED, reason="The eyes are shut.")
    nodding = (
        *readings(1, 60),
        *readings(61, 90, "drowsy", "the eyes are shut"),
        alarm,
        Note(70, "<i>sent home"),
    )
    return [
        write_session("Ana", *readings(1, 120)),
        write_session("<b>Zed $x$", *nodding, started="2026-01-05T22:10:00+01:00"),
        write_session("李雷", *readings(1, 100, "unknown", "no contact")),
    ]


def test_it_leads_with_the_worst_and_never_calls_an_unjudged_wearer_fine():
    report = write_crew_report(shift(), unheard=["Ben"])
    page = report.read_text()
    assert "Drowsy or unresponsive at times: 1 of 4 wearers" in page
    assert "Too little was judged: Ben, 李雷." in page and "The headset sent no signal." in page
    assert page.index("<td>&lt;b&gt;Zed") < page.index("<td>Ben") < page.index("<td>Ana")
    assert "22:11:01 (1:01)" in page and "&lt;i&gt;sent home" in page and "<b>" not in page
    assert stat.S_IMODE(report.stat().st_mode) == 0o600


def test_the_command_takes_a_folder_and_lists_what_it_cannot_read(cli, tmp_path):
    folder = shift()[0].parent
    (folder / "torn.sqlite").write_bytes(b"torn")
    status, out, _ = cli("report", folder)
    (report,) = folder.glob("crew_*.html")
    assert (status, out.strip()) == (0, str(report)) and "torn.sqlite" in report.read_text()
    status, _, error = cli("report", tmp_path)
    assert status == 2 and "holds no session" in error


def test_the_end_of_a_shift_writes_one_report_and_never_fails(caplog, tmp_path):
    caplog.set_level(logging.INFO, "monitor")
    sessions = shift()[:1]
    for _ in range(2):
        report_shift([*sessions, tmp_path / "deleted.sqlite"])
    assert caplog.messages == [f"Crew report: {path}" for path in reports_folder().iterdir()] != []
    sessions[0].write_bytes(b"torn")
    report_shift(sessions)
    assert caplog.messages[-1].startswith("There is no crew report.")
