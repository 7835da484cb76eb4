"""Windows and macOS are stood in for: `sys.platform` says so, and `powershell` is a script."""

import configparser
import json
import os
import plistlib
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from PIL import Image

from monitor.errors import InputError
from monitor.ui import launchers
from tests.helpers import wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would touch the real menu")
ARGUMENTS = ["-P", "-m", "monitor", "--no-terminal"]


def script(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!{sys.executable}\nimport json, os, pathlib, sys\n{body}\n")
    path.chmod(0o700)
    return path


@pytest.fixture(autouse=True)
def user(tmp_path, monkeypatch):
    for name in ("HOME", "APPDATA", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "user"))
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Pretends to be a system whose Python, in an awkward folder, only notes its arguments."""

    def be(system):
        note = tmp_path / "arguments.json"
        python = script(
            tmp_path / 'Zoë\'s "$HOME" `x` \\ ;' / "python",
            f"pathlib.Path({str(note)!r}).write_text(json.dumps(sys.argv[1:]))",
        )
        base = str(tmp_path / "base" / "python.exe")
        fake = SimpleNamespace(platform=system, executable=str(python), _base_executable=base)
        monkeypatch.setattr(launchers, "sys", fake)
        return python, note

    return be


def test_the_command_adds_and_removes_a_menu_entry(cli):
    status, out, _ = cli("launcher")
    menu = configparser.ConfigParser(interpolation=None)
    menu.read(out.removeprefix("Added ").strip())
    assert (status, menu["Desktop Entry"]["Terminal"]) == (0, "false")
    assert Image.open(menu["Desktop Entry"]["Icon"]).size == (512, 512)
    assert "Removed" in cli("launcher", "--remove")[1]
    assert "no launcher" in cli("launcher", "--remove")[1]


@pytest.mark.skipif(not shutil.which("gio"), reason="needs GLib's gio")
def test_a_linux_desktop_starts_the_entry(stand_in):
    _, note = stand_in("linux")
    subprocess.run(["gio", "launch", launchers.add_launcher()], check=True)
    wait_for(lambda: note.exists() and note.read_text())
    assert json.loads(note.read_text()) == ARGUMENTS


def test_the_mac_bundle_starts_the_app_and_may_use_bluetooth(stand_in):
    _, note = stand_in("darwin")
    contents = launchers.add_launcher() / "Contents"
    description = plistlib.loads((contents / "Info.plist").read_bytes())
    subprocess.run([contents / "MacOS" / description["CFBundleExecutable"]], check=True)
    assert json.loads(note.read_text()) == ARGUMENTS
    assert Image.open(contents / "Resources" / description["CFBundleIconFile"]).format == "ICNS"
    assert "Muse" in description["NSBluetoothAlwaysUsageDescription"]
    assert launchers.remove_launcher() and not contents.parent.exists()


def test_the_windows_shortcut_starts_the_app_with_no_console(stand_in, tmp_path, monkeypatch):
    python, _ = stand_in("win32")
    script(
        tmp_path / "bin" / "powershell",
        "used = {name: value for name, value in os.environ.items() if f'$env:{name}' in sys.argv[-1]}\n"
        "pathlib.Path(used['LINK_Path']).write_text(json.dumps(used))",
    )
    path = launchers.add_launcher()
    link = json.loads(path.read_text())
    assert path.match("Start Menu/Programs/*.lnk")
    assert Path(link["LINK_TargetPath"]) == tmp_path / "base" / "pythonw.exe"
    assert {(16, 16), (256, 256)} <= Image.open(link["LINK_IconLocation"].removesuffix(",0")).info["sizes"]

    started, starter = [], link["LINK_Arguments"].split('"')[1]
    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 0x08000000, raising=False)
    monkeypatch.setattr(subprocess, "run", lambda command, **how: started.append((command, how)))
    runpy.run_path(starter)
    assert started == [([str(python), *ARGUMENTS], {"creationflags": 0x08000000})]
    assert launchers.remove_launcher() and not path.exists() and not Path(starter).exists()


def test_if_powershell_refuses_the_message_says_what_to_enter(stand_in, tmp_path):
    stand_in("win32")
    script(tmp_path / "bin" / "powershell", "sys.exit('Blocked by policy')")
    with pytest.raises(InputError, match=r"Blocked by policy.*New > Shortcut.*pythonw\.exe.*start\.pyw"):
        launchers.add_launcher()
