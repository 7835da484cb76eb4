import pytest
from numpy.testing import assert_allclose

from monitor.reading import COLUMNS, Reading, State
from monitor.recording import Chunk, Event
from monitor.recordings.formats import read_recording
from monitor.storage.session_writer import SessionWriter
from tests.recordings import builders as make

SAMPLES = make.noise(1024)


@pytest.fixture
def session(tmp_path):
    SessionWriter(tmp_path / "shift.sqlite").write(
        [
            {"rate_hz": 256, "started": "2025-03-01T22:30:00+01:00"},
            Chunk(SAMPLES[:512]),
            Chunk(SAMPLES[512:], gap_s=3.0),
            Event(1.0, "tired"),
            Reading(7.0, 0.25, State.OK, False, ("good", "fair", "good", "bad")),
        ]
    )
    return tmp_path / "shift.sqlite"


@pytest.mark.parametrize("name", ["shift.edf", "shift.csv"])
def test_a_session_with_its_gap_and_mark(cli, session, name):
    out = session.with_name(name)
    assert cli("export", session, out)[:2] == (0, "")
    back = read_recording(out)
    assert_allclose(back.load(), SAMPLES, atol=0.005)
    assert_allclose(make.gaps_of(back), [(2, 3)])
    assert back.events == (Event(1.0, "tired"),)
    assert cli("export", session, out)[0] == 2
    assert cli("export", session, out, "--overwrite")[0] == 0


def test_readings(cli, session):
    out = session.with_name("readings.csv")
    assert cli("export", session, out, "--readings")[0] == 0
    assert out.read_text().splitlines() == [",".join(COLUMNS), "7.0,0.25,ok,0,good,fair,good,bad"]


def test_only_sessions_have_readings(cli, tmp_path):
    path = make.save(tmp_path / "a.csv", make.muselsl(SAMPLES))
    status, _, err = cli("export", path, tmp_path / "b.csv", "--readings")
    assert status == 2
    assert "use `score`" in err
