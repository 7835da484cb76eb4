"""Runs a monitor in the terminal until it ends or is told to stop."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from monitor.console import commands
from monitor.console.json_lines import JsonLines
from monitor.console.table import TerminalView
from monitor.console.watched import Watched
from monitor.errands import LOG_LINES, background_log
from monitor.errors import InputError
from monitor.runtime.follower import NOBODY, Follower
from monitor.runtime.supervisor import Supervisor
from monitor.runtime.wearer_session import WearerSession

log = background_log(__name__)


def watch(subject: WearerSession | Supervisor | Follower, headless: bool) -> int:
    """The exit status."""
    many = not isinstance(subject, WearerSession)

    def runs() -> Sequence[Any]:
        return [subject] if isinstance(subject, WearerSession) else subject.runs

    def number_of(run: Watched) -> int | None:
        return next((n for n, other in enumerate(runs(), 1) if many and other is run), None)

    def warnings() -> Sequence[str]:
        return () if isinstance(subject, WearerSession) else subject.warnings

    view = JsonLines(many, number_of) if headless else TerminalView(warnings, number_of)
    if isinstance(subject, WearerSession):
        view.follow(subject)
    else:
        subject.on_join = view.follow
    if subject.options.load_model_path and not isinstance(subject, Follower) and subject.plan.load_model:
        log.info("Cognitive load: %s", subject.plan.load_model.trust)
    commands.listen(runs)
    done = subject.done
    with _stopped_by_signals(done) as interrupted:
        try:
            subject.start()
            view.show_until(done)
        finally:
            subject.close()
        view.show_until(done)  # what the last moments produced
    if isinstance(subject, Follower):
        if not (interrupted or subject.runs):
            raise InputError(NOBODY)
        return 0
    return _exit_status(runs(), bool(interrupted))


def _exit_status(runs: Sequence[WearerSession], interrupted: bool) -> int:
    failures = [run.failure for run in runs if run.failure]
    last = [run.snapshot() for run in runs]
    if failures and isinstance(failures[0], InputError):
        raise failures[0]
    if not interrupted and not any(snapshot.signal for snapshot in last):
        remedy = (
            runs[0].source.problem if runs else "No EEG stream was found. Start muselsl or BlueMuse first."
        )
        raise InputError(f"No signal arrived. {remedy}")
    if not interrupted and not failures and not any(len(snapshot.trend) for snapshot in last):
        log.warning("There was no reading: one takes four unbroken seconds of signal.")
    LOG_LINES.finish()
    return 1 if failures else 0


@contextmanager
def _stopped_by_signals(done: threading.Event) -> Iterator[list[int]]:
    received: list[int] = []

    def stop(number: int, _frame: object) -> None:
        received.append(number)
        threading.Thread(target=done.set).start()  # this thread may be inside the event's lock

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
