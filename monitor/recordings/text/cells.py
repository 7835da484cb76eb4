"""Splits lines into cells and reads numbers from them, as different programs and locales write them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

DecimalMark = Literal[".", ","]

WHITESPACE = " "
DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)  # the comma comes late because it may be a decimal mark
LISTS = "["  # stands for the delimiter where a script has printed each sample as a list

_LIST = re.compile(r"\[\s*(?:[-+.\dena]+(?:,\s*|\s+)){3,}[-+.\dena]+\s*\]")
_MISSING = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf"})
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, '’])\d{3}(?:\1\d{3})*(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. '’])\d{3}(?:\1\d{3})*(?:,\d*)?"),
}
_MICROVOLTS = re.compile(r" ?[uμ]V$")
_MARKED_NUMBER = re.compile(r"[-+−]?[\d.,'’\s]*\d(?:[eE][-+]?\d+)?")


def split(line: str, delimiter: str) -> list[str]:
    """One line alone, so that a stray quote cannot swallow the lines after it."""
    if delimiter == WHITESPACE:
        return line.replace('"', "").split()
    if delimiter == LISTS:
        flat = _LIST.sub(lambda found: re.sub(r"[\[\],\s]+", ",", found[0]), line)
        return [cell for part in re.split("[,;\t]", flat) if (cell := part.strip(' "()'))]
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def likely_delimiters(lines: Sequence[str]) -> tuple[str, ...]:
    filled = list(filter(str.strip, lines))
    lists = [line for line in filled if _LIST.search(line) and "{" not in line]  # not JSON
    return (LISTS,) if 2 * len(lists) > len(filled) else DELIMITERS


def join(row: Sequence[str], delimiter: str) -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=delimiter, lineterminator="").writerow(row)
    return line.getvalue()


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def read_number(cell: str, decimal: DecimalMark) -> float:
    """NaN if the cell holds no number."""
    if decimal == "." and _PLAIN.fullmatch(cell):  # nearly all are, and the rest of this is slow
        return float(cell)
    text = _MICROVOLTS.sub("", unicodedata.normalize("NFKC", cell).strip().strip("[]").replace("−", "-"))
    # With two separators or more a cell explains itself, whatever the file's decimal mark.
    for mark in _GROUPED if len(re.findall("[., '’]", text)) > 1 else [decimal]:
        if _GROUPED[mark].fullmatch(text):
            text = re.sub(rf"[^-\d{mark}]", "", text)
            break
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def is_number(cell: str) -> bool:
    return not (math.isnan(read_number(cell, ".")) and math.isnan(read_number(cell, ",")))


def read_numbers(cells: Sequence[str], decimal: DecimalMark) -> np.ndarray:
    if decimal == "." or "." not in "".join(cells):
        try:
            return np.array([float(cell.replace(decimal, ".") or "nan") for cell in cells])
        except ValueError:
            pass
    return np.array([read_number(cell, decimal) for cell in cells])


def decimal_mark_of(cells: Iterable[str]) -> DecimalMark:
    """Settled once for a file, because a cell such as 1,024 can be read both ways."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        cell = _MICROVOLTS.sub("", unicodedata.normalize("NFKC", cell).strip())
        marks = re.findall("[.,]", cell) if _MARKED_NUMBER.fullmatch(cell) else []
        if not marks:
            continue
        other = "," if marks[-1] == "." else "."
        # A Muse's values stay below 2,000 µV, so 20,996 has decimals; only 1,xxx may be either.
        if marks.count(marks[-1]) > 1:
            votes[other] += 1
        elif not re.fullmatch(r"[-+−]?1[.,]\d{3}", cell):
            votes[marks[-1]] += 1
    return "," if votes[","] > votes["."] else "."


def ends_mid_number(last: str, earlier: Sequence[str]) -> bool:
    """Whether `last` lacks decimals that every one of the `earlier` lines ends with."""

    def decimals(line: str) -> int:
        match = re.search(r"[.,](\d{1,20})\s*$", line[-40:])
        return len(match[1]) if match else 0

    counts = {decimals(line) for line in earlier}
    return len(earlier) > 3 and len(counts) == 1 and decimals(last) < counts.pop()
