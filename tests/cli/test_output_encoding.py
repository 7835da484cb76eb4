"""Redirected output on Windows, stood in for by streams in its code page."""

import io
import sys

import pytest
import typer

from monitor import cli

TEXT = "✓ Łucja 李 5 µV"


@pytest.fixture
def redirected(monkeypatch):
    app = typer.Typer()
    app.command()(lambda: [print(TEXT, file=stream, flush=True) for stream in (sys.stdout, sys.stderr)])
    monkeypatch.setattr(cli, "build_app", lambda: app)
    monkeypatch.setattr(sys, "argv", ["fatigue-monitor"])
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)

    def run():
        files = io.BytesIO(), io.BytesIO()
        for name, file in zip(("stdout", "stderr"), files, strict=True):
            monkeypatch.setattr(sys, name, io.TextIOWrapper(file, "cp1252"))
        with pytest.raises(SystemExit):
            cli.main()
        return [file.getvalue().strip() for file in files]

    return run


def test_redirected_output_is_utf_8(redirected):
    assert redirected() == [TEXT.encode()] * 2


def test_an_encoding_that_the_user_chose_is_kept_and_loses_nothing(redirected, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert redirected() == [b"\\u2713 \\u0141ucja \\u674e 5 \xb5V"] * 2
