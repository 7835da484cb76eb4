"""Runs a monitor in the terminal until it ends or is told to stop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from monitor.console import commands
from monitor.console.json_lines import JsonLines
from monitor.console.table import TerminalView
from monitor.errands import LOG_LINES, background_log
from monitor.errors import InputError
from monitor.runtime.supervisor import Supervisor
from monitor.runtime.wearer_session import WearerSession

log = background_log(__name__)


def watch(subject: WearerSession | Supervisor, headless: bool) -> int:
    """The exit status."""
    many = isinstance(subject, Supervisor)
    view = JsonLines(many) if headless else TerminalView(lambda: getattr(subject, "warnings", ()))
    done = subject.done
    if subject.options.load_model_path and subject.plan.load_model:
        log.info("Cognitive load: %s", subject.plan.load_model.trust)
    if isinstance(subject, Supervisor):
        subject.on_join = view.follow
        commands.listen(lambda: subject.runs)
    else:
        view.follow(subject)
        commands.listen(lambda: [subject])
    with _stopped_by_signals(done) as interrupted:
        try:
            subject.start()
            view.show_until(done)
        finally:
            subject.close()
        view.show_until(done)  # what the last moments produced
    runs = subject.runs if isinstance(subject, Supervisor) else [subject]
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
