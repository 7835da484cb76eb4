"""`evaluate`: how well the fatigue score or the signs do on this data."""

import json
import logging
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from monitor.cli.info import ColumnsOption, RateOption
from monitor.cli.training_options import AsJson, Data, Fatigued, Jobs, Rested, Scheduler
from monitor.errors import InputError

log = logging.getLogger(__name__)


class Protocol(StrEnum):
    NEW_PERSON = "new-person"
    PAPER = "paper"
    SIGNS = "signs"


def register(app: typer.Typer) -> None:
    app.command()(evaluate)


def evaluate(
    data: Data,
    protocol: Annotated[
        Protocol,
        typer.Option(
            help="Leave one person out; the paper's shuffled folds; or the signs, caught against false."
        ),
    ] = Protocol.NEW_PERSON,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The HTML report.  [default: PROTOCOL-report.html]")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Fewer folds and repeats.")] = False,
    thorough: Annotated[
        bool, typer.Option("--thorough", help="paper: every elimination step and all 22 dimensions; hours.")
    ] = False,
    compare: Annotated[
        bool, typer.Option("--compare", help="new-person: also try the variants that may not ship.")
    ] = False,
    rested: Rested = None,
    fatigued: Fatigued = None,
    jobs: Jobs = -1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="signs: a fatigue model other than the default.")
    ] = None,
    rate: RateOption = None,
    columns: ColumnsOption = None,
) -> None:
    """Measure the fatigue score or the signs on labelled recordings, and write an HTML report."""
    from monitor.recordings.formats import Hints
    from monitor.reports.page import check_report_path

    hints = Hints(rate, columns)
    report = report or Path(f"{protocol}-report.html")
    check_report_path(report)
    if protocol is Protocol.SIGNS:
        if quick or thorough or compare or rested or fatigued:
            raise InputError(
                "--protocol signs trains nothing, so leave out --quick, --thorough, --compare, --rested "
                "and --fatigued."
            )
        figures, text = _signs(data, report, model=model, jobs=jobs, scheduler=scheduler, hints=hints)
    elif model:
        raise InputError("--model needs --protocol signs: the other protocols train their own. Leave it out.")
    elif protocol is Protocol.PAPER:
        if compare or rested:
            raise InputError("--compare and --rested need --protocol new-person. Leave them out.")
        options = {"quick": quick, "thorough": thorough, "fatigued": fatigued or (), "hints": hints}
        figures, text = _paper(data, report, jobs=jobs, scheduler=scheduler, **options)
    elif thorough:
        raise InputError("--thorough needs --protocol paper. Leave it out, or use --compare.")
    else:
        from monitor.datasets.sessions import read_rested_sessions, read_sessions
        from monitor.evaluation.new_person import evaluate_new_person
        from monitor.reports.evaluation import new_person_text, write_new_person_report

        evaluation = evaluate_new_person(
            read_sessions(data, fatigued or (), hints=hints),
            rested=read_rested_sessions(rested, hints) if rested else (),
            compare=compare,
            quick=quick,
            jobs=jobs,
            scheduler=scheduler,
        )
        write_new_person_report(evaluation, report)
        figures, text = evaluation.figures, new_person_text(evaluation.figures)
    print(json.dumps(figures, indent=2) if as_json else text)
    log.info("Wrote %s", report)


def _signs(data: list[Path], report: Path, **options: Any) -> tuple[dict[str, Any], str]:
    from monitor.evaluation.signs.protocol import evaluate_signs
    from monitor.reports.signs import signs_text, write_signs_report

    figures = evaluate_signs(data, **options)
    write_signs_report(figures, report)
    return figures, signs_text(figures)


def _paper(data: list[Path], report: Path, **options: Any) -> tuple[dict[str, Any], str]:
    from monitor.evaluation.paper.protocol import evaluate_paper
    from monitor.reports.paper import paper_table, write_paper_report

    if len(data) > 1:
        raise InputError("The paper's protocol takes one data set. Give a single CogBeacon folder.")
    figures = evaluate_paper(data[0], **options)
    write_paper_report(figures, report)
    return figures, paper_table(figures)
