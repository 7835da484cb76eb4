"""Whoever does what a refusal says gets their samples. test_layouts.py has those for --columns and --rate."""

import gzip
import io
import re
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

from monitor.errors import InputError
from tests.recordings import builders as make
from tests.recordings.builders import noise, read
from tests.recordings.test_edf import edf
from tests.recordings.test_eeglab import eeglab
from tests.recordings.test_limits import zipped

SAMPLES = noise()
TEXT = make.muselsl(SAMPLES)
HEADER, *ROWS = TEXT.splitlines()
SWAPPED = HEADER.replace("TP9,AF7", "AF7,TP9")


def unzipped(content):
    return zipfile.ZipFile(io.BytesIO(content)).read("a.csv")


def sorted_by_time(text):
    return make.text_of([HEADER, *sorted(text.splitlines()[1:])])


def turned(text):
    columns = zip(*(line.split(",") for line in text.splitlines()), strict=True)
    return make.text_of(map(",".join, columns))


def without(pattern):
    return lambda text: re.sub(pattern, "", text)


# The words of the remedy, a file that is refused with them, and what the user then makes of that file.
REMEDIES = {
    "Unzip it and choose one": (zipped({"a.csv": TEXT, "b.csv": TEXT}), unzipped),
    "unpack it yourself": (
        zipped({"a.csv": TEXT.replace("\n", " " * 40_000 + "\n")}),
        unzipped,
    ),
    "Sort its rows by time": (make.text_of([HEADER, *reversed(ROWS)]), sorted_by_time),
    "turned round": (turned(TEXT), turned),
    "Split the file there": (
        make.text_of([HEADER, *ROWS, SWAPPED, *ROWS]),
        lambda text: text.partition(SWAPPED)[0],
    ),
    "semicolons between cells": (TEXT.replace(".", ","), lambda _: TEXT.replace(",", ";").replace(".", ",")),
    "the same separator as in that header": (
        make.text_of([HEADER, *(row.replace(",", "~") for row in ROWS)]),
        lambda text: text.replace("~", ","),
    ),
    "one plain number in each cell": (re.sub(r",-([\d.]+)", r",-\1?", TEXT), without(r"\?")),
    "convert it to microvolts": (make.muselsl(SAMPLES * 1000), lambda _: TEXT),
    "hold text and no EEG. Remove them": (TEXT + "waiting\n" * 10_001, without("waiting\n")),
    "hold no EEG. Remove them": (TEXT + "\0" * 18_000_000, without("\0")),
    "a table with one sample on each line": (TEXT.replace("\n", "~") * 3, lambda _: TEXT),
    "Recording Interval > Constant": (make.mind_monitor(SAMPLES, 1), lambda _: make.mind_monitor(SAMPLES)),
    "a table with columns TP9, AF7, AF8 and TP10": (b"\x93NUMPY" + SAMPLES.tobytes(), lambda _: TEXT),
    "Save it from EEGLAB as a .set file": (eeglab(srate="fast"), lambda _: eeglab()),
    "Save it as CSV": (zipped({"[Content_Types].xml": "<a/>", "xl/workbook.xml": "<a/>"}), lambda _: TEXT),
    "Tick the headset's EEG stream": (
        make.xdf(make.xdf_stream(1, "Keys", "Markers", ["key"], 0, [1.0], ["a"])),
        lambda _: make.muse_xdf(SAMPLES),
    ),
}


@pytest.mark.parametrize("remedy", REMEDIES)
def test_following_it_gives_the_samples(tmp_path, remedy):
    content, follow = REMEDIES[remedy]
    with pytest.raises(InputError, match=re.escape(remedy)):
        read(tmp_path, content)
    assert_allclose(read(tmp_path, follow(content)).load(), SAMPLES, atol=1e-4)


def test_unpacking_an_edf(tmp_path):
    packed = gzip.compress(edf(SAMPLES[:512]))
    with pytest.raises(InputError, match="Unpack the file first"):
        read(tmp_path, packed)
    assert_allclose(read(tmp_path, gzip.decompress(packed)).load(), SAMPLES[:512], atol=0.1)


def test_giving_the_rate_of_samples_that_come_unevenly(tmp_path):
    steps_s = np.random.default_rng(0).exponential(1 / 170, len(SAMPLES))
    text = make.muselsl(SAMPLES, make.UNIX_S + np.cumsum(steps_s))
    with pytest.raises(InputError, match="give --rate if none were"):
        read(tmp_path, text)
    assert_allclose(read(tmp_path, text, rate_hz=170).load(), SAMPLES)
