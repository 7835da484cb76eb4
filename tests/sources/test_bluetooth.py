import subprocess
import sys
import uuid
from contextlib import closing
from pathlib import Path

import pytest

from monitor.errors import InputError
from monitor.sources.bluetooth import MUSELSL, BluetoothSource, Headset, explain, find_headsets
from tests.helpers import wait_for


@pytest.fixture(autouse=True)
def from_the_checkout(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])


def stand_in(address, seconds):
    return (sys.executable, "-u", "-m", "tests.sources.muselsl_stand_in", address, str(seconds))


def test_headsets_are_read_from_muselsls_listing():
    assert find_headsets(stand_in("00:55:DA:B0:41:D2", 1)) == [Headset("Muse-41D2", "00:55:DA:B0:41:D2")]


def test_the_child_is_restarted_after_a_dropout_and_ends_with_the_source():
    chunks = []
    with closing(BluetoothSource(None, stand_in(uuid.uuid4().hex, 4))) as source:
        wait_for(lambda: chunks.extend(source.read()) or any(chunk.gap_s for chunk in chunks), 120)
        process = source._process
    assert process.starts >= 2
    assert process._child.returncode is not None


def test_the_child_ends_when_its_parent_is_gone():
    command = [*stand_in(uuid.uuid4().hex, 600), "stream", "--backend", "bleak"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        assert any(line.startswith(b"Streaming") for line in child.stdout)
        child.stdin.close()  # all that a killed parent does
        assert child.wait(30) is not None


@pytest.mark.skipif(sys.platform != "linux", reason="takes away the system bus")
def test_the_installed_muselsl_without_bluetooth_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/none")
    with pytest.raises(InputError, match="No Bluetooth adapter"):
        find_headsets(MUSELSL)
    with closing(BluetoothSource("00:55:DA:00:00:00")) as source:
        wait_for(lambda: not source.read() and "No Bluetooth adapter" in source.problem)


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
