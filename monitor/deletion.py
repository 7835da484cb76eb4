"""Deletes sessions, or all that the app keeps about one wearer. What will go can be listed first."""

import glob
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from monitor.atomic import PARTIAL_SUFFIX
from monitor.errors import InputError
from monitor.paths import cache_dir
from monitor.reports.crew import reports_folder, write_crew_report
from monitor.reports.page import sources_of
from monitor.reports.phrases import counted
from monitor.runtime.training_job import latest_job
from monitor.storage.claims import is_claimed
from monitor.storage.history import (
    describe_session,
    find_sessions,
    known_wearers,
    session_files,
    session_folders,
)
from monitor.storage.last_setup import forget_wearer
from monitor.storage.profiles import Profile
from monitor.storage.reaction_tests import results_path
from monitor.storage.roster import unassign
from monitor.storage.session_files import sessions_folder
from monitor.storage.settings import Settings
from monitor.storage.small_files import file_stem

# Features are cached under a digest of the signal, with no name. So all go, and are computed again if needed.
_FEATURE_CACHES = ("persistence-*", "paper/*")
_EXPORTS = (".edf", ".csv")


@dataclass(frozen=True)
class Deletion:
    sessions: tuple[Path, ...]
    copies: tuple[Path, ...]  # reports and exports of these sessions alone
    crew_reports: dict[Path, list[Path]]  # each with the other sessions that it tells of
    kept: tuple[Path, ...]  # they may be about the same person, but that is not certain
    wearer: str | None = None

    def describe(self) -> str:
        things = [counted(len(self.sessions), "session")]
        if self.copies:
            things.append(f"{counted(len(self.copies), 'file')} made from them (reports and exports)")
        if self.wearer:
            things.append("their profile, baselines, personal models, reaction tests and place on the roster")
        lines = [f"This deletes {'; '.join(things)}. It cannot be undone."]
        if self.crew_reports:
            lines.append(f"{counted(len(self.crew_reports), 'crew report')} will be rewritten without them.")
        return " ".join([*lines, self.leftovers()])

    def leftovers(self) -> str:
        names = ", ".join(map(str, self.kept[:3])) + (" and others" if self.kept[3:] else "")
        return "Copies saved elsewhere stay" + (f", and so do these files: {names}." if names else ".")

    def carry_out(self) -> None:
        """It goes on past a file that cannot be deleted, and then names it. Trying again is safe."""
        _check_unused(self.sessions, self.wearer)
        problems = _attempt(
            *(partial(_rewrite, report, others) for report, others in self.crew_reports.items()),
            *(partial(_remove, path) for path in self.copies),
        )
        if not problems:  # once a session has gone, nothing says whose its report is
            problems = _attempt(*(partial(_remove, path) for path in self.sessions))
        if self.wearer and not problems:
            problems = _forget(self.wearer)
        if problems:
            raise InputError(f"Not everything was deleted. {' '.join(problems[:3])}")


def session_deletion(paths: Iterable[Path], settings: Settings) -> Deletion:
    """Only session files are accepted, so that a slip cannot delete anything else."""
    sessions = tuple(dict.fromkeys(describe_session(path).path.resolve() for path in paths))
    _check_unused(sessions, None)
    copies, crew_reports = _reports_on(sessions, settings)
    exports = [copy for path in sessions for s in _EXPORTS if (copy := path.with_suffix(s)).is_file()]
    # In a folder of the user's choice, such a file could be the recording that the session was made from.
    ours = [path for path in exports if path.parent == sessions_folder(Settings()).resolve()]
    return Deletion(sessions, (*copies, *ours), crew_reports, tuple(p for p in exports if p not in ours))


def wearer_deletion(wearer: str, settings: Settings) -> Deletion:
    wearer, folders = wearer.strip(), session_folders(settings)
    _check_unused((), wearer)
    readable = find_sessions(*folders)[0]
    theirs = [session.path for session in readable if session.wearer == wearer]
    if wearer not in known_wearers(readable) and not _own_files(wearer):
        raise InputError(
            f"Nothing is kept for {wearer!r}. `fatigue-monitor history wearers` lists the names."
        )
    damaged = set(session_files(*folders)) - {session.path for session in readable}
    named_alike = sorted(path for path in damaged if file_stem(wearer) in path.stem.split("_"))
    deletion = session_deletion(theirs, settings)
    return replace(deletion, wearer=wearer, kept=(*named_alike, *deletion.kept))


def _check_unused(sessions: Iterable[Path], wearer: str | None) -> None:
    if wearer and is_claimed(wearer):
        raise InputError(f"{wearer} is being monitored now. End that session first.")
    for path in filter(is_claimed, sessions):
        raise InputError(f"{path} is still being recorded. End that session first.")


def _reports_on(sessions: Sequence[Path], settings: Settings) -> tuple[list[Path], dict[Path, list[Path]]]:
    folders = {reports_folder(), *session_folders(settings)}
    pages = {page for folder in folders for depth in ("", "*/") for page in folder.glob(f"{depth}*.html")}
    pages |= {page for folder in {path.parent for path in sessions} for page in folder.glob("*.html")}
    # A report lists its sessions where they were then. Their folder may have been moved since.
    moved = {path.name: path.resolve() for path in (*session_files(*session_folders(settings)), *sessions)}
    own, shared, going = [], {}, set(sessions)
    for page in sorted({page.resolve() for page in pages}):
        if (listed := sources_of(page)) is None:
            continue
        listed = listed or [page.with_suffix(".sqlite")]  # the first reports did not list them
        sources = [path if path.exists() else moved.get(path.name, path) for path in listed]
        others = [path for path in sources if path not in going and path.exists()]
        if going.isdisjoint(sources):
            continue
        if others:
            shared[page] = others
        else:
            own.append(page)
    return own, shared


def _rewrite(report: Path, others: list[Path]) -> None:
    try:
        write_crew_report(others, report)
    except InputError:
        _remove(report)


def _own_files(wearer: str) -> list[Path]:
    profile, results = Profile(wearer), results_path(wearer)
    unfinished = profile.path.parent.glob(f".{profile.path.stem}.*{PARTIAL_SUFFIX}")
    return [*profile.files, *unfinished, *[results] * results.exists()]


def _forget(wearer: str) -> list[str]:
    if job := latest_job(wearer):  # or it would save a model afterwards
        job.cancel()
        job.wait()
    caches = [path for pattern in _FEATURE_CACHES for path in cache_dir().glob(pattern)]
    return _attempt(
        *(partial(_remove, path) for path in (*caches, *_own_files(wearer))),
        partial(unassign, wearer),
        partial(forget_wearer, wearer),
        partial(_strike_from_log, wearer),
    )


def _strike_from_log(wearer: str) -> None:
    """In place, because the app may be appending to it."""
    log = cache_dir() / "launcher.log"
    name = re.compile(rf"(?<![^\W_])({re.escape(wearer)}|{re.escape(file_stem(wearer))})(?![^\W_])")
    if log.exists():
        lines = log.read_text(encoding="utf-8", errors="replace").splitlines(keepends=True)
        log.write_text("".join(line for line in lines if not name.search(line)), encoding="utf-8")


def _remove(path: Path) -> None:
    """With what a crash may have left of it."""
    unfinished = path.parent.glob(f".{glob.escape(path.name)}.*{PARTIAL_SUFFIX}")
    for file in (*unfinished, path, *(Path(f"{path}-{ending}") for ending in ("journal", "wal", "shm"))):
        file.unlink(missing_ok=True)


def _attempt(*steps: Callable[[], object]) -> list[str]:
    problems = []
    for step in steps:
        try:
            step()
        except OSError as error:
            remedy = "Close any program that has it open, check its permissions, and try again."
            problems.append(f"{error.filename}: {error.strerror}. {remedy}")
        except InputError as error:
            problems.append(str(error))
    return problems
