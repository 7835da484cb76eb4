"""Trains a personal model in a process of its own, which takes one core and only the time that is spare."""

import json
import os
import re
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from monitor.errors import InputError

_NICENESS = 19
_PROGRESS = re.compile(r"(.+): (\d+)/(\d+)")
_PROBLEM = "Problem: "
_ONE_CORE = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_jobs: dict[str, "TrainingJob"] = {}  # by wearer, so that a job outlives the dialog that started it


class TrainingJob:
    """Its result is the wearer's `last_trial`. It ends with the app, and the features so far stay cached."""

    def __init__(self, wearer: str, files: Sequence[Path], labels: int) -> None:
        self.step, self.done, self.total = "Extracting features", 0, 0
        self.problem = ""
        self._cancelled = False
        search_path = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        idle = getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) | getattr(subprocess, "CREATE_NO_WINDOW", 0)
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-X", "utf8", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=os.environ | _ONE_CORE | {"PYTHONPATH": os.pathsep.join(search_path)},
                creationflags=idle,
                encoding="utf-8",
                errors="replace",
            )
        except OSError as error:
            raise InputError(
                f"Training cannot start: {error}. Close other programs, and try again."
            ) from error
        order = json.dumps(
            {
                "wearer": wearer,
                "files": [str(file) for file in files],
                "labels": labels,
                "niceness": _NICENESS,
            }
        )
        self._follower = threading.Thread(target=self._follow, args=(order,), name="training", daemon=True)
        self._follower.start()

    @property
    def running(self) -> bool:
        return self._follower.is_alive()

    @property
    def pid(self) -> int:
        return self._process.pid

    def cancel(self) -> None:
        self._cancelled = True
        self._process.kill()

    def wait(self) -> None:
        self._follower.join()

    def _follow(self, order: str) -> None:
        last = ""
        with suppress(OSError), self._process as process:  # a child that has died takes no order
            print(order, file=process.stdin, flush=True)
            for line in process.stdout or ():
                last = line.strip() or last
                if progress := _PROGRESS.fullmatch(last):
                    self.step, self.done, self.total = progress[1], int(progress[2]), int(progress[3])
        if (status := self._process.wait()) and not self._cancelled:
            unexpected = f"Training stopped (status {status}; {last[:200]}). Try again: no work is lost."
            self.problem = last.removeprefix(_PROBLEM) if last.startswith(_PROBLEM) else unexpected


def start_training(wearer: str, files: Sequence[Path], labels: int) -> TrainingJob:
    """The wearer's running job, or a new one on these session files, which hold that many labels."""
    if wearer not in _jobs or not _jobs[wearer].running:
        _jobs[wearer] = TrainingJob(wearer, files, labels)
    return _jobs[wearer]


def latest_job(wearer: str) -> TrainingJob | None:
    return _jobs.get(wearer)


def _work() -> None:
    order = json.loads(sys.stdin.readline())
    if sys.platform != "win32":
        os.nice(order["niceness"])
    threading.Thread(target=_end_with_the_app, daemon=True).start()
    # Imported only now: loading it takes seconds, which must already be at the lowest priority.
    from monitor.runtime.personal_training import train_candidate

    try:
        train_candidate(order["wearer"], [Path(file) for file in order["files"]], order["labels"])
    except InputError as error:
        sys.exit(f"{_PROBLEM}{error}")


def _end_with_the_app() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the app's end of the pipe closes, however it ended
    os._exit(1)


if __name__ == "__main__":
    _work()
