import socket
import time
from contextlib import closing

import numpy as np
import pytest
from pythonosc.udp_client import SimpleUDPClient

from monitor.errors import InputError
from monitor.sources.osc import OscSource
from tests.helpers import wait_for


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
        wait_for(lambda: chunks.extend(source.read()) or sum(len(c.samples) for c in chunks) >= 600)
    samples = np.concatenate([chunk.samples for chunk in chunks])
    assert samples.tolist() == [[number, 801, 802, 803] for number in range(600)]
    assert source.rate_hz == 256


@pytest.mark.parametrize("address", ["5000", "127.0.0.1", "127.0.0.1:port", "127.0.0.1:70000"])
def test_it_never_guesses_where_to_listen(address):
    with pytest.raises(InputError, match="HOST:PORT"):
        OscSource(address)


def test_a_taken_port_is_explained():
    with closing(OscSource("127.0.0.1:0")) as first, pytest.raises(InputError, match="free port"):
        OscSource(f"127.0.0.1:{first.port}")
