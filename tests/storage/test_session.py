import contextlib
import sqlite3
import zlib
from pathlib import PurePosixPath, PureWindowsPath

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor import InputError, read_recording
from monitor.alarm_event import AlarmEvent, CheckEvent, CheckStatus, Kind, Status
from monitor.recording import Chunk, Event, Gap
from monitor.storage.session_files import writable_sessions_folder
from monitor.storage.session_format import Control, address_of
from monitor.storage.session_reader import read_session_log
from monitor.storage.session_writer import SessionWriter
from monitor.storage.settings import Settings
from tests.helpers import reading, signed

META = {"rate_hz": 256, "started": "2026-01-05T08:00:00+01:00", "wearer": "Robert'); DROP TABLE meta;--"}
ALARM = AlarmEvent(2.0, Kind.FATIGUE, Status.RAISED)


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "odd ?name#%41.sqlite"
    signal = [Chunk(np.ones((256, 4))), Chunk(np.ones((256, 4)), gap_s=2)]
    SessionWriter(path).write(
        [META, *signal, reading(1), ALARM, Event(1.5, "tired"), Control(1, "recalibrate")]
    )
    return path


def test_everything_written_is_read_back(path):
    recording, log = read_recording(path), read_session_log(path)
    assert (recording.duration_s, recording.gaps) == (4, (Gap(1, 2),))
    assert [event.label for event in recording.events] == ["tired", "alarm:fatigue raised"]
    assert (log.meta, log.readings, log.alarms) == (META, [reading(1)], [ALARM])
    assert log.controls == [Control(1, "recalibrate")]


@given(
    st.lists(
        st.tuples(st.integers(1, 20_000), st.sampled_from([0, 0, 0.3]), st.floats()), min_size=1, max_size=4
    )
)
def test_samples_come_back_exactly(tmp_path_factory, pieces):
    path = tmp_path_factory.mktemp("session") / "s.sqlite"
    chunks = [Chunk(np.full((n, 4), value), gap_s, np.arange(n) + 1.7e9) for n, gap_s, value in pieces]
    SessionWriter(path).write([META, *chunks])
    recording = read_recording(path)
    np.testing.assert_array_equal(recording.load(), np.concatenate([chunk.samples for chunk in chunks]))
    stamps = [np.concatenate([c.timestamps for c in source]) for source in (chunks, recording.chunks())]
    np.testing.assert_array_equal(*stamps)
    assert [gap.duration_s for gap in recording.gaps] == [chunk.gap_s for chunk in chunks if chunk.gap_s]


def test_an_existing_file_is_never_overwritten(path):
    before = path.read_bytes()
    with pytest.raises(InputError, match="never overwritten"):
        SessionWriter(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("PRAGMA user_version = 99", "Update fatigue-monitor"),
        ("PRAGMA application_id = 0", "not a session"),
        (
            "DROP TABLE marks; CREATE VIEW marks AS WITH RECURSIVE r(n) AS "
            "(SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT n AS time_s, '' AS label FROM r",
            "marks is missing or altered",
        ),
        ("UPDATE samples SET count = 1e12", "outside the limits"),
        ("UPDATE samples SET gap_s = 1e300", "outside the limits"),
        (f"UPDATE samples SET microvolts = x'{zlib.compress(bytes(20_000_000)).hex()}'", "wrong length"),
        ("UPDATE samples SET microvolts = 'text'", "not a readable session"),
        ("UPDATE meta SET value = '0' WHERE key = 'rate_hz'", "outside the limits"),
        ("UPDATE readings SET state = 'asleep'", "asleep"),
    ],
    ids=lambda text: text[:30],
)
def test_damage_is_refused_by_name(path, damage, message):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(damage)
    with pytest.raises(InputError, match=message) as refusal:
        read_recording(path).load()
        read_session_log(path)
    assert path.name in str(refusal.value)


def test_corrupt_bytes_give_data_or_a_refusal(path):
    whole, random, refused = path.read_bytes(), np.random.default_rng(0), 0
    used = np.flatnonzero(np.frombuffer(whole, np.uint8))
    for _ in range(150):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[random.choice(used[16:], 3)] = random.integers(0, 256, 3)
        path.write_bytes(damaged.tobytes())
        try:
            assert read_recording(path).load().shape[1] == 4
            read_session_log(path)
        except InputError:
            refused += 1
    assert refused > 50


def test_signs_and_checks_are_read_back(tmp_path):
    entries = [
        signed(4.0, slowing="caution"),
        signed(5.0, None),
        CheckEvent(5.5, CheckStatus.ANSWERED, "why", 1.5, "key"),
    ]
    SessionWriter(tmp_path / "s").write([META, *entries])
    log = read_session_log(tmp_path / "s")
    assert (log.readings[0], log.checks) == (entries[0], entries[2:])
    assert log.readings[1].signs["forest"].level == "unavailable"


def test_tables_and_columns_that_a_file_lacks_or_adds_do_no_harm(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(
            "DROP TABLE notes; CREATE TABLE later (x); ALTER TABLE marks ADD COLUMN later TEXT;"
            "ALTER TABLE readings DROP COLUMN link_loss"
        )
    log = read_session_log(path)
    assert (log.notes, log.marks, log.readings) == ([], [Event(1.5, "tired")], [reading(1)])


@pytest.mark.parametrize(
    ("path", "address"),
    [
        (PureWindowsPath(r"\\ward\share\a b.sqlite"), "file:////ward/share/a%20b.sqlite?mode=ro"),
        (PureWindowsPath(r"C:\Zoë\#1.sqlite"), "file:///C:/Zo%C3%AB/%231.sqlite?mode=ro"),
        (PurePosixPath("/a?b"), "file:///a%3Fb?mode=ro"),
    ],
)
def test_an_address_never_names_a_host_because_sqlite_refuses_one(path, address):
    assert address_of(path, "ro") == address


def test_a_folder_that_denies_writing_is_refused_at_the_first_try(monkeypatch):
    """tempfile would go on trying other names on Windows."""
    tries = []

    def deny(path, *_, **__):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr("os.open", deny)
        with pytest.raises(InputError, match=r"not a writable folder \(Access is denied\)"):
            writable_sessions_folder(Settings())
    assert len(tries) == 1
