"""`attention`: ten EEG representations compared, the attention score, and a trial of them on fatigue."""

import csv
import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.info import ColumnsOption, RateOption
from monitor.libraries import require_ripser

Json = Annotated[bool, typer.Option("--json", help="Print the results as JSON.")]
Jobs = Annotated[int, typer.Option(help="Processes; -1 for one on each core.")]
Work = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Keep finished fits here, and reuse those already there."),
]


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for command in (compare, score, fatigue):
        group.command()(command)
    app.add_typer(group, name="attention", help="Compare ten EEG representations (Turkeš et al. 2025).")


def compare(
    study: Annotated[Path, typer.Argument(help="A study.csv, or the folder that holds one.")],
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Write an HTML report here.")] = None,
    as_json: Json = False,
    label: Annotated[
        str | None,
        typer.Option(
            help="What to predict: event, file (the study's label column; the default if it has one), "
            "target-score or distractor-score."
        ),
    ] = None,
    events: Annotated[str, typer.Option(help="The events that are stimuli, with commas. Default: all.")] = "",
    classes: Annotated[str, typer.Option(help="The labels to tell apart, with commas. Default: all.")] = "",
    answers: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Sequences and answers. With other labels, keeps score 0 only."),
    ] = None,
    epochs_per_person: Annotated[int | None, typer.Option(help="Draw at most this many.")] = None,
    reference: Annotated[
        str, typer.Option(help="earlobes (A1 and A2, if recorded), average, none, or channels with commas.")
    ] = "earlobes",
    bad_channels: Annotated[
        str, typer.Option(help="Channels to interpolate: auto, none, or names with commas.")
    ] = "auto",
    notch: Annotated[float, typer.Option(help="Mains frequency in Hz; 0 for none.")] = 50.0,
    high_pass: Annotated[float, typer.Option(help="Hz; 0 for none.")] = 0.2,
    low_pass: Annotated[float, typer.Option(help="Hz; 0 for none.")] = 100.0,
    start: Annotated[float, typer.Option(help="Seconds from the event to the epoch's start.")] = -0.2,
    stop: Annotated[float, typer.Option(help="Seconds from the event to the epoch's end.")] = 1.0,
    windows: Annotated[
        bool, typer.Option("--windows", help="Cut back-to-back windows, for conditions that have no events.")
    ] = False,
    ica: Annotated[bool, typer.Option("--ica", help="Remove blink components from each recording.")] = False,
    steps: Annotated[int, typer.Option(help="Time steps in an epoch.")] = 60,
    anti_alias: Annotated[bool, typer.Option(help="Low-pass before taking the steps.")] = True,
    clip: Annotated[float, typer.Option(help="Limit in µV; 0 for none.")] = 50.0,
    representations: Annotated[str, typer.Option(help="Such as UTS,FBN-PH,EEGNet. Default: all ten.")] = "",
    scenarios: Annotated[str, typer.Option(help="Of per-person,seen-people,new-people. Default: all.")] = "",
    splits: Annotated[int, typer.Option(help="Splits in each scenario.")] = 3,
    best_channels: Annotated[int, typer.Option(help="Channels for UTS-RP, UTS-TDF and UTS-PH.")] = 10,
    passes: Annotated[int, typer.Option(help="EEGNet's most passes over the training epochs.")] = 100,
    seed: Annotated[int, typer.Option(help="Fixes splits and training.")] = 0,
    jobs: Jobs = -1,
    work: Work = None,
    rate: RateOption = None,
    columns: ColumnsOption = None,
) -> None:
    """Balanced accuracy of each representation: per person, on seen people and on new people."""
    from monitor.research.attention import settings
    from monitor.research.extra import require_extra

    require_extra("igraph", "mne", "pyriemann", "torch")
    require_ripser()
    preprocessing = settings.Preprocessing(
        reference=reference,
        bad_channels=bad_channels,
        notch_hz=notch,
        high_pass_hz=high_pass,
        low_pass_hz=low_pass,
        start_s=start,
        stop_s=stop,
        windows=windows,
        ica=ica,
        steps=steps,
        anti_alias=anti_alias,
        clip_uv=clip,
    )
    labelling = settings.Labelling(
        label, settings.listed(events), settings.listed(classes), answers, epochs_per_person
    )
    protocol = settings.Protocol(
        representations=settings.listed(representations) or settings.REPRESENTATIONS,
        scenarios=settings.listed(scenarios) or settings.SCENARIOS,
        splits=splits,
        best_channels=best_channels,
        passes=passes,
        seed=seed,
    )

    from monitor.recordings.formats import Hints
    from monitor.reports.attention import comparison_text, write_attention_report
    from monitor.reports.page import check_report_path
    from monitor.research.attention.run import run_study

    if report:
        check_report_path(report)
    result, epochs = run_study(
        study, preprocessing, labelling, protocol, jobs=jobs, work=work, hints=Hints(rate, columns)
    )
    print(json.dumps(result, indent=2) if as_json else comparison_text(result))
    if report:
        write_attention_report(result, epochs, report)
        print(f"Wrote {report}", file=sys.stderr)


def score(
    answers: Annotated[Path, typer.Argument(help="A CSV table with the columns sequence and answer.")],
) -> None:
    """Each stimulus's attention score as CSV: 0 attentive, 1 inattentive, -1 inconclusive."""
    from monitor.research.attention.answers import read_answers

    scored = read_answers(answers)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["line", "position", "kind", "digit", "score"])
    for each in scored:
        kind = "target" if each.stimulus.is_target else "distractor"
        writer.writerow([each.line, each.position, kind, each.stimulus.digit, f"{each.score:g}"])


def fatigue(
    data: Annotated[list[Path], typer.Argument(help="A CogBeacon folder, or session files with marks.")],
    as_json: Json = False,
    jobs: Jobs = -1,
    work: Work = None,
    rate: RateOption = None,
    columns: ColumnsOption = None,
) -> None:
    """Whether any representation adds to the 88 features, for fatigue in new people."""
    from monitor.research.extra import require_extra

    require_extra("igraph", "pyriemann", "torch")
    require_ripser()

    from monitor.recordings.formats import Hints
    from monitor.reports.attention import fatigue_text
    from monitor.research.attention.fatigue import try_on_fatigue

    result = try_on_fatigue(data, jobs=jobs, work=work, hints=Hints(rate, columns))
    print(json.dumps(result, indent=2) if as_json else fatigue_text(result))
