"""One self-contained HTML page. Whatever text it is given stays text."""

import base64
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from pathlib import Path
from typing import Self
from urllib.parse import quote, unquote

from matplotlib.figure import Figure

from monitor.atomic import replace_file
from monitor.errors import InputError

# Okabe and Ito's colours, which stay distinct with colour blindness.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#f0e442")

_SIGNATURE = '<meta name="generator" content="fatigue-monitor">'
_SHORT_CELL = 24  # characters; in a wide table, only longer cells wrap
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
figcaption, .aside { color: #4a5565; font-size: .92rem }
h1 + .aside { margin-top: -1rem }
.lead { border-left: .5rem solid; border-radius: .4rem; background: #f2f4f7; padding: .9rem 1.2rem }
.lead strong { display: block; font-size: 1.4rem }
.facts { display: flex; flex-wrap: wrap; gap: .8rem; margin: .8rem 0 }
.facts div { flex: 1 1 9rem; border: 1px solid #d5dae1; border-radius: .4rem; padding: .6rem .9rem }
.facts dt { color: #4a5565; font-size: .85rem }
.facts dd { margin: 0; font-size: 1.3rem; font-weight: 600 }
.wide table { width: 100% }
.wide td { vertical-align: top }
.wide th, .short { white-space: nowrap }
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


def sources_of(path: Path) -> list[Path] | None:
    """The files that a report tells of, if it lists them. None for a file that is not one of our reports."""
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            if _SIGNATURE not in file.read(200):
                return None
            file.seek(0)
            listed = re.search(r'<meta name="sources" content="([^"]*)">', "".join(islice(file, 3)))
        return [Path(name) for name in json.loads(unquote(listed[1]))] if listed else []
    except (OSError, ValueError, TypeError):
        return None


class Page:
    def __init__(self, title: str, sources: Sequence[Path] = ()) -> None:
        """`sources` are the files that it tells of: `sources_of` reads them back."""
        self._title = escape(title)
        self._sources = quote(json.dumps([str(path.resolve()) for path in sources])) if sources else ""
        self._parts = [f"<h1>{self._title}</h1>"]

    def heading(self, text: str, level: int = 2) -> Self:
        return self._add(f"<h{level:d}>{escape(text)}</h{level:d}>")

    def paragraph(self, text: str) -> Self:
        return self._add(f"<p>{escape(text)}</p>")

    def aside(self, text: str) -> Self:
        return self._add(f'<p class="aside">{escape(text)}</p>')

    def lead(self, headline: str, text: str, colour: str) -> Self:
        """The one thing to take away."""
        words = f"<strong>{escape(headline)}</strong> {escape(text)}"
        return self._add(f'<p class="lead" style="border-color: {escape(colour)}">{words}</p>')

    def facts(self, values: Mapping[str, object]) -> Self:
        cards = (f"<div><dt>{escape(k)}</dt><dd>{escape(_cell(v))}</dd></div>" for k, v in values.items())
        return self._add(f'<dl class="facts">{"".join(cards)}</dl>')

    def bullets(self, items: Iterable[str]) -> Self:
        return self._add(f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>")

    def table(self, header: Sequence[object], rows: Iterable[Sequence[object]], wide: bool = False) -> Self:
        """Floats get three decimals; None and NaN become a dash."""
        head, body = _row("th", header), "\n".join(_row("td", row, wide) for row in rows)
        kind = "table wide" if wide else "table"
        return self._add(
            f'<div class="{kind}"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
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
            *([f'<meta name="sources" content="{self._sources}">'] if self._sources else []),
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{self._title}</title><style>{_STYLE}</style></head><body>",
        )
        return "\n".join([*head, *self._parts, "</body></html>\n"])

    def write(self, path: Path | str) -> None:
        """Replaces an earlier report, but no other file. Only its owner can read it."""
        path = Path(path)
        check_report_path(path)
        replace_file(path, self.html().encode(errors="replace"))

    def _add(self, markup: str) -> Self:
        self._parts.append(markup)
        return self


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write the report {path}: {error.strerror}. Choose another file name or folder."
    )


def _row(tag: str, cells: Sequence[object], wide: bool = False) -> str:
    markup = ""
    for text in map(_cell, cells):
        unbroken = ' class="short"' if wide and len(text) <= _SHORT_CELL else ""
        markup += f"<{tag}{unbroken}>{escape(text)}</{tag}>"
    return f"<tr>{markup}</tr>"


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    return f"{value:.3f}" if isinstance(value, float) else str(value)
