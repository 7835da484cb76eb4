import pytest

from monitor.datasets.study import StudyEntry, read_study
from monitor.errors import InputError

PLAIN = "file,person,label\na.edf,Zoë,rest\nday 2/b.edf,p2,task\n"


@pytest.fixture
def study(tmp_path):
    (tmp_path / "day 2").mkdir()
    for name in ("a.edf", "day 2/b.edf"):
        (tmp_path / name).touch()

    def write(text, encoding="utf-8"):
        (tmp_path / "study.csv").write_bytes(text.encode(encoding))
        return tmp_path / "study.csv"

    return write


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8"),
        (PLAIN, "cp1252"),
        (PLAIN.replace("ë", "e\u0308"), "utf-8"),
        (PLAIN.replace("\n", "\r\n"), "utf-8-sig"),
        (PLAIN.replace("\n", "\r"), "utf-8"),
        (PLAIN.replace(",", "\t"), "utf-16"),
        ("sep=;\n" + PLAIN.replace(",", ";"), "utf-8"),
        ("My study,,\n,,\n" + PLAIN + ",,\n\n", "utf-8"),
        (PLAIN.replace("file,person", " File , PERSON").replace("/", "\\"), "utf-8"),
        ('age,label,"person",file\n31,rest, "Zoë",a.edf,\n,task,p2 ,day 2/b.edf', "utf-8"),
    ],
)
def test_reads_what_spreadsheets_save(study, tmp_path, text, encoding):
    assert read_study(study(text, encoding)) == [
        StudyEntry(tmp_path / "a.edf", "Zoë", "rest"),
        StudyEntry(tmp_path / "day 2" / "b.edf", "p2", "task"),
    ]


def test_label_is_optional_and_a_folder_will_do(study, tmp_path):
    study("file,person\na.edf,007\n")
    assert read_study(tmp_path) == [StudyEntry(tmp_path / "a.edf", "007", None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        ("name,subject\na.edf,p1", "'file' and 'person'"),
        ("file,person\n", "no recordings"),
        ("file,person\na.edf,", "line 2: 'person' is empty"),
        ("file,person\na.edf,p1\ngone.edf,p2", "line 3: there is no file"),
        ("file,person\na.edf,p1\n./a.edf,p2", "already on line 2"),
        ("file,person\na.edf,Lee, Ann", "more cells than the header"),
        ("file,person,person\na.edf,p1,p2", "more than one column"),
        ("file,person\na.edf,p1\nday 2/b.edf,P1", "only by case"),
        ('file,person\na.edf,"p1\nday 2/b.edf,p2\n', "quote"),
        ("file,person\n" + "x" * 300 + ",p1", "there is no file"),
    ],
)
def test_refuses_with_the_cause(study, text, message):
    with pytest.raises(InputError, match=message):
        read_study(study(text))


def test_missing_study(tmp_path):
    with pytest.raises(InputError, match=r"study\.csv"):
        read_study(tmp_path)
