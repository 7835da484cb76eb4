"""Asks where to export a session, and exports it off the Qt thread."""

from collections.abc import Callable
from pathlib import Path

from PyQt5.QtWidgets import QFileDialog, QWidget

from monitor.errors import InputError
from monitor.ui.tasks import Task


def ask_to_export(parent: QWidget, session: Path, task: Task, say: Callable[[str], object]) -> None:
    name, kind = QFileDialog.getSaveFileName(
        parent, "Export", str(session.with_suffix("")), "EDF+ (*.edf);;CSV (*.csv)"
    )
    if name:
        suffix = "" if name.lower().endswith((".edf", ".csv")) else ".csv" if "CSV" in kind else ".edf"
        target = Path(name + suffix)
        say("Exporting…")
        # The dialog has asked about replacing the name as it was typed, and about no other.
        task.run(lambda: _export(session, target, overwrite=not suffix), lambda _: say(f"Saved as {target}."))


def _export(session: Path, target: Path, overwrite: bool) -> None:
    from monitor.recordings.export import export_recording
    from monitor.recordings.formats import read_recording

    if target.exists() and not overwrite:
        raise InputError(f"{target} already exists. To replace it, choose it by its full name.")
    export_recording(read_recording(session), target, overwrite=overwrite)
