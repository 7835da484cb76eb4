import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.recordings.formats import read_recording
from monitor.recordings.text import plain_numbers, rows
from monitor.recordings.text.plain_numbers import read_plain_numbers
from monitor.sources.wearer import simulate_eeg

decimals = st.from_regex(r"-?([0-9]{1,10}(\.[0-9]{0,5})?|\.[0-9]{1,15})", fullmatch=True)


@settings(deadline=None, derandomize=True)
@given(st.lists(st.tuples(decimals, decimals), min_size=1, max_size=3))
def test_numbers_are_pythons_own_to_the_bit(cells):
    found = read_plain_numbers([";".join(row) for row in cells], ";", 2)
    assert found.T.tobytes() == np.array([[float(cell) for cell in row] for row in cells]).tobytes()


@pytest.mark.parametrize(
    "line",
    [
        "",
        "1",
        "1,",
        "1,2,3",
        "1,-",
        "1,.",
        "1,2.3.4",
        "1,1e3",
        "1, 2",
        "1,µ",
        "1,2\n3,4",
        "1,9007199254740.993",
        "1," + "1" * 30,
    ],
)
def test_anything_else_is_left_to_the_general_reader(line):
    assert read_plain_numbers(["0,0", line], ",", 2) is None


def test_a_long_table_reads_the_same(tmp_path, monkeypatch):
    path, samples = tmp_path / "a.csv", simulate_eeg(60)
    table = np.column_stack([1.7e9 + np.arange(len(samples)) / 256, samples, samples[:, 0]])
    table[9000, 2] = np.nan
    np.savetxt(path, table, "%.3f", ",", header="timestamps,TP9,AF7,AF8,TP10,Right AUX", comments="")
    expected, used = read_recording(path), []
    expected_samples = expected.load()

    def noted(*arguments):
        used.append(read_plain_numbers(*arguments))
        return used[-1]

    monkeypatch.setattr(rows, "_LONG_LINES", 0)
    monkeypatch.setattr(plain_numbers, "read_plain_numbers", noted)
    found = read_recording(path)
    assert {columns is None for columns in used} == {True, False}
    assert (found.rate_hz, found.started, found.notes) == (expected.rate_hz, expected.started, expected.notes)
    np.testing.assert_array_equal(found.load(), expected_samples)
