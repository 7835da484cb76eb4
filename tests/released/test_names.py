"""Programs written for a release keep working: its names, parameters, commands and flags are all there."""

import inspect
import json
import subprocess
import sys
import warnings
from importlib import import_module
from pathlib import Path

import pytest
import typer

from monitor.cli import build_app
from monitor.moved import MOVED

RELEASE = Path(__file__).parent / "c728af6"
NAMES = json.loads((RELEASE / "names.json").read_text())
EXTRAS = {"torch", "mne", "optuna", "igraph", "pyriemann"}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("module", sorted({place.partition(":")[0] for place in NAMES}))
def test_each_released_name_takes_its_released_parameters(module):
    try:
        found = import_module(module)
    except ModuleNotFoundError as error:
        if error.name not in EXTRAS:
            raise
        pytest.skip("needs the research extra")
    for place, released in NAMES.items():
        if place.startswith(f"{module}:"):
            value = getattr(found, place.partition(":")[2])
            assert callable(value)
            if released:
                _check_parameters(place, inspect.signature(value).parameters, released)


def _check_parameters(place, parameters, released):
    assert set(released) <= set(parameters), place
    by_position = [name for name, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    kept = [name for name in released if name in by_position]
    assert by_position[: len(kept)] == kept, place
    assert all(p.default is not p.empty for name, p in parameters.items() if name not in released), place


def test_each_released_command_has_its_flags():
    for words, flags in json.loads((RELEASE / "commands.json").read_text()).items():
        command = typer.main.get_command(build_app())
        for word in words.split():
            command = command.commands[word]
        assert set(flags) <= {flag for p in command.params for flag in (*p.opts, *p.secondary_opts)}, words


@pytest.mark.parametrize("old", [place for place in MOVED if ":" in place])
def test_an_old_name_is_the_new_object_and_warns(old):
    (old_module, old_name), (module, name) = old.split(":"), MOVED[old].split(":")
    with warnings.catch_warnings(action="ignore"):
        found = import_module(f"monitor.{old_module}")
    with pytest.warns(DeprecationWarning, match=f"is now monitor.{module}.{name}"):
        assert getattr(found, old_name) is getattr(import_module(f"monitor.{module}"), name)


def test_a_script_with_old_imports_runs_and_is_told_the_new_ones():
    script = (
        "from monitor.training.paper.effort import Effort\n"
        "from monitor.runtime import settings\n"
        "from monitor.recordings.recording import *\n"
        "print(settings.Settings()['alarms.repeat_s'], Gap(1, 2).duration_s)"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ran.stdout == "30.0 2\n"
    assert "is now monitor.evaluation.paper.effort.Effort" in ran.stderr
