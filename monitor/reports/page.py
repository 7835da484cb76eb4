"""One self-contained HTML page. Whatever text it is given stays text."""

import base64
import io
import math
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Self

from matplotlib.figure import Figure

from monitor.errors import InputError

# Okabe and Ito's colours, which stay distinct with colour blindness.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#f0e442")

_SIGNATURE = '<meta name="generator" content="fatigue-monitor">'
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 64rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d5dae1 }
.table { overflow-x: auto; margin: 1rem 0 }
table { border-collapse: collapse; font-size: .92rem; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .7rem; text-align: left; border-bottom: 1px solid #e3e7ec }
th { background: #f2f4f7 }
figure { margin: 1.5rem 0; break-inside: avoid }
img { max-width: 100%; height: auto }
figcaption { color: #4a5565; font-size: .92rem }
"""


def new_figure(width_in: float = 9.0, height_in: float = 3.5) -> Figure:
    """A figure that needs no pyplot, so no display and no global state."""
    return Figure(figsize=(width_in, height_in), layout="constrained")


def plain(text: str) -> str:
    """A user's text for use in a figure, where matplotlib would read `$…$` as a formula."""
    return text.replace("$", r"\$")


def check_report_path(path: Path) -> None:
    """Refuses a path that holds anything but an earlier report. Call it before long work, too."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            path.touch()
            path.unlink()
            return
        with path.open("rb") as existing:
            head = existing.read(200)
    except OSError as error:
        raise _unwritable(path, error) from error
    if head and _SIGNATURE.encode() not in head:
        raise InputError(f"{path} exists and is not one of this program's reports. Choose another name.")


class Page:
    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts = [f"<h1>{self._title}</h1>"]

    def heading(self, text: str, level: int = 2) -> Self:
        return self._add(f"<h{level:d}>{escape(text)}</h{level:d}>")

    def paragraph(self, text: str) -> Self:
        return self._add(f"<p>{escape(text)}</p>")

    def bullets(self, items: Iterable[str]) -> Self:
        return self._add(f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>")

    def table(self, header: Sequence[object], rows: Iterable[Sequence[object]]) -> Self:
        """Floats get three decimals; None and NaN become a dash."""
        head, body = _row("th", header), "\n".join(_row("td", row) for row in rows)
        return self._add(
            f'<div class="table"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
        )

    def figure(self, figure: Figure, caption: str) -> Self:
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=130, metadata={"Software": None})
        source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
        image = f'<img src="{source}" width="{figure.get_figwidth() * 100:.0f}" alt="{escape(caption)}">'
        return self._add(f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>")

    def html(self) -> str:
        head = (
            f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">{_SIGNATURE}',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{self._title}</title><style>{_STYLE}</style></head><body>",
        )
        return "\n".join([*head, *self._parts, "</body></html>\n"])

    def write(self, path: Path | str) -> None:
        """Replaces an earlier report, but no other file."""
        path = Path(path)
        check_report_path(path)
        try:
            path.write_text(self.html(), encoding="utf-8", errors="replace")
        except OSError as error:
            raise _unwritable(path, error) from error

    def _add(self, markup: str) -> Self:
        self._parts.append(markup)
        return self


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write the report {path}: {error.strerror}. Choose another file name or folder."
    )


def _row(tag: str, cells: Sequence[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(_cell(cell))}</{tag}>' for cell in cells)}</tr>"


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    return f"{value:.3f}" if isinstance(value, float) else str(value)
