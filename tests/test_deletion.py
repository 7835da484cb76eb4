import shutil
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest

from monitor.deletion import session_deletion, wearer_deletion
from monitor.errors import InputError
from monitor.model.fatigue_model import read_fatigue_model, save_model
from monitor.paths import cache_dir
from monitor.reaction import ReactionResult
from monitor.reports.crew import write_crew_report
from monitor.reports.page import Page, sources_of
from monitor.runtime.personal_training import candidate_path
from monitor.storage.claims import Claim
from monitor.storage.last_setup import LSL, Setup, last_setup, remember_setup
from monitor.storage.profiles import open_profile
from monitor.storage.reaction_tests import add_result
from monitor.storage.roster import assign, read_roster
from monitor.storage.settings import Settings
from monitor.training.persistence_cache import cached_meter
from tests.storage.past_sessions import RELEASED, readings, write_session


def report_beside(session):
    Page("Session report", [session]).write(session.with_suffix(".html"))
    return session.with_suffix(".html")


def enrol(name, folder):
    """Gives them one of everything."""
    session = write_session(name, *readings(4, 9), path=folder / f"{name.encode().hex()}.sqlite")
    report_beside(session)
    session.with_suffix(".edf").write_text(name)
    Path(f"{session}-wal").touch()
    add_result(name, ReactionResult(datetime.now().astimezone(), (250,), 0))
    profile = open_profile(name)
    save_model(read_fatigue_model(None), candidate_path(profile))
    profile.adopt_model(candidate_path(profile))
    assign(f"headset of {name}", name)
    return session


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_deleting_a_wearer_leaves_exactly_what_the_others_had(home):
    folder, log = home / "data" / "sessions", cache_dir() / "launcher.log"
    for name in ("Zoe B", "zoe", "Zoe!", "Zoella"):
        enrol(name, folder)
    (folder / "notes.html").write_text("about Zoe")
    log.parent.mkdir()
    log.write_text("Drowsy: Zoella\n")
    before = contents(home)
    enrol("Zoe", folder)
    log.write_text("Drowsy: Zoella\nDrowsy: Zoe\nSaved 2026_Zoe.sqlite\n")
    remember_setup(Setup("Zoe", LSL, "Muse", "Muse"))
    with cached_meter():
        pass  # opening it makes the file
    assert list(cache_dir().glob("persistence*"))
    wearer_deletion("Zoe", Settings()).carry_out()
    after = contents(home)
    assert last_setup() == Setup() and b"Zoe" not in after.pop(home / "config" / "last_setup.json")
    assert after == before


def test_a_crew_report_is_rewritten_without_them_and_goes_with_its_last_wearer(home):
    ann, bo = (write_session(name, *readings(4, 9)) for name in ("Ann Lee", "Bo"))
    report = write_crew_report([ann, bo])
    wearer_deletion("Ann Lee", Settings()).carry_out()
    assert sources_of(report) == [bo] and "Ann Lee" not in report.read_text(encoding="utf-8")
    session_deletion([bo], Settings()).carry_out()
    assert not contents(home)


def test_reports_are_found_in_a_moved_folder_and_from_the_first_release(tmp_path):
    (tmp_path / "was").mkdir()
    old = shutil.copy(RELEASED, tmp_path / "was" / "old.sqlite")
    Page("Session report: Wearer 1").write(old.with_suffix(".html"))
    new = write_session("Wearer 1", path=tmp_path / "was" / "new.sqlite")
    report_beside(new).rename(new.with_name("renamed.html"))
    folder = (tmp_path / "was").rename(tmp_path / "is")
    wearer_deletion("Wearer 1", Settings({"session.folder": str(folder)})).carry_out()
    assert not contents(folder)


def test_what_may_not_be_theirs_is_named_and_kept(tmp_path):
    session = write_session("Ann", path=tmp_path / "night.sqlite")
    doubtful = tmp_path / "2026-01-05_220000_Ann.sqlite", session.with_suffix(".csv")
    for path in doubtful:
        path.write_text("not a session")
    deletion = wearer_deletion("Ann", Settings({"session.folder": str(tmp_path)}))
    deletion.carry_out()
    assert set(contents(tmp_path)) == set(doubtful)
    assert all(str(path) in deletion.describe() for path in doubtful)


def test_nothing_in_use_is_deleted_even_if_it_came_into_use_after_the_question():
    session = write_session("Ann")
    planned = wearer_deletion("Ann", Settings()), session_deletion([session], Settings())
    with closing(Claim(session, "Ann")):
        for deletion in planned:
            with pytest.raises(InputError, match="End that session first"):
                deletion.carry_out()
    assert session.exists()


def test_a_file_that_cannot_be_deleted_is_named_and_trying_again_finishes(home, monkeypatch):
    enrol("Ann", home / "data" / "sessions")
    unlink = Path.unlink

    def refuse_reports(path, **options):
        if path.suffix == ".html":
            raise PermissionError(13, "Permission denied", str(path))
        unlink(path, **options)

    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"html: Permission denied"):
        patch.setattr(Path, "unlink", refuse_reports)
        wearer_deletion("Ann", Settings()).carry_out()
    wearer_deletion("Ann", Settings()).carry_out()
    assert [path.name for path in contents(home)] == ["roster.json"] and not read_roster()


def test_a_wearer_with_a_damaged_profile_can_be_deleted(home):
    profile = open_profile("Ann")
    profile.save()
    profile.path.write_text("{")
    wearer_deletion("Ann", Settings()).carry_out()
    assert not contents(home)
