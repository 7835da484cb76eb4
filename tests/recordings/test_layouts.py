"""Tables that people's own scripts write, and the way out when none of the guesses fits."""

import json
import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.errors import InputError
from monitor.montage import CHANNELS, electrode_of
from monitor.recordings.columns import ColumnsError
from tests.recordings import builders as make
from tests.recordings.builders import UNIX_S, noise, read, rows_of
from tests.recordings.test_edf import edf

SAMPLES, AUX = noise(), noise(seed=1)[:, 0]
HEADER = "timestamps,TP9,AF7,AF8,TP10"


def stamp(n):
    return f"{UNIX_S + n / 256:.4f}"


def aux(n):
    return f",{AUX[n]}"


TIMED = rows_of(SAMPLES, lambda n: f"{stamp(n)},")
WITH_A_CLOCK = {
    "remarks": "Time (s),TP9 (left ear),AF7 [left forehead],AF8 - right forehead,Right ear (TP10)\n" + TIMED,
    "numbered in words": "Time,Electrode 1,Electrode 2,Electrode 3,Electrode 4\n" + TIMED,
    "numbered from zero": "t,Sensor 0,Sensor 1,Sensor 2,Sensor 3\n" + TIMED,
    "places alone": "time,l_ear,Left Forehead,right forehead (uV),EEG_R_EAR\n" + TIMED,
    "numbered in German": "Zeit,Kanal 1,Kanal 2,Kanal 3,Kanal 4\n" + TIMED,
    "column numbers with decimals": "0.0,1.0,2.0,3.0,4.0\n" + TIMED,
    "a list in one cell": "timestamp,sample\n" + rows_of(SAMPLES, lambda n: f'{stamp(n)},"[', lambda n: ']"'),
    "a list under a header": f"{HEADER},Right AUX\n"
    + rows_of(SAMPLES, lambda n: f"{stamp(n)} [", lambda n: f"{aux(n)}]"),
    "a printed array": rows_of(SAMPLES, lambda n: f"{stamp(n)} [ ", lambda n: "]").replace(",", "  "),
    "a printed pull_sample": rows_of(SAMPLES, lambda n: "([", lambda n: f"{aux(n)}], {stamp(n)})"),
    "NumPy's brackets": f"{HEADER}\n" + rows_of(SAMPLES, lambda n: f"np.float64({stamp(n)}),"),
    "a unit in each time": f"{HEADER}\n" + rows_of(SAMPLES, lambda n: f"{n / 0.256:.2f} ms,"),
    "column numbers": "0,1,2,3,4\n" + TIMED,
    "column numbers after the time": "time,1,2,3,4,5\n" + rows_of(SAMPLES, lambda n: f"{stamp(n)},", aux),
    "column numbers and an index": ",0,1,2,3,4\n" + rows_of(SAMPLES, lambda n: f"{n},{stamp(n)},"),
    "Petal": make.petal(SAMPLES),
    "Petal with a header": "sample_id,unix_ts,lsl_ts,ch1,ch2,ch3,ch4,ch5\n" + make.petal(SAMPLES),
    "a counter called the time": "timestamps,a,b,TP9,AF7,AF8,TP10,AUX\n" + make.petal(SAMPLES),
    "Petal's OSC fields": rows_of(SAMPLES, make.petal_fields, aux),
    "Petal's OSC": rows_of(SAMPLES, lambda n: f"/PetalStream/eeg,{make.petal_fields(n)}", aux),
    "Petal's OSC, stamped": rows_of(SAMPLES, lambda n: f"{stamp(n)},/me/eeg,{make.petal_fields(n)}"),
    "two counters": rows_of(SAMPLES, lambda n: f"{n % 256},{n // 12},{stamp(n)},"),
    "a date and no header": rows_of(SAMPLES, lambda n: f"{n},2024-03-01 10:00:{n / 256:06.3f},"),
    "the time last": rows_of(SAMPLES, lambda n: "", lambda n: f"{aux(n)},{stamp(n)}"),
    "square brackets": f"{HEADER}\n" + rows_of(SAMPLES, lambda n: f"[{stamp(n)}],"),
    "round brackets": f"{HEADER}\n" + rows_of(SAMPLES, lambda n: f"({stamp(n)}),"),
    "a bracketed time of day": f"{HEADER}\n" + rows_of(SAMPLES, lambda n: f"[10:00:{n / 256:06.3f}],"),
    "no line end": HEADER + TIMED,
    "no line end, from zero": HEADER + rows_of(SAMPLES, lambda n: f"{n / 256:.4f},"),
    "no line end, numbered": "time,ch1,ch2,ch3,ch4" + TIMED,
    "no line end, AUX": f"{HEADER},Right AUX" + rows_of(SAMPLES, lambda n: f"[{stamp(n)}],", aux),
    "no line end, a date": HEADER + rows_of(SAMPLES, lambda n: f"2024-03-01 10:00:{n / 256:06.3f},"),
    "no line end, then a blank": HEADER + TIMED.replace("\n", "\n\n", 1),
    "no line end, quoted": re.sub(r"[^,\n]+", r'"\g<0>"', HEADER + TIMED),
    "MuseLab, reordered": re.sub(r"(?m)^([^,]+),(.*)$", r"\2,ward 4,\1", make.muselab(SAMPLES)),
    "MuseLab": make.muselab(SAMPLES),
    "MuseLab without a slash": make.muselab(SAMPLES, "Person0"),
    "MuseLab without a prefix": make.muselab(SAMPLES, ""),
}
WITHOUT_A_CLOCK = {
    "an index": ",0,1,2,3\n" + rows_of(SAMPLES, lambda n: f"{n},"),
    "AUX": "0,1,2,3,4\n" + rows_of(SAMPLES, lambda n: "", aux),
    "both": ",0,1,2,3,4\n" + rows_of(SAMPLES, lambda n: f"{n},", aux),
    "counted from one": "1,2,3,4,5\n" + rows_of(SAMPLES, lambda n: "", lambda n: ",0"),
    "a packet counter called the time": f"{HEADER}\n" + rows_of(SAMPLES, lambda n: f"{n // 12},"),
}


@pytest.mark.parametrize("layout", WITH_A_CLOCK)
def test_read_without_help(tmp_path, layout):
    recording = read(tmp_path, WITH_A_CLOCK[layout])
    assert (recording.rate_hz, recording.gaps) == (256, ())
    assert_array_equal(recording.load(), SAMPLES)


@pytest.mark.parametrize("layout", WITHOUT_A_CLOCK)
def test_read_once_given_the_rate_that_is_asked_for(tmp_path, layout):
    with pytest.raises(ColumnsError, match="Pass --rate 256"):
        read(tmp_path, WITHOUT_A_CLOCK[layout])
    assert_array_equal(read(tmp_path, WITHOUT_A_CLOCK[layout], rate_hz=256).load(), SAMPLES)


@pytest.mark.parametrize(
    "label",
    [
        "Delta_TP9",
        "TP9 (alpha)",
        "HSI_TP9",
        "Channel 1 (Cz)",
        "EEG 4 (AUX)",
        "AUX_1",
        "Electrode 12",
        "rear",
        "Left ear (contact)",
    ],
)
def test_labels_that_only_resemble_an_electrode(label):
    assert electrode_of(label) is None


def test_two_senders_in_one_osc_table_are_not_mixed(tmp_path):
    both = zip(
        *(make.muselab(s, p).splitlines() for s, p in [(SAMPLES, "Ann"), (-SAMPLES, "Bo")]), strict=True
    )
    recording = read(tmp_path, make.text_of(line for pair in both for line in pair))
    assert_array_equal(recording.load(), SAMPLES)
    assert "'Ann/eeg' is read" in recording.notes[0]


ODD = rows_of(SAMPLES[:, ::-1], lambda n: f"{AUX[n]},{AUX[-n]},{AUX[n // 2]},", lambda n: f",{stamp(n)}")
NEED_COLUMNS = {
    "no header": (ODD, "8,7,6,5,4"),
    "other names": ("x,y,z,rear R,R,L,rear L,when\n" + ODD, "When, rear l,L,R,4"),
    "a header that does not fit": (f"{HEADER}\n" + make.petal(SAMPLES), (3, 4, 5, 6, 7)),
    "one name twice": (f"{HEADER},TP9\n" + rows_of(SAMPLES, lambda n: f"{stamp(n)},", aux), "1,2,3,4,5"),
    "a time that is not": (
        f"{HEADER},z\n" + rows_of(SAMPLES, lambda n: f"{n / 2},", lambda n: f",{stamp(n)}"),
        "z,2,3,4,5",
    ),
}


@pytest.mark.parametrize("layout", NEED_COLUMNS)
def test_read_once_given_the_columns_that_are_asked_for(tmp_path, layout):
    text, columns = NEED_COLUMNS[layout]
    with pytest.raises(ColumnsError, match="--columns"):
        read(tmp_path, text)
    recording = read(tmp_path, text, columns=columns)
    assert (recording.rate_hz, recording.channels) == (256, CHANNELS)
    assert_array_equal(recording.load(), SAMPLES)


def test_columns_choose_the_channels_of_other_formats_too(tmp_path):
    content = make.xdf(make.xdf_stream(1, "Cap", "EEG", list("abcd"), 256, make.even_times(600), SAMPLES))
    with pytest.raises(ColumnsError, match="--columns"):
        read(tmp_path, content)
    assert_array_equal(read(tmp_path, content, columns="d,c,b,a").load(), SAMPLES[:, ::-1])
    usual = read(tmp_path, edf()).load()
    assert_array_equal(read(tmp_path, edf(), columns="AF7,TP9,TP10,AF8").load(), usual[:, [1, 0, 3, 2]])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("1,2,3", "needs five"),
        ("1,2,3,4,9", "no column '9'.*from 1 to 5"),
        ("0,1,2,3,4", "no column '0'"),
        ("1,2,3,4,Cz", "no column 'Cz'.*'TP10'"),
        ("1,2,3,4,TP9", "twice"),
        ("2,1,3,4,5", "should be TP9 but only counts upwards"),
    ],
)
def test_a_wrong_choice_of_columns_is_explained(tmp_path, columns, message):
    with pytest.raises(ColumnsError, match=message):
        read(tmp_path, f"{HEADER}\n{TIMED}", columns=columns)


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("count", [20, 3000])
def test_json_is_named_and_its_remedy_works(tmp_path, indent, count):
    records = [dict(zip(CHANNELS, row, strict=True)) for row in noise(count)]
    with pytest.raises(InputError, match="this is JSON") as refusal:
        read(tmp_path, json.dumps({"samples": records}, indent=indent))
    header = re.search(r"header (\S+)\.$", str(refusal.value))[1]
    assert_array_equal(read(tmp_path, f"{header}\n{TIMED}").load(), SAMPLES)


def test_numbers_in_an_odd_form_are_named_in_a_table_without_a_header(tmp_path):
    with pytest.raises(InputError, match=r"has '\d+\.\d+-', which is not a number"):
        read(tmp_path, re.sub(r"-([\d.]+)", r"\1-", make.petal(SAMPLES - 30)))


def test_rows_with_another_separator_are_not_called_absent(tmp_path):
    with pytest.raises(InputError, match="not rows of numbers"):
        read(tmp_path, f"{HEADER}\n" + TIMED.replace(",", "~"))


def test_interpolated_rows_are_refused_and_both_remedies_work(tmp_path):
    between = np.random.default_rng(0).uniform(0, 599 / 256, 340)
    times = np.sort(np.append(np.arange(600) / 256, between))
    padded = np.column_stack([np.interp(times, np.arange(600) / 256, channel) for channel in SAMPLES.T])
    text = f"{HEADER}\n" + rows_of(padded, lambda n: f"{times[n]:.7f},")
    with pytest.raises(InputError, match=r"unevenly spaced, about \d+") as refusal:
        read(tmp_path, text)
    rate_hz = float(re.search(r"--rate (\d+)", str(refusal.value))[1])
    assert read(tmp_path, text, rate_hz=rate_hz).duration_s == pytest.approx(600 / 256, rel=0.03)
    own = np.isin(times, np.arange(600) / 256)
    lines = np.array(text.splitlines()[1:])[own]
    assert_array_equal(read(tmp_path, make.text_of([HEADER, *lines])).load(), SAMPLES)
