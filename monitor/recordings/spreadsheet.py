"""Keeps users' text as text in CSV files, where a spreadsheet would run a leading = as a formula."""

import re

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def one_line(text: str) -> str:
    """`text` with line breaks and terminal codes made harmless."""
    return _CONTROLS.sub(" ", text).encode(errors="replace").decode()


def to_text_cell(text: str) -> str:
    text = one_line(text)
    return f"'{text}" if text.lstrip(' "').startswith((*_FORMULA_STARTS, "'")) else text


def from_text_cell(cell: str) -> str:
    return cell.strip().removeprefix("'")
