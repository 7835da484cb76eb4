"""A real Dask scheduler and two worker processes, on this machine's loopback only."""

from contextlib import contextmanager

import pytest


def _listening_hosts(cluster):
    import psutil  # Dask brings it

    processes = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]
    return {
        link.laddr.ip
        for process in processes
        for link in process.net_connections()
        if link.status == "LISTEN"
    }


@contextmanager
def loopback_cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        assert _listening_hosts(cluster) == {"127.0.0.1"}
        yield cluster.scheduler_address
