"""The entry in the Start menu, Applications folder or Linux menu that opens the window with no terminal."""

import io
import os
import platform
import plistlib
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import platformdirs
from PIL import Image

from monitor import __version__
from monitor.atomic import replace_file
from monitor.errors import InputError
from monitor.paths import APP_ID, ICON, data_dir

_NAME = "Fatigue monitor"
_PURPOSE = "Fatigue screening from a Muse EEG headset"
# The values come through the environment, so PowerShell never reads a path as code.
_MAKE_SHORTCUT = (
    "$ErrorActionPreference = 'Stop'; "
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:LINK_Path); "
    "$link.TargetPath = $env:LINK_TargetPath; $link.Arguments = $env:LINK_Arguments; "
    "$link.IconLocation = $env:LINK_IconLocation; $link.Description = $env:LINK_Description; "
    "$link.WorkingDirectory = $env:LINK_WorkingDirectory; $link.Save()"
)


def launcher_path() -> Path:
    if sys.platform == "win32":
        roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
        return roaming / "Microsoft" / "Windows" / "Start Menu" / "Programs" / f"{_NAME}.lnk"
    if sys.platform == "darwin":
        return Path.home() / "Applications" / f"{_NAME}.app"
    return platformdirs.user_data_path() / "applications" / f"{APP_ID}.desktop"


def add_launcher() -> Path:
    """Points this user's launcher at the running install, replacing an earlier one."""
    # -P: a folder named `monitor` in the working directory must not be taken for the app.
    command = [sys.executable, "-P", "-m", "monitor", "--no-terminal"]
    write = {"win32": _write_shortcut, "darwin": _write_bundle}.get(sys.platform, _write_desktop_entry)
    write(launcher_path(), command)
    return launcher_path()


def remove_launcher() -> bool:
    """False if there was none."""
    found = [path for path in (launcher_path(), _shortcut_files()) if path.exists()]
    for path in found:
        try:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        except OSError as error:
            raise InputError(f"{path}: it cannot be removed ({error.strerror}). Delete it by hand.") from None
    return bool(found)


def _write_desktop_entry(path: Path, command: list[str]) -> None:
    # The format escapes twice: once inside an argument's quotes, and again for the whole value.
    quoted = ('"' + re.sub(r'["`$\\]', r"\\\g<0>", word).replace("%", "%%") + '"' for word in command)
    fields = {
        "Type": "Application",
        "Name": _NAME,
        "Comment": _PURPOSE,
        "Exec": " ".join(quoted),
        "Icon": str(ICON),
        "Terminal": "false",
        "Categories": "Utility;",
        "StartupWMClass": APP_ID,
    }
    lines = (f"{key}={value}".replace("\\", "\\\\").replace("\n", "\\n") for key, value in fields.items())
    replace_file(path, "\n".join(["[Desktop Entry]", *lines, ""]))


def _write_bundle(path: Path, command: list[str]) -> None:
    description = {
        "CFBundleName": _NAME,
        "CFBundleIdentifier": f"local.{APP_ID}",
        "CFBundlePackageType": "APPL",
        "CFBundleShortVersionString": __version__,
        "CFBundleExecutable": APP_ID,
        "CFBundleIconFile": "icon.icns",
        "LSArchitecturePriority": [platform.machine()],  # or Apple silicon runs a script through Rosetta
        "NSHighResolutionCapable": True,
        # macOS ends an app that uses Bluetooth without giving a reason.
        "NSBluetoothAlwaysUsageDescription": "To receive the EEG from your Muse headset.",
        "NSLocalNetworkUsageDescription": "To receive the EEG from your phone or another computer.",
    }
    contents = path / "Contents"
    replace_file(contents / "Info.plist", plistlib.dumps(description))
    replace_file(contents / "Resources" / "icon.icns", _icon_as("ICNS"))
    replace_file(contents / "MacOS" / APP_ID, f"#!/bin/sh\nexec {shlex.join(command)}\n")
    (contents / "MacOS" / APP_ID).chmod(0o700)


def _write_shortcut(path: Path, command: list[str]) -> None:
    # The pythonw.exe in uv's environments may open a console all the same. So the real one starts the app
    # with a hidden console, which muselsl and other child processes then share.
    real_python = Path(getattr(sys, "_base_executable", sys.executable))
    starter, icon = _shortcut_files() / "start.pyw", _shortcut_files() / "icon.ico"
    replace_file(
        starter,
        f"import subprocess\n\nsubprocess.run({command!r}, creationflags=subprocess.CREATE_NO_WINDOW)\n",
    )
    replace_file(icon, _icon_as("ICO"))
    link = {
        "Path": path,
        "TargetPath": real_python.with_name("pythonw.exe"),
        "Arguments": f'-I "{starter}"',
        "IconLocation": f"{icon},0",
        "Description": _PURPOSE,
        "WorkingDirectory": Path.home(),
    }
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(
            ["powershell", "-NoProfile", "-NonInteractive", "-Command", _MAKE_SHORTCUT],
            env=os.environ | {f"LINK_{name}": str(value) for name, value in link.items()},
            capture_output=True,
            errors="replace",
            check=True,
        )
    except (OSError, subprocess.CalledProcessError) as error:
        cause = (getattr(error, "stderr", "") or str(error)).strip().partition("\n")[0]
        raise InputError(
            f"{path}: PowerShell could not make the shortcut ({cause}). Right-click the desktop, choose "
            f'New > Shortcut, and enter: "{link["TargetPath"]}" {link["Arguments"]}'
        ) from None


def _shortcut_files() -> Path:
    return data_dir().absolute() / "launcher"


def _icon_as(image_format: str) -> bytes:
    content = io.BytesIO()
    with Image.open(ICON) as image:
        image.save(content, image_format)
    return content.getvalue()
