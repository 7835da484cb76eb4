import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.research.attention.answers import read_answers
from monitor.research.attention.score import Stimulus, attention_scores
from tests.research.attention.builders import TABLE_1

digits = st.sampled_from("0123456789")
sequences = st.lists(st.builds(Stimulus, st.booleans(), digits), min_size=1, max_size=10)


def scores(sequence, answer):
    return attention_scores([Stimulus(word[0] == "T", word[1:]) for word in sequence.split()], answer)


def test_table_1():
    by_kind = {"T": [], "D": []}
    for word, score in zip(TABLE_1.split(), scores(TABLE_1, "86694"), strict=True):
        by_kind[word[0]].append(score)
    assert by_kind == {"T": [0, 0, 0.2, 1, 0], "D": [-1, -1, -1, 0, 0]}


@pytest.mark.parametrize(
    ("sequence", "answer", "expected"),
    [
        ("T1 T2 T3 T4 T5", "54321", [0.8, 0.4, 0, 0.4, 0.8]),
        ("T1", "0000001", [0.8]),
        ("T1 T2 T1", "12", [-1, 0, -1]),
        ("T1 T1 T2", "211", [0.4, 0, 0.4]),
        ("T1 D2", "12", [0, 1]),
        ("T1 D1", "11", [0, 1]),
        ("T1 D2", "", [1, 0]),
    ],
)
def test_each_case_of_the_equations(sequence, answer, expected):
    assert scores(sequence, answer) == expected


@given(sequences)
def test_a_perfect_answer_scores_zero_throughout(sequence):
    answer = "".join(each.digit for each in sequence if each.is_target)
    assert attention_scores(sequence, answer) == [0] * len(sequence)


@given(sequences, st.text(digits, max_size=8))
def test_only_targets_get_partial_scores(sequence, answer):
    for each, score in zip(sequence, attention_scores(sequence, answer), strict=True):
        assert score in ((-1, 0, 0.2, 0.4, 0.6, 0.8, 1) if each.is_target else (-1, 0, 1))


def test_the_command_reads_a_spreadsheets_table_and_keeps_leading_zeros(cli, tmp_path):
    (tmp_path / "a.csv").write_text("Sequence;Answer\r\nT0 t7 D;07\r\n", "utf-8-sig")
    status, out, _ = cli("attention", "score", tmp_path / "a.csv")
    assert status == 0
    assert out.split() == [
        "line,position,kind,digit,score",
        "2,1,target,0,0",
        "2,2,target,7,0",
        "2,3,distractor,,-1",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "needs one column"),
        (b"sequence,answer\n", "no sequences"),
        (b"sequence,answer\n8 6,8\n", "line 2: cannot read the sequence"),
        (b"sequence,answer\nT8,8.0\n", "not a row of digits"),
        (b"sequence,answer\nT8,D1,8\n", "line 2 has 3 cells"),
        (b"\xff\xfe\0", "UTF-8"),
    ],
)
def test_bad_tables_are_explained(tmp_path, content, message):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_answers(tmp_path / "a.csv")
