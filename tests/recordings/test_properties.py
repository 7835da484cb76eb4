"""Any bytes give a consistent recording or an InputError, and what is written is read back."""

import gzip
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from monitor.errors import InputError
from monitor.recording import Event
from monitor.recordings.export import export_recording
from monitor.recordings.formats import read_recording
from tests.recordings import builders as make
from tests.recordings.builders import gaps_of, in_memory, noise, read
from tests.recordings.test_cogbeacon import round_text
from tests.recordings.test_edf import edf
from tests.recordings.test_limits import zipped

TABLES = [
    *(make.muselsl, make.muselsl_direct, make.bluemuse, make.mind_monitor, make.brainflow),
    *(make.muse_player, make.muse_direct, make.muse_direct_packets, make.plain, make.petal, make.muselab),
]
FILES = {write.__name__: lambda write=write: write(noise(80)).encode() for write in [*TABLES, round_text]} | {
    "edf": lambda: edf(noise(512), annotations=[(0.5, 0.5, "BAD_ACQ_SKIP"), (1, None, "mark")]),
    "bdf": lambda: edf(noise(256), bdf=True),
    "xdf": lambda: (
        make.muse_xdf(noise(120)) + make.xdf_stream(2, "m", "Markers", ["m"], 0, [make.UNIX_S], ["go"])
    ),
    "gzip": lambda: gzip.compress(make.muselsl(noise(80)).encode(), mtime=0),
    "zip": lambda: zipped({"a.csv": make.muselsl(noise(80))}),
}
INSERTS = st.binary(max_size=6) | st.sampled_from(
    [
        b"\n",
        b",",
        b";",
        b"\t",
        b'"',
        b"-",
        b"nan",
        b"inf",
        b"e308",
        b"e-300",
        b"9" * 20,
        b"0       ",
        b"\xff" * 8,
    ]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 8, 60, 10**6, None]), INSERTS), max_size=5)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@cache
def original(name):
    return FILES[name]()


def check_read_or_refused(folder, content, rate_hz):
    try:
        recording = read(folder, content, rate_hz=rate_hz)
        chunks = list(recording.chunks())
    except InputError as error:
        assert str(error).startswith(str(folder / "recording"))
        return
    samples = np.concatenate([chunk.samples for chunk in chunks])
    assert samples.shape == (recording.sample_count, 4)
    assert not np.isinf(samples).any()
    assert [chunk.gap_s for chunk in chunks if chunk.gap_s] == [gap.duration_s for gap in recording.gaps]
    assert all(gap.duration_s > 0 for gap in recording.gaps)
    assert np.isfinite([recording.duration_s, *(event.time_s for event in recording.events)]).all()


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=25)
@given(EDITS, st.sampled_from([None, 256]))
def test_damage_never_gives_a_traceback(folder, name, edits, rate_hz):
    content = original(name)
    for place, removed, inserted in edits:
        at = int(place**2 * len(content))  # mostly near the header
        content = content[:at] + inserted + content[at + (len(inserted) if removed is None else removed) :]
    check_read_or_refused(folder, content, rate_hz)


@given(
    st.sampled_from([b"", b"XDF:", b"0       ", b"PK\x03\x04", b"\x1f\x8b", b"\xff\xfe"]),
    st.binary(max_size=400),
)
def test_arbitrary_bytes_never_give_a_traceback(folder, start, rest):
    check_read_or_refused(folder, start + rest, None)


@given(
    st.sampled_from(TABLES),
    st.integers(50, 400),
    st.sampled_from([0, 725, 1200]),
    st.integers(0, 99),
    st.data(),
)
def test_tables_give_back_their_samples_however_saved(folder, write, count, centre, seed, data):
    samples = noise(count, centre, seed)
    text = write(samples).replace("\n", data.draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"])))
    content = text.encode(data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])))
    assert_array_equal(read(folder, content, rate_hz=256).load(), samples)


@given(
    st.sampled_from([".csv", ".edf"]),
    st.sampled_from([128.0, 220.0, 250.0, 256.0, 500.0, 199.5]),
    st.dictionaries(st.integers(1, 699), st.integers(1, 3000), max_size=4),
    st.lists(st.integers(0, 2799), max_size=30),
    st.lists(st.tuples(st.floats(0, 1.3), st.text(st.characters(categories="LNPS"), min_size=1)), max_size=5),
)
def test_exports_read_back_the_same(folder, suffix, rate_hz, lost, missing, marks):
    samples = noise(700)
    samples.flat[missing] = np.nan
    events = tuple(Event(*mark) for mark in sorted(marks))
    recording = in_memory(samples, rate_hz, {start: count / rate_hz for start, count in lost.items()}, events)
    export_recording(recording, folder / f"export{suffix}", overwrite=True)
    back = read_recording(folder / f"export{suffix}")
    assert back.rate_hz == rate_hz
    assert_allclose(back.load(), samples, rtol=0, atol=0.005 if suffix == ".edf" else 0)
    assert_allclose(gaps_of(back), gaps_of(recording), atol=1e-4)
    assert sorted(event.label for event in back.events) == sorted(event.label for event in events)
    assert_allclose([e.time_s for e in back.events], [e.time_s for e in events], atol=0.51 / rate_hz)
