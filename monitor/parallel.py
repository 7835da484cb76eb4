"""Runs one function over many items: on this machine's cores, or on a Dask cluster."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from monitor.errors import InputError
from monitor.libraries import install_command

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_TIMEOUT_S = 10
_MOST_THREADS = 8  # more would only wait for the one that reads and filters


def core_count(jobs: int) -> int:
    """How many cores `--jobs` asks for."""
    from joblib import effective_n_jobs

    return effective_n_jobs(_checked(jobs))


def thread_count(jobs: int) -> int:
    """As `core_count`, for threads that one thread must keep supplied. It does without importing joblib."""
    if _checked(jobs) > 0:
        return jobs
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores + 1 + jobs, _MOST_THREADS))


def _checked(jobs: int) -> int:
    if jobs == 0:
        raise InputError("--jobs cannot be 0. Give a number of cores, or -1 for all of them.")
    return jobs


def run_all(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    jobs: int = -1,
    scheduler: str | None = None,
    description: str = "",
) -> list[Result]:
    """`function(item)` for every item, in order, with progress on standard error."""
    return list(run_each(function, items, jobs=jobs, scheduler=scheduler, description=description))


def run_each(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    jobs: int = -1,
    scheduler: str | None = None,
    description: str = "",
) -> Iterator[Result]:
    """As `run_all`, but gives each result as soon as those before it are done."""
    items = list(items)
    if not items:
        return iter(())
    if scheduler:
        results = _on_cluster(function, items, scheduler)
    else:
        from joblib import Parallel, delayed

        pool = Parallel(n_jobs=min(core_count(jobs), len(items)), return_as="generator")
        results = pool(delayed(function)(item) for item in items)
    return _with_progress(results, len(items), description) if description else results


def _on_cluster(function: Callable[[Item], Result], items: Sequence[Item], address: str) -> Iterator[Result]:
    with _connect(address) as client:
        # Wrapped, so that Dask does not take a tuple or dataclass apart to look for tasks in it.
        futures = [client.submit(_Call(function, item), pure=False) for item in items]
        while futures:
            yield futures.pop(0).result()


class _Call:
    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        self._function, self._item = function, item

    def __call__(self) -> Any:
        return self._function(self._item)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            f"--scheduler needs Dask. In the checkout, run: {install_command('cluster')}"
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, "
            "and give the address it prints, such as tcp://127.0.0.1:8786."
        ) from error
    try:
        client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT_S)
    except TimeoutError as error:
        client.close()
        raise InputError(f"The scheduler has no workers. Start some with `dask worker {address}`.") from error
    return client


def _with_progress(results: Iterator[Result], total: int, description: str) -> Iterator[Result]:
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

        columns = (
            TextColumn("{task.description}", markup=False),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
        )
        with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as progress:
            yield from progress.track(results, total=total, description=description)
        return
    for done, result in enumerate(results, 1):
        if done * 10 // total > (done - 1) * 10 // total:  # a log gets ten lines at most
            print(f"{description}: {done}/{total}", file=sys.stderr)
        yield result
