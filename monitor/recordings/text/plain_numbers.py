"""Reads lines that hold nothing but plain decimals, several times as fast as numpy and to the same bits."""

import numpy as np

from monitor.compiled import compiled

_POWERS_OF_TEN = np.array([float(10**power) for power in range(19)])
_MINUS, _POINT, _ZERO, _NINE, _LINE_END = b"-.09\n"


def read_plain_numbers(lines: list[str], delimiter: str, width: int) -> np.ndarray | None:
    """(width, lines), or None if any cell is more than a minus, digits and a point."""
    columns = np.empty((width, len(lines)))
    text = np.frombuffer("\n".join([*lines, ""]).encode(errors="replace"), np.uint8)
    return columns if _parse(text, ord(delimiter), columns) else None


@compiled
def _parse(text: np.ndarray, delimiter: int, columns: np.ndarray) -> bool:
    """`text` ends in a line end. One division of two exact floats rounds correctly, as `float` does."""
    width, count = columns.shape
    at = 0
    for row in range(count):
        for column in range(width):
            negative = text[at] == _MINUS
            at += negative
            whole, digits, point = 0, 0, -1
            while digits < len(_POWERS_OF_TEN):
                byte = text[np.uint64(at)]
                if _ZERO <= byte <= _NINE:
                    whole, digits = 10 * whole + (int(byte) - _ZERO), digits + 1
                elif byte == _POINT and point < 0:
                    point = digits
                else:
                    break
                at += 1
            if not 0 < digits < len(_POWERS_OF_TEN) or whole > 2**53:
                return False
            if text[at] != (delimiter if column < width - 1 else _LINE_END):
                return False
            at += 1
            size = whole / _POWERS_OF_TEN[digits - point if point >= 0 else 0]
            columns[column, row] = size * (1 - 2 * negative)
    return at == len(text)
