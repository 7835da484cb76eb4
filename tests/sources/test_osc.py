import socket
import time
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pythonosc.osc_message_builder import build_msg
from pythonosc.udp_client import SimpleUDPClient

from monitor.errors import InputError
from monitor.sources.osc import OscSource
from monitor.sources.osc_messages import Message, messages_in
from monitor.sources.osc_senders import SenderChoice
from tests.helpers import wait_for


def received(chunks):
    """Without the rows that stand for loss, which a pause of this process can look like."""
    rows = np.concatenate([np.empty((0, 4)), *(chunk.samples for chunk in chunks)])
    return rows[np.isfinite(rows[:, 0])]


def test_eeg_is_taken_and_everything_else_is_ignored():
    with closing(OscSource("127.0.0.1:0")) as source, socket.socket(type=socket.SOCK_DGRAM) as raw:
        phone, chunks = SimpleUDPClient("127.0.0.1", source.port), []
        for rubbish in (b"", b"\xff" * 30, b"#bundle\0" + b"\1" * 9, b"/muse/eeg\0\0\0,ffff\0\0\0\1"):
            raw.sendto(rubbish, ("127.0.0.1", source.port))
        phone.send_message("/muse/eeg", ["a", "b", "c", "d"])
        phone.send_message("/muse/elements/alpha_absolute", [9.0] * 4)
        for number in range(600):
            phone.send_message("/muse/eeg", [float(number), 801.0, 802.0, 803.0, 7.0])
            if number % 20 == 0:
                time.sleep(0.005)
        wait_for(lambda: chunks.extend(source.read()) or len(received(chunks)) >= 600)
    assert received(chunks).tolist() == [[number, 801, 802, 803] for number in range(600)]
    assert source.rate_hz == 256


def datagram(address, *values):
    return build_msg(address, list(values)).dgram


def bundle(*elements):
    return (
        b"#bundle\0" + (1).to_bytes(8) + b"".join(len(element).to_bytes(4) + element for element in elements)
    )


PETAL = (45348, 1715184229, 0.5, 19680, 0.25)
EEG = (801.0, 802.0, 803.0, 804.0)


@pytest.mark.parametrize(
    ("address", "values", "meaning"),
    [
        ("/muse/eeg", (*EEG, 1.0, 2.0, 3.0, 4.0, 5.0), Message("/muse", "eeg", EEG)),
        ("/eeg", EEG, Message("", "eeg", EEG)),
        ("Person0/eeg", EEG, Message("/Person0", "eeg", EEG)),
        ("Person10/eeg", EEG, Message("/Person10", "eeg", EEG)),
        ("/PetalStream/eeg", (*PETAL, *EEG, 9.0), Message("/PetalStream", "eeg", EEG, 19680.25)),
        ("/renamed/eeg", (*PETAL, *EEG), Message("/renamed", "eeg", EEG, 19680.25)),
        (
            "/PetalStream/telemetry",
            (*PETAL, 64.0, 30.0, 3.8),
            Message("/PetalStream", "battery", (64,), 19680.25),
        ),
        (
            "/PetalStream/gyroscope",
            (*PETAL, 1.0, 2.0, 3.0),
            Message("/PetalStream", "gyro", (1, 2, 3), 19680.25),
        ),
        ("/muse/batt", (8750, 3900, 3900, 30), Message("/muse", "battery", (87.5,))),
        ("/muse/acc", (0.0, 0.5, 1.0), Message("/muse", "acc", (0, 0.5, 1))),
        ("/muse/acc", (0.0, 500.0, 1000.0), Message("/muse", "acc", (0, 0.5, 1))),
        ("/Marker/2", (), Message("", "marker", text="Marker 2")),
        ("/muse/eeg/quantization", (1, 1, 1, 1), None),
        ("/muse/eeg", (800.0,), None),
    ],
)
def test_what_each_message_means(address, values, meaning):
    expected = [meaning] if meaning else []
    assert messages_in(datagram(address, *values)) == expected
    assert messages_in(bundle(*[datagram(address, *values)] * 2)) == expected * 2


@given(st.integers(0, 70), st.binary(max_size=8))
def test_a_damaged_datagram_gives_whole_samples_or_nothing(at, damage):
    whole = bundle(datagram("Person0/eeg", *EEG))
    for message in messages_in(whole[:at] + damage + whole[at + len(damage) :]):
        assert len(message.values) == {"eeg": 4}[message.sensor]


def test_motion_battery_and_markers_come_with_the_eeg_of_the_same_headset():
    with closing(OscSource("127.0.0.1:0")) as source:
        phone, chunks = SimpleUDPClient("127.0.0.1", source.port), []
        assert source.step == "waiting"
        for number in range(600):
            phone.send_message("Person0/eeg", [float(number), *EEG[1:]])
            phone.send_message("Person1/eeg", [-1.0, *EEG[1:]])
            if number % 5 == 0 and number < 300:
                phone.send_message("Person0/acc", [number / 512, 0.0, 1.0])
                phone.send_message("Person0/gyro", [float(number), 0.0, 0.0])
                phone.send_message("Person1/acc", [-1.0, 0.0, 1.0])
            if number == 100:
                phone.send_message("Person0/batt", [1400, 0, 0, 0])
                phone.send_message("/Marker/1", [])
            if number % 10 == 0:
                time.sleep(0.005)
        wait_for(lambda: chunks.extend(source.read()) or len(received(chunks)) >= 600)
    assert received(chunks)[:, 0].tolist() == list(range(600))
    motion = np.concatenate([chunk.motion for chunk in chunks if chunk.motion is not None])
    assert motion[np.isfinite(motion[:, 0])].tolist() == [[n / 512, 0, 1, n, 0, 0] for n in range(0, 300, 5)]
    assert [chunk.battery for chunk in chunks if chunk.battery] == [14]
    assert [text for chunk in chunks for _, text in chunk.markers] == ["Marker 1"]


@pytest.mark.parametrize(("step_uv", "rate_hz"), [(1682.815 / 1023, 220), (0.4029, 256)])
def test_220_uneven_samples_a_second_are_a_muse_2014_only_if_they_have_its_steps(step_uv, rate_hz):
    random = np.random.default_rng(0)
    with closing(OscSource("127.0.0.1:0")) as source:
        for arrival in np.sort(random.uniform(0, 3, 660)):
            values = tuple(random.integers(400, 600, 4) * step_uv)
            source._arrived.append((arrival, "127.0.0.1", Message("/muse", "eeg", values)))
        source.read()
    assert source.rate_hz == rate_hz


@pytest.mark.parametrize(
    ("heard", "taken"),
    [
        pytest.param("A0 A1 B5 B6 A7", "A0 A1 B5 B6", id="a phone returns with a new address"),
        pytest.param("A0 B1 B2 B3 B4", "A0 B3 B4", id="it returns at once"),
        pytest.param("A0 B1 A2 B3 B9 A9", "A0 A2 A9", id="a phone that sent beside it never takes over"),
        pytest.param("A0 c5 c6", "A0", id="nor does one with another prefix"),
    ],
)
def test_which_sender_is_the_headset(heard, taken):
    """Each word is a host and a second. A small letter has another prefix."""
    choice = SenderChoice()

    def accepts(word):
        return choice.accepts(word[0], Message(f"/{word.isupper()}", "eeg", EEG), float(word[1]))

    assert " ".join(filter(accepts, heard.split())) == taken
    assert bool(choice.notice) == ("B" in taken)


@pytest.mark.parametrize("address", ["5000", "127.0.0.1", "127.0.0.1:port", "127.0.0.1:70000"])
def test_it_never_guesses_where_to_listen(address):
    with pytest.raises(InputError, match="HOST:PORT"):
        OscSource(address)


def test_a_taken_port_is_explained():
    with closing(OscSource("127.0.0.1:0")) as first, pytest.raises(InputError, match="free port"):
        OscSource(f"127.0.0.1:{first.port}")
