"""The table of sequences shown and answers given."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError
from monitor.research.attention.score import Stimulus, attention_scores

_STIMULUS = re.compile(r"T[0-9]|D[0-9]?", re.IGNORECASE)
_EXAMPLE = "T8 D6 T6 D6 T9 D D9 T7 D5 T4 (T a target, D a distractor, a bare D an empty circle)"


@dataclass(frozen=True)
class ScoredStimulus:
    file: str  # the recording, relative to the table; "" if the table names none
    line: int
    position: int  # in its sequence, from 1
    stimulus: Stimulus
    score: float


def read_answers(path: Path) -> list[ScoredStimulus]:
    """Every stimulus of a CSV table with the columns `sequence`, `answer` and optionally `file`, in order."""
    scored = []
    for line, row in _rows(path):
        sequence = _sequence(row["sequence"], f"{path}, line {line}")
        answer = "".join(row["answer"].split())
        if not re.fullmatch("[0-9]*", answer):
            raise InputError(
                f"{path}, line {line}: the answer '{row['answer']}' is not a row of digits. "
                "Write it like 86694, or leave it empty if nothing was recalled."
            )
        pairs = zip(sequence, attention_scores(sequence, answer), strict=True)
        file = row.get("file", "").strip()
        scored += [ScoredStimulus(file, line, place, *pair) for place, pair in enumerate(pairs, 1)]
    if not scored:
        raise InputError(f"{path} has no sequences. Add a row for each below the header.")
    return scored


def _sequence(text: str, where: str) -> list[Stimulus]:
    words = text.split()
    if not words or not all(map(_STIMULUS.fullmatch, words)):
        raise InputError(f"{where}: cannot read the sequence '{text}'. Write it like {_EXAMPLE}.")
    return [Stimulus(word[0].upper() == "T", word[1:]) for word in words]


def _rows(path: Path) -> list[tuple[int, dict[str, str]]]:
    try:
        text = path.read_text(encoding="utf-8-sig")
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        reader = csv.reader(io.StringIO(text), delimiter=delimiter)
        table = [(reader.line_num, cells) for cells in reader if any(cells)]
    except (OSError, UnicodeError, csv.Error) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not a UTF-8 table"
        raise InputError(f"Cannot read {path}: {cause}. Give a file saved as 'CSV UTF-8'.") from error
    header = [cell.strip().casefold() for cell in table[0][1]] if table else []
    if header.count("sequence") != 1 or header.count("answer") != 1:
        raise InputError(f"{path} needs one column 'sequence' and one 'answer'. Name them in its first line.")
    for line, cells in table[1:]:
        if len(cells) != len(header):
            raise InputError(
                f"{path}, line {line} has {len(cells)} cells, and the header {len(header)}. "
                "Give each column one cell; part stimuli by spaces."
            )
    return [(line, dict(zip(header, cells, strict=True))) for line, cells in table[1:]]
