import gzip
import io
import tracemalloc
import zipfile

import pytest

from monitor.errors import InputError
from monitor.recordings import conventions
from monitor.recordings.formats import read_recording
from tests.recordings import builders as make
from tests.recordings.builders import noise, read
from tests.recordings.test_edf import edf

TEXT = make.muselsl(noise()).encode()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.mark.parametrize(
    ("message", "content"),
    [
        ("200 times its size", lambda: zipped({"a.csv": TEXT + b"\0" * 40_000_000})),
        ("200 times its size|hold no EEG", lambda: gzip.compress(TEXT) + gzip.compress(b"\0" * 2**20) * 5000),
        ("hold no EEG", lambda: TEXT + b"\0" * 18_000_000),
        ("line 602 is over the limit", lambda: TEXT + b"1," * 200_000),
        ("holds 2 files", lambda: zipped({"a.csv": TEXT, "b.csv": TEXT})),
        ("Save it as CSV", lambda: zipped({"[Content_Types].xml": "<a/>", "xl/workbook.xml": "<a/>"})),
        ("archive is damaged", lambda: zipped({"a.csv": TEXT})[:-30]),
        ("Unpack the file first", lambda: gzip.compress(edf())),
        ("document type", lambda: b"XDF:\x01\x17\x01\x00<!DOCTYPE info [ ]><a"),
        ("damaged before its first", lambda: b"XDF:\x08" + b"\xff" * 20),
        ("file is empty", bytes),
        ("not a recording in a known format", lambda: b"Dear diary,\nI am tired.\n"),
    ],
)
def test_refusals(tmp_path, message, content):
    with pytest.raises(InputError, match=f"recording: .*({message})"):
        read(tmp_path, content())


@pytest.mark.parametrize("content", [TEXT, edf(), make.muse_xdf(noise())], ids=["table", "EDF", "XDF"])
def test_length_is_limited(tmp_path, monkeypatch, content):
    monkeypatch.setattr(conventions, "MAX_SIGNAL_HOURS", 1 / 3600)
    with pytest.raises(InputError, match="Split it"):
        read(tmp_path, content)


@pytest.mark.parametrize("rate_hz", [0, -256, float("nan"), 1e9])
def test_impossible_rates(tmp_path, rate_hz):
    with pytest.raises(InputError, match="outside the supported"):
        read(tmp_path, TEXT, rate_hz=rate_hz)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: there is no such file"):
        read_recording(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="folder, not a recording"):
        read_recording(tmp_path)


@pytest.mark.parametrize("write", [make.muselsl, edf, make.muse_xdf])
def test_memory_does_not_follow_length(tmp_path, write):
    def peak(count):
        path = make.save(tmp_path / str(count), write(noise(count)))
        tracemalloc.start()
        try:
            assert sum(len(chunk.samples) for chunk in read_recording(path).chunks()) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    extra_bytes = 2**15 * 4 * 8
    assert peak(2**16) - peak(2**15) < extra_bytes / 4
