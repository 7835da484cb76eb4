"""A Muse over Bluetooth, through muselsl run as a supervised child process."""

import os
import re
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from monitor.errands import background_log
from monitor.errors import InputError
from monitor.recording import Chunk
from monitor.sources import liblsl
from monitor.sources.lsl import LslSource
from monitor.sources.source import LINK_REMEDY, SourceKind, Step
from monitor.sources.stream_clock import StreamClock

log = background_log(__name__)

MUSELSL = (sys.executable, "-u", "-m", "monitor.sources.muselsl_child")
# The default back end uses bluetoothctl where it finds it, which hides every cause of failure.
_BACKEND = ("--backend", "bleak")
_SCAN_TIMEOUT_S = 60
_FOUND = re.compile(r"Found device (.+), MAC Address (\S+)")
_CANNOT_DECODE = (
    "muselsl cannot decode the headset's packets, so the installation is at fault, not the headset. "
    'Install the app again, or run `pip install "muselsl>=2.5.3" "bitstring<5"` in its environment.'
)
_NO_SAMPLES = f"The headset is connected but sends nothing. {LINK_REMEDY}"
# muselsl's words, and ours. Waiting does not help with these.
_LASTING_FAILURES = (
    (r"cannot decode", _CANNOT_DECODE),
    (
        r"ModuleNotFoundError|ImportError",
        "muselsl, or a library that it needs, cannot be loaded. Install the app again.",
    ),
    (
        r"permission|not ?authori[sz]ed|access ?denied|not permitted|denied",
        "This app may not use Bluetooth. Allow it in the system's privacy settings; "
        "on Linux, add your user to the `bluetooth` group and log in again.",
    ),
    (
        r"turned off|powered|not ?ready|rfkill|radio is off",
        "Bluetooth is switched off. Switch it on in the system's settings.",
    ),
    (
        r"no bluetooth|adapter|not ?available|org\.bluez was not|serviceunknown|dbus.*(FileNotFound|Refused)",
        "No Bluetooth adapter was found. Plug one in or switch it on; on Linux, install and start `bluez`.",
    ),
)
_FAILURES = (
    *_LASTING_FAILURES,
    (
        r"no muses found|not found|failed to connect",
        "No headset answered. Switch the Muse on, bring it near, and close any phone app that is using it.",
    ),
    (r"disconnected", f"The headset dropped the connection. {LINK_REMEDY}"),
)
_STEPS: tuple[tuple[str, Step, str], ...] = (
    ("Searching for Muses", "searching", "Looking for the headset over Bluetooth…"),
    ("Connecting to", "connecting", "Connecting to the headset…"),
)


@dataclass(frozen=True)
class Headset:
    name: str
    address: str


def explain(output: str) -> str:
    """muselsl's last words, in plain ones."""
    # A traceback's indented source lines mention adapters whatever went wrong; its paths show who failed.
    telling = "\n".join(line for line in output.splitlines() if not line.startswith(" ") or "dbus" in line)
    for pattern, advice in _FAILURES:
        if re.search(pattern, telling, re.IGNORECASE | re.DOTALL):
            return advice
    last_line = telling.strip().rpartition("\n")[2][:200]
    return f"muselsl stopped ({last_line or 'without a word'}). Run `fatigue-monitor doctor --bluetooth`."


def _spawn(command: Sequence[str]) -> "subprocess.Popen[str]":
    liblsl.configure()
    pipe = subprocess.PIPE
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(
        command,
        stdin=pipe,
        stdout=pipe,
        stderr=subprocess.STDOUT,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},  # a legacy code page lacks some devices' names
        encoding="utf-8",
        errors="replace",
        creationflags=no_console,
    )


def _end(child: "subprocess.Popen[str]") -> None:
    assert child.stdin
    child.stdin.close()
    try:
        child.wait(3)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()


def _output_of(command: Sequence[str]) -> str:
    with _spawn(command) as child:
        assert child.stdout
        timer = threading.Timer(_SCAN_TIMEOUT_S, child.kill)
        timer.daemon = True
        timer.start()
        output = child.stdout.read()
        timer.cancel()
    return output


def check_decoding(command: Sequence[str] = MUSELSL) -> str:
    """Has muselsl decode a known packet of each kind. Gives its version, or raises InputError."""
    output = _output_of([*command, "check"])
    if passed := re.search(r"^muselsl \S+ decodes .*", output, re.MULTILINE):
        return passed[0]
    raise InputError(explain(output))


def find_headsets(command: Sequence[str] = MUSELSL) -> list[Headset]:
    """Scan for about ten seconds. Finding none raises InputError, which says why."""
    output = _output_of([*command, "list", *_BACKEND])
    if headsets := [Headset(*found) for found in _FOUND.findall(output)]:
        return headsets
    raise InputError(explain(output))


class MuselslProcess:
    """Runs `muselsl stream` again whenever it exits, as it does after every dropout."""

    def __init__(self, address: str | None, command: Sequence[str] = MUSELSL, pause_s: float = 2.0) -> None:
        self.address = address  # once known, no other headset is ever connected
        _, self.step, self.problem = _STEPS[bool(address)]
        self.failed = False
        self.stamps_are_exact = False  # not so if `command` is muselsl's own
        self.starts = 0
        self._last_failure = ""  # it stays on show through further tries, until one gets past it
        self._command, self._pause_s = command, pause_s
        self._child: subprocess.Popen[str] | None = None
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._supervise, name="muselsl", daemon=True)
        self._thread.start()

    def close(self) -> None:
        with self._lock:
            self._closing.set()
            if self._child:
                _end(self._child)
        self._thread.join()

    def _supervise(self) -> None:
        while not self._closing.is_set():
            problem = explain(self._run_once())
            if self._closing.is_set():
                return
            if problem != self._last_failure:
                log.warning("%s Trying again.", problem)
            self.problem = self._last_failure = problem
            self.step = "connecting" if self.address else "searching"
            self.failed = any(problem == advice for _, advice in _LASTING_FAILURES)
            self._closing.wait(self._pause_s)

    def _run_once(self) -> str:
        chosen = [f"--address={self.address}"] if self.address else []
        with self._lock:
            if self._closing.is_set():
                return ""
            child = self._child = _spawn([*self._command, "stream", *_BACKEND, *chosen])
            self.starts += 1
        last_lines: deque[str] = deque(maxlen=80)
        with child:
            assert child.stdout
            for line in child.stdout:
                last_lines.append(line)
                self._follow(line)
                if line.startswith("Streaming"):
                    last_lines.clear()
        return "".join(last_lines)

    def _follow(self, line: str) -> None:
        if self.address is None and (found := _FOUND.search(line)):
            self.address = found[2]  # muselsl takes the first it lists
        for words, step, sentence in _STEPS:
            if words in line:
                self.step, self.problem = step, self._last_failure or sentence
        if line.startswith("Streaming"):
            self.step, self.stamps_are_exact = "waiting", "packet number" in line
        if line.startswith("Receiving" if self._last_failure == _CANNOT_DECODE else "Streaming"):
            self.problem, self.failed, self._last_failure = _NO_SAMPLES, False, ""


class BluetoothSource:
    kind: SourceKind = "live"
    finished = False

    def __init__(self, address: str | None = None, command: Sequence[str] = MUSELSL) -> None:
        liblsl.load()
        self._process = MuselslProcess(address, command)
        self._stream: LslSource | None = None
        self._waiting = StreamClock()
        self.name = "Muse over Bluetooth"
        self.rate_hz: float | None = None
        self.problem, self.step, self.failed = self._process.problem, self._process.step, False

    def read(self) -> list[Chunk]:
        chunks = self._read_stream()
        flowing = self._stream if self._stream and not self._stream.step else None
        teller = flowing or self._process
        self.problem, self.step, self.failed = teller.problem, teller.step, teller.failed
        return chunks

    def _read_stream(self) -> list[Chunk]:
        if self._process.address is None:
            return []
        self._stream = self._stream or LslSource(f"Muse{self._process.address}")
        if self._process.stamps_are_exact:
            self._stream.trust_stamps()
        chunks = self._stream.read()
        self.name, self.rate_hz = self._stream.name, self._stream.rate_hz
        return chunks

    def silence_s(self) -> float:
        return (self._stream or self._waiting).silence_s()

    def close(self) -> None:
        if self._stream:
            self._stream.close()
        self._process.close()
