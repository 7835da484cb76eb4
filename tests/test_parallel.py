import socket

import pytest

from monitor import parallel
from monitor.errors import InputError
from monitor.parallel import run_all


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
