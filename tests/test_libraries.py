"""Installs that lack PyQt5 (ARM Linux), ripser (the newest Python) and what excludes.txt leaves out."""

import os
import subprocess
import sys

import pytest

from monitor.libraries import install_command

ABSENT = ("PyQt5", "ripser", "Cython", "persim", "seaborn")


@pytest.fixture
def lean(tmp_path):
    """Runs the command in a Python that, like its children, cannot find those libraries."""
    (tmp_path / "sitecustomize.py").write_text(f"import sys\nsys.modules.update(dict.fromkeys({ABSENT}))\n")
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))

    def run(*arguments):
        command = [sys.executable, "-m", "monitor", *map(str, arguments)]
        return subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)

    return run


def test_what_needs_neither_works_and_the_rest_says_what_to_install(lean, tmp_path):
    session = tmp_path / "demo.sqlite"
    demo = lean("demo", "--speed", "max", "--duration", 12, "--session", session)
    assert (demo.returncode, "Going on in the terminal" in demo.stderr) == (0, True), demo.stderr
    assert lean("report", session, "--out", tmp_path / "report.html").returncode == 0
    window = lean()
    assert (window.returncode, "is not installed" in window.stderr) == (2, True)
    ripser = lean("score", session, "--backend", "ripser")
    assert (ripser.returncode, "pip install ripser" in ripser.stderr) == (2, True), ripser.stderr


def test_the_install_command_fits_the_installer(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    assert install_command("cluster") == 'pip install -c constraints.txt ".[cluster]"'
    (tmp_path / "uv-receipt.toml").touch()
    assert install_command("cluster").startswith("uv tool install")
