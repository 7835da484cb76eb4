import socket

import pytest

from monitor import parallel
from monitor.errors import InputError
from monitor.parallel import run_all, thread_count


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_in_order_with_progress_on_standard_error(jobs, capsys):
    assert run_all(abs, range(0, -30, -1), jobs=jobs, description="Counting") == list(range(30))
    out, err = capsys.readouterr()
    assert (out, err.splitlines()[-1], err.count("\n")) == ("", "Counting: 30/30", 10)


def test_zero_jobs_is_refused():
    with pytest.raises(InputError, match="--jobs"):
        run_all(abs, [1], jobs=0)


def test_a_scheduler_that_is_not_there(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "_CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            run_all(abs, [1], scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_threads_follow_jobs_and_stop_growing_on_a_large_machine(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(4), raising=False)
    assert [thread_count(jobs) for jobs in (3, -1, -2, -9)] == [3, 4, 3, 1]
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64))
    assert (thread_count(-1), thread_count(20)) == (8, 20)
