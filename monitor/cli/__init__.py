"""The `fatigue-monitor` command. One module per command; each imports heavy things only when it runs."""

import contextlib
import io
import logging
import os
import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from monitor.errors import InputError
from monitor.wording import printable

_COMMANDS = (
    *("start", "demo", "live", "follow", "replay", "score", "info", "report", "export", "streams", "doctor"),
    *("history", "roster", "launcher"),
    *("personal", "train", "evaluate", "dataset", "load", "attention"),
)


class _PlainStderr(logging.Handler):
    """Looks up sys.stderr each time, because a live table puts its own in place."""

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(OSError, ValueError):  # a closed or full log must not stop the monitor
            _tell(self.format(record))


def _tell(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in _COMMANDS:
        if find_spec(f"monitor.cli.{name}"):
            import_module(f"monitor.cli.{name}").register(app)
    return app


def _make_output_safe() -> None:
    """Windows gives redirected output a legacy code page, which lacks ✓ and most people's names."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keep_encoding = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if keep_encoding else "utf-8", errors="backslashreplace")


def main() -> None:
    _make_output_safe()
    logging.basicConfig(format="%(message)s", handlers=[_PlainStderr()])
    logging.getLogger("monitor").setLevel(logging.INFO)
    try:
        build_app()(prog_name="fatigue-monitor")
    except InputError as error:
        _tell(f"Error: {error}")
        sys.exit(2)
    except BrokenPipeError:
        # The reader left, as `head` does. Keep Python from complaining as it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
