from dataclasses import replace

import pytest

from monitor.runtime.options import Options
from monitor.runtime.plan import make_plan


@pytest.fixture(scope="session")
def plan():
    return replace(make_plan(Options()), baseline_s=15, threads=1)
