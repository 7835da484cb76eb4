"""From GATT packets, through the real muselsl in its child process, to chunks. Only bleak is a stand-in."""

import subprocess
import sys
from contextlib import closing
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

from monitor import read_recording
from monitor.errors import InputError
from monitor.sources.bluetooth import (
    MUSELSL,
    BluetoothSource,
    Headset,
    check_decoding,
    explain,
    find_headsets,
)
from monitor.sources.wearer import simulate_eeg
from tests.helpers import json_lines, wait_for
from tools.fake_radio import FakeRadio
from tools.fake_radio.packets import MOTION_STEPS


@pytest.fixture(autouse=True)
def from_the_checkout(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])


@pytest.fixture
def switch_on(tmp_path, monkeypatch):
    def make(*arguments, **options):
        radio = FakeRadio(tmp_path, *arguments, **options)
        for name, value in radio.environment.items():
            monkeypatch.setenv(name, value)
        return radio

    return make


def after(preamble):
    """The child's command, with some code run first."""
    return sys.executable, "-u", "-c", f"{preamble}\nfrom monitor.sources.muselsl_child import main; main()"


# What bitstring 5 does to muselsl 2.5.3.
BROKEN = after("import bitstring; bitstring.Bits = lambda: None")


def receive(source, rows):
    chunks, steps = [], [source.step]

    def enough():
        chunks.extend(source.read())
        steps.append(source.step)
        return sum(len(chunk.samples) for chunk in chunks) >= rows

    wait_for(enough)
    return chunks, [step for step, _ in groupby(steps)]


@pytest.mark.parametrize("model", ["muse2", "athena"])
def test_what_is_recorded_is_what_was_sent(model, switch_on):
    motion = np.random.default_rng(0).integers(-9000, 9000, (3 * 51, 6)) * MOTION_STEPS
    copies = {20: 0, 21: 0, 22: 0, 30: 2, 35: 0, 36: 0, 70: 0}  # 36 is where a Muse 2's number wraps
    radio = switch_on(simulate_eeg(6), model, motion=motion, battery=14.5, copies=lambda n: copies.get(n, 1))
    expected = radio.sent.astype(float)
    for lost in (number for number, count in copies.items() if not count):
        expected[12 * lost : 12 * lost + 12] = np.nan
    with closing(BluetoothSource(radio.address)) as source:
        chunks, _ = receive(source, len(expected))
    np.testing.assert_array_equal(np.concatenate([chunk.samples for chunk in chunks]), expected)
    assert (source.rate_hz, source.name) == (256, f"Muse (Muse{radio.address})")
    assert not any(chunk.gap_s for chunk in chunks)
    assert [chunk.battery for chunk in chunks if chunk.battery] == [14.5]
    rows = np.concatenate([chunk.motion for chunk in chunks if chunk.motion is not None])
    for axes in (slice(3), slice(3, 6)):
        np.testing.assert_allclose(
            rows[np.isfinite(rows[:, axes.stop - 1]), axes], motion[:, axes], rtol=1e-6
        )
    assert radio.commands[-1] == "h"


def test_it_shows_its_steps_and_comes_back_after_a_dropout_with_every_sample(switch_on):
    radio = switch_on(simulate_eeg(6), dropout=(3, 0.1), speed=3)
    with closing(BluetoothSource()) as source:
        chunks, steps = receive(source, len(radio.sent))
        process = source._process
    np.testing.assert_array_equal(np.concatenate([chunk.samples for chunk in chunks]), radio.sent)
    assert sum(chunk.gap_s > 3 for chunk in chunks) == 1
    assert steps[0] == "searching" and steps[-3:] == ["connecting", "waiting", ""]
    assert not source.failed
    assert process._child.returncode is not None


def test_a_child_that_fails_on_every_packet_is_not_blamed_on_the_battery(switch_on):
    radio = switch_on(simulate_eeg(2))
    with closing(BluetoothSource(radio.address, BROKEN)) as source:
        wait_for(lambda: not source.read() and source.failed)
        assert "cannot decode" in source.problem and "bitstring<5" in source.problem


def test_the_doctor_decodes_a_packet():
    assert "decodes" in check_decoding()
    with pytest.raises(InputError, match="cannot decode"):
        check_decoding(BROKEN)


def test_the_child_lists_headsets_and_imports_before_it_waits_on_its_input(switch_on):
    radio = switch_on(simulate_eeg(1))
    checked = after(
        "import os, sys, threading\n"
        "start = threading.Thread.start\n"
        "def checked(thread):\n"
        "    assert {'muselsl', 'bleak', 'pylsl', 'numpy'} <= set(sys.modules)\n"
        "    assert os.read(0, 1) == b''\n"
        "    start(thread)\n"
        "threading.Thread.start = checked"
    )
    assert find_headsets(checked) == [Headset(radio.name, radio.address)]


def test_the_child_ends_when_its_parent_is_gone(switch_on):
    radio = switch_on(simulate_eeg(60))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*MUSELSL, "stream"], **pipes) as child:
        assert any(line.startswith(b"Streaming") for line in child.stdout)
        child.stdin.close()  # all that a killed parent does
        child.wait(30)
    assert radio.commands[-1] == "h"


@pytest.mark.skipif(sys.platform != "linux", reason="takes away the system bus")
def test_the_installed_muselsl_without_bluetooth_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/none")
    with pytest.raises(InputError, match="No Bluetooth adapter"):
        find_headsets(MUSELSL)
    with closing(BluetoothSource("00:55:DA:00:00:00")) as source:
        wait_for(lambda: not source.read() and "No Bluetooth adapter" in source.problem)
        wait_for(lambda: source.failed)


@pytest.mark.parametrize(
    ("output", "advice"),
    [
        ("Searching for Muses\nNo Muses found.\n", "Switch the Muse on"),
        (
            "Failed to connect: Device with address 00 was not found.\nFailed to connect to Muse.",
            "Switch the Muse on",
        ),
        ("Traceback\n    adapter.scan()\nBleakError: No Bluetooth adapters found.", "No Bluetooth adapter"),
        ("BleakDBusError: [org.freedesktop.DBus.Error.AccessDenied] Rejected", "may not use Bluetooth"),
        ("BleakError: Bluetooth device is turned off", "switched off"),
        ("Disconnected.\n", "dropped the connection"),
        ("Traceback\n    adapter.scan()\nKeyError: 7", "KeyError: 7"),
    ],
)
def test_failures_are_put_in_plain_words(output, advice):
    assert advice in explain(output)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGTERM")
def test_the_tool_runs_the_real_command_and_the_session_holds_what_was_sent(tmp_path):
    sent, session = tmp_path / "sent.npy", tmp_path / "session.sqlite"
    radio = ["-m", "tools.fake_radio", "--scan", "0", "--battery", "12", "--seconds", "6", "--sent", sent]
    live = ["-m", "monitor", "live", "--bluetooth", "--headless", "--session", session]
    command, alarms = [sys.executable, *radio, "--", sys.executable, *live], []
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as app:
        for line in app.stdout:
            alarms += [alarm["kind"] for alarm in json_lines(line, "alarm")]
            if "not_monitoring" in alarms:  # the recording is over
                break
        app.terminate()
        app.communicate()
    assert (app.returncode, alarms) == (0, ["battery_low", "not_monitoring"])
    np.testing.assert_array_equal(read_recording(session).load(), np.load(sent))
