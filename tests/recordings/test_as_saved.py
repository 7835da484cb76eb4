"""Tables as editors, spreadsheets and crashes leave them: the same samples, or a reason why not."""

import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.errors import InputError
from monitor.recordings.text.cells import read_number
from tests.recordings import builders as make
from tests.recordings.builders import noise, read

SAMPLES = noise(400, centre=-20)
TEXT = make.muselsl(SAMPLES, markers={256: 2})


def each_row(change, text=TEXT, delimiter=","):
    return make.text_of(delimiter.join(change(line.split(","))) for line in text.splitlines())


def with_line(number, line, text=TEXT):
    lines = text.splitlines()
    lines.insert(number, line)
    return make.text_of(lines)


def continental(text):
    return text.replace(",", ";").replace(".", ",")


HARMLESS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "code page": TEXT.replace("TP9", "TP9 (µV)").encode("cp1252"),
    "Windows line ends": TEXT.replace("\n", "\r\n"),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "no last line end": TEXT.rstrip(),
    "semicolons and decimal commas": continental(TEXT),
    "thousands points": continental(TEXT).replace("1700000", "1.700.000."),
    "thousands spaces": continental(TEXT).replace("1700000", "1\u00a0700\u00a0000\u00a0"),
    "quoted decimal commas": each_row(lambda row: [f'"{cell.replace(".", ",")}"' for cell in row]),
    "spaces": TEXT.replace(",", " , "),
    "title": "Night shift, 3 March\nExported by: Zoë\n\n" + TEXT,
    "letter case": TEXT.upper(),
    "units row": with_line(1, "s,uV,uV,uV,uV,uV,"),
    "blank rows": with_line(50, "\n  \n,,,,,,") + "\n\n",
    "repeated header": with_line(200, "\ufeff" + TEXT.splitlines()[0]),
    "totals row": TEXT + "Total,1.5,2.5,3.5,4.5,0,2\n",
    "reversed columns": each_row(reversed),
    "extra column": each_row(lambda row: ["ward 4", *row]),
    "trailing separator": TEXT.replace("\n", ",\n"),
    "typographic minus": TEXT.replace("-", "−"),
    "milliseconds": re.sub(r"^(\d+)\.", r"\1", TEXT, flags=re.MULTILINE),
    "NULs after a crash": TEXT + "\0" * 4096,
}


@pytest.mark.parametrize("change", HARMLESS)
def test_same_result_as_the_clean_file(tmp_path, change):
    recording = read(tmp_path, HARMLESS[change])
    assert_array_equal(recording.load(), SAMPLES)
    assert (recording.rate_hz, recording.gaps) == (256, ())
    assert [(event.time_s, event.label) for event in recording.events] == [(1.0, "2")]


@pytest.mark.parametrize("write", [make.mind_monitor, make.brainflow, make.muse_player, make.muselsl_direct])
def test_other_programs_files_survive_a_continental_spreadsheet(tmp_path, write):
    assert_array_equal(read(tmp_path, continental(write(SAMPLES)).encode("utf-16")).load(), SAMPLES)


@pytest.mark.parametrize(
    "write", [make.muselsl, make.muselsl_direct, make.plain, make.muse_player, make.muse_direct_packets]
)
def test_a_last_line_cut_anywhere_never_gives_a_wrong_sample(tmp_path, write):
    samples = SAMPLES[:60]
    text = write(samples)
    start = text.rindex("\n", 0, text.rindex(f"{samples[-1, 0]:.3f}"))
    for end in range(start, text.index("\n", start + 1)):
        recording = read(tmp_path, text[:end], rate_hz=256)
        assert recording.sample_count in (59, 60)
        assert_array_equal(recording.load(), samples[: recording.sample_count], err_msg=text[start:end])
        assert recording.gaps == ()


@pytest.mark.parametrize("date", ["01/03/2024", "3/1/2024", "1 Mar 2024", ""])
def test_local_dates_are_read_by_time_of_day_even_across_midnight(tmp_path, date):
    recording = read(tmp_path, re.sub(r"2024-03-0\d", date, make.mind_monitor(noise(900))))
    assert (recording.rate_hz, recording.gaps, recording.started) == (256, (), None)


def test_times_cut_to_minutes_and_tenths_still_give_the_rate(tmp_path):
    text = re.sub(r"2024-03-0\d \d\d:(\d\d:\d\d\.\d)\d\d", r"\1", make.mind_monitor(noise(2000)))
    recording = read(tmp_path, text)
    assert (recording.rate_hz, recording.gaps) == (256, ())


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [("1 199,527", ",", 1199.527), ("1,024", ".", 1024), ("1,024", ",", 1.024), ("1.199,5", ".", 1199.5)],
)
def test_separators_in_numbers(cell, decimal, value):
    assert read_number(cell, decimal) == value


def test_one_bad_cell_is_a_missing_value_and_is_named(tmp_path):
    recording = read(tmp_path, TEXT.replace(f"{SAMPLES[8, 1]:.3f}", "#VALUE!", 1))
    expected = SAMPLES.copy()
    expected[8, 1] = np.nan
    assert_array_equal(recording.load(), expected)
    assert "line 10 has '#VALUE!'" in recording.notes[0]


def test_a_stray_quote_does_not_swallow_later_lines(tmp_path):
    assert_array_equal(read(tmp_path, make.muselsl(SAMPLES, markers={5: '"open'})).load(), SAMPLES)


def test_lost_packets_saved_as_empty_cells_keep_their_place(tmp_path):
    samples = SAMPLES.copy()
    samples[100:112] = np.nan
    assert_array_equal(read(tmp_path, make.muselsl(samples).replace("nan", "")).load(), samples)


HEADER, _, BODY = TEXT.partition("\n")
REFUSED = {
    "both separators and decimal marks": TEXT.replace(".", ","),
    "dropped the decimal marks": HEADER + "\n" + re.sub(r"(,-?\d+)\.", r"\1", BODY),
    r"line \d+ has '\(": re.sub(r"-([\d.]+)", r"(\1)", TEXT),
    "2 columns named 'TP9'": TEXT.replace("Right AUX", "TP9"),
    "second header": with_line(200, "timestamps,TP10,AF8,AF7,TP9,Right AUX,Marker0"),
    "run backwards": make.text_of([HEADER, *reversed(BODY.splitlines())]),
    r"'1\.7E\+09', does not time": re.sub(r"^[\d.]+", "1.7E+09", TEXT, flags=re.MULTILINE),
    "only counts upwards": "TP9,AF7,AF8,TP10\n" + BODY,
    "no header that says which": each_row(lambda row: row[1:5] * 2, BODY),
    "header but no samples": HEADER,
    "not a Muse recording": TEXT.replace("AF8", "lost"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_safely_is_refused(tmp_path, message):
    with pytest.raises(InputError, match=f"recording: .*{message}"):
        read(tmp_path, REFUSED[message])
