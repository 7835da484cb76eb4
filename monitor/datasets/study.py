"""`study.csv`: which recording belongs to whom, and optionally its label."""

import csv
import io
import logging
import os.path
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

from monitor.errors import InputError
from monitor.recording import Recording
from monitor.recordings.conventions import Montage
from monitor.recordings.formats import NO_HINTS, Hints
from monitor.recordings.text.lines import encoding_of

log = logging.getLogger(__name__)

_DELIMITERS = ",;\t|"
_COLUMNS = ("file", "person", "label")


@dataclass(frozen=True)
class StudyEntry:
    path: Path
    person: str
    label: str | None = None  # None: the labels are the recording's own events
    hints: Hints = NO_HINTS

    def read(self, montage: Montage = "muse") -> Recording:
        return self.hints.read(self.path, montage)


def read_study(path: Path | str, hints: Hints = NO_HINTS) -> list[StudyEntry]:
    """The entries of a study file, or of the `study.csv` in a folder. Every listed file must exist."""
    path = Path(path)
    if path.is_dir():
        path = path / "study.csv"
    entries: list[StudyEntry] = []
    first_line: dict[Path, int] = {}
    for line, row in _rows(path):
        entry = replace(_entry(path, line, row), hints=hints)
        earlier = first_line.setdefault(entry.path.resolve(), line)
        if earlier != line:
            raise InputError(
                f"{path}, line {line}: {row['file']} is already on line {earlier}. "
                "List each recording once, or it could be used for both training and testing."
            )
        entries.append(entry)
    if not entries:
        raise InputError(f"{path} lists no recordings. Add a row for each one below the header.")
    _refuse_near_twins(path, "person", [entry.person for entry in entries])
    _refuse_near_twins(path, "label", [entry.label for entry in entries if entry.label])
    return entries


def _text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Give a study.csv, or the folder that holds one."
        ) from error
    try:
        text = content.decode(encoding_of(content))
    except UnicodeError:
        # What Excel saves as plain "CSV". A wrong guess misspells a name; a misspelt file is then refused.
        log.warning(
            "%s is not UTF-8, so it is read as Windows-1252. Saving it as 'CSV UTF-8' is safer.", path
        )
        text = "".join(bytes([byte]).decode("cp1252", errors="ignore") or chr(byte) for byte in content)
    return text.replace("\ufeff", "").replace("\0", "")


def _rows(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Line number and cells of each row below the header, which may follow a title."""
    text = _text(path)
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        try:
            table = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error:
            continue
        for position, (_, cells) in enumerate(table):
            header = [cell.casefold() for cell in cells]
            if "file" in header and "person" in header:
                return _name_cells(path, header, table[position + 1 :])
    raise InputError(
        f"{path} has no header with the columns 'file' and 'person'. "
        "A study is a CSV table that starts with the line: file,person,label (label is optional)."
    )


def _name_cells(
    path: Path, header: list[str], table: list[tuple[int, list[str]]]
) -> list[tuple[int, dict[str, str]]]:
    for name in _COLUMNS:
        if header.count(name) > 1:
            raise InputError(f"{path} has more than one column called '{name}'. Rename or remove the others.")
    rows = []
    for line, cells in table:
        if any("\n" in cell for name, cell in zip(header, cells, strict=False) if name in _COLUMNS):
            raise InputError(
                f"{path}: a quoted value runs over several lines, to line {line}. Close its quote."
            )
        if any(cells[len(header) :]):
            raise InputError(
                f"{path}, line {line} has more cells than the header. "
                "Put quotes round any value that contains the separator."
            )
        if any(cells) and [cell.casefold() for cell in cells] != header:
            rows.append((line, dict(zip(header, cells, strict=False))))
    return rows


def _entry(study: Path, line: int, row: dict[str, str]) -> StudyEntry:
    for name in ("file", "person"):
        if not row.get(name):
            raise InputError(f"{study}, line {line}: '{name}' is empty. Fill it in, or delete the row.")
    person, label = (unicodedata.normalize("NFC", row.get(name, "")) for name in ("person", "label"))
    # Windows writes backslashes, and macOS spells an accented letter as two characters.
    slashed = row["file"].replace("\\", "/")
    for spelling in (row["file"], *(unicodedata.normalize(form, slashed) for form in ("NFC", "NFD"))):
        if os.path.exists(study.parent / spelling):  # noqa: PTH110, as Path.exists raises on a long name
            return StudyEntry(study.parent / spelling, person, label or None)
    raise InputError(
        f"{study}, line {line}: there is no file {study.parent / row['file']}. "
        "Correct the name; it is relative to the study's folder."
    )


def _refuse_near_twins(path: Path, column: str, values: list[str]) -> None:
    """`P1` beside `p1` would put one person on both sides of a split, or split one class in two."""
    spellings: dict[str, str] = {}
    for value in values:
        first = spellings.setdefault(value.casefold(), value)
        if first != value:
            raise InputError(
                f"{path}: the {column} '{value}' differs from '{first}' only by case. "
                "Spell them alike if they are the same, or rename one."
            )
