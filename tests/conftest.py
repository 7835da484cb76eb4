import os
from pathlib import Path

import pytest
from hypothesis import settings

# Set before anything imports pylsl or Qt; child processes inherit both.
os.environ["LSLAPICFG"] = str(Path(__file__).parents[1] / "tools" / "lsl_api.cfg")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Settings, profiles, sessions and caches go to a fresh folder, never the user's."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("FATIGUE_MONITOR_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("FATIGUE_MONITOR_DATA")
    if not folder:
        pytest.skip("needs real recordings: set FATIGUE_MONITOR_DATA")
    return Path(folder)


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs the command in this process; gives its exit status, standard output and standard error."""
    from monitor.cli import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["fatigue-monitor", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code or 0, *capsys.readouterr())

    return run
