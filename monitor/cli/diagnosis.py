"""The checks behind `doctor`. Each returns what it found, or raises InputError with the remedy."""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable

from monitor.errors import InputError
from monitor.pipeline import Pipeline
from monitor.runtime import keep_awake
from monitor.runtime.options import Options
from monitor.runtime.plan import make_plan
from monitor.sources import bluetooth, discovery, liblsl
from monitor.sources.wearer import simulate_eeg
from monitor.storage.session_files import writable_sessions_folder
from monitor.storage.settings import load_settings, settings_path
from monitor.ui.display import window_problem

_SHIFT_BYTES = 500e6
_AUDIO_PROBE = "import sys; from monitor.ui.sound import audio_problem; sys.exit(audio_problem())"


def check_settings() -> str:
    load_settings()
    return str(settings_path()) if settings_path().exists() else f"defaults (no {settings_path()} yet)"


def check_scoring() -> str:
    model = make_plan(Options()).model
    signal, started = simulate_eeg(12), time.perf_counter()
    count = len(Pipeline(256, model).push(signal))
    each_s = (time.perf_counter() - started) / count
    if each_s > 1:
        raise InputError(f"A window takes {each_s:.1f} s, so some will be skipped. Use --hop 4.")
    return f"{model.identity}; {each_s * 1000:.0f} ms a window"


def check_storage() -> str:
    folder = writable_sessions_folder(load_settings())
    free = shutil.disk_usage(folder).free
    if free < _SHIFT_BYTES:
        raise InputError(f"Only {free / 1e6:.0f} MB are free in {folder}. Free some before a long session.")
    return f"{folder}, {free / 1e9:.0f} GB free"


def check_window() -> str:
    if problem := window_problem():
        raise InputError(problem)
    return "can open"


def check_sound() -> str:
    probe = subprocess.run(
        [sys.executable, "-c", _AUDIO_PROBE], capture_output=True, text=True, errors="replace"
    )
    if probe.returncode:
        raise InputError(probe.stderr.strip().rpartition("\n")[2])
    return "an output was found"


def check_awake() -> str:
    if warning := keep_awake.try_once():
        raise InputError(warning)
    return "sleep and the screen saver can be held off"


def check_lsl() -> str:
    version = liblsl.load().library_version()
    return f"liblsl {version // 100}.{version % 100}, settings from {liblsl.user_config()}"


def check_streams() -> str:
    streams = discovery.survey()
    found = "; ".join(f"{stream.label}: {state}" for stream, state in streams) or "No EEG stream was found"
    if all(state != "live" for _, state in streams):
        raise InputError(f"{found}. Switch the headset on and start its program, or use `live --bluetooth`.")
    return found


def check_bluetooth() -> str:
    return "; ".join(f"{headset.name} ({headset.address})" for headset in bluetooth.find_headsets())


# Name, check, and whether nothing can be monitored without it.
CHECKS: tuple[tuple[str, Callable[[], str], bool], ...] = (
    ("Settings", check_settings, True),
    ("Scoring", check_scoring, True),
    ("Sessions", check_storage, False),
    ("Window", check_window, False),
    ("Sound", check_sound, False),
    ("Awake", check_awake, False),
    ("LSL", check_lsl, False),
    ("Decoding", bluetooth.check_decoding, False),
    ("Streams", check_streams, False),
)
