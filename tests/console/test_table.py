from dataclasses import replace

import pytest
from rich.console import Console

from monitor.alarms.checks import Check
from monitor.console.table import TerminalView
from monitor.runtime.options import Options
from monitor.runtime.wearer_session import demo_run


@pytest.mark.parametrize(("columns", "lines"), [(80, 24), (130, 40)])
def test_a_check_stays_on_screen_in_a_crew_taller_than_the_terminal(monkeypatch, columns, lines):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setenv("LINES", str(lines))
    runs = [demo_run(Options(record=False)) for _ in range(45)]
    view = TerminalView(number_of=lambda run: runs.index(run) + 1)
    for run in runs:
        run.note = "This computer may sleep."
        view.follow(run)
    asked = replace(runs[-1].snapshot(), check=Check(0.0, "slow blinks"))
    runs[-1].snapshot = lambda: asked
    console = Console()
    with console.capture() as captured:
        console.print(view.screen())
    text = captured.get()
    assert lines - 3 <= len(text.splitlines()) <= lines
    assert "Type r 45 and Enter" in text
    assert "more, none of them worse" in text
    assert " ".join(text.split()).count("and 44 others: This computer may sleep.") == 1
