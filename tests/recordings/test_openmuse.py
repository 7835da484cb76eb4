from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from monitor.errors import InputError
from tests.recordings.builders import UNIX_S, read, text_of

STEPS = np.random.default_rng(0).integers(0, 2**14, (1200, 4))
MICROVOLTS = (STEPS - 2**13) * 1450 / (2**14 - 1)


def line(number, tag=0x11):
    """A packet of four samples, each value in 14 bits."""
    values = STEPS[4 * number : 4 * number + 4].ravel()
    payload = sum(int(value) << 14 * place for place, value in enumerate(values)).to_bytes(28, "little")
    packet = bytes([42, number % 256, *bytes(7), tag, number % 256, 0, 0, 0]) + payload
    arrived = datetime.fromtimestamp(UNIX_S + number // 3 * 12 / 256, UTC).isoformat()
    return f"{arrived}\t273e0013-4c4d-454d-96be-f03bac821358\t{packet.hex()}"


def test_packets_are_decoded_with_their_losses_and_without_repeats(tmp_path):
    lines = [line(number) for number in [*range(100), 99, *range(102, 300)]]
    recording = read(tmp_path, text_of(lines) + line(0)[:-9])
    expected = MICROVOLTS.copy()
    expected[400:408] = np.nan
    assert (recording.format, recording.rate_hz) == ("OpenMuse raw Athena packets", 256)
    assert_allclose(recording.load(), expected, atol=1e-3)


def test_packets_without_eeg_are_named(tmp_path):
    with pytest.raises(InputError, match="OpenMuse's raw packets, but none with"):
        read(tmp_path, text_of(line(number, tag=0x53) for number in range(20)))
