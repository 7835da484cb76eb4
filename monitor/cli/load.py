"""`load`: the cognitive-load study, and a load model for the dashboard."""

import json
import logging
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.info import ColumnsOption, RateOption
from monitor.errors import InputError

log = logging.getLogger(__name__)


class Classifier(StrEnum):
    CNN = "cnn"
    LINEAR = "linear"


Study = Annotated[Path, typer.Argument(metavar="STUDY", help="A study.csv, or the folder that holds one.")]
Preset = Annotated[str, typer.Option(metavar="NAME", help="quick, default, or paper (224 px; needs a GPU).")]
Labels = Annotated[str | None, typer.Option(metavar="A,B,…", help="Use only these levels.")]
SkipEnd = Annotated[float, typer.Option(min=0, metavar="S", help="Seconds unused at each annotation's end.")]
ImageSize = Annotated[int | None, typer.Option(metavar="PX", help="Side of a topomap, a multiple of 8.")]
Epochs = Annotated[int | None, typer.Option(metavar="N", help="Most epochs for a CNN.")]
Folds = Annotated[int | None, typer.Option(metavar="N", help="Folds of people.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Seed of every random choice.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    group.command()(evaluate)
    group.command()(train)
    app.add_typer(group, name="load", help="Study cognitive load from topomaps (needs the research extra).")


def evaluate(
    study: Study,
    report: Annotated[Path, typer.Option(metavar="FILE", help="The HTML report.")] = Path("load-report.html"),
    preset: Preset = "default",
    labels: Labels = None,
    channels: Annotated[str | None, typer.Option(metavar="A,B,…", help="Use only these channels.")] = None,
    window: Annotated[float, typer.Option(metavar="S", help="Length of a trial.")] = 2.0,
    skip_end: SkipEnd = 1.0,
    image_size: ImageSize = None,
    images: Annotated[int | None, typer.Option(metavar="N", help="Bootstrap averages to keep.")] = None,
    epochs: Epochs = None,
    gan_epochs: Annotated[int | None, typer.Option(metavar="N", help="Epochs for a GAN.")] = None,
    search_trials: Annotated[int | None, typer.Option(metavar="N", help="TPE trials; 0 for none.")] = None,
    folds: Folds = None,
    seed: Seed = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="Processes; -1 for one on each core.")] = -1,
    work: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Keep the networks' weights here, and resume from them."),
    ] = None,
    as_json: AsJson = False,
    rate: RateOption = None,
    columns: ColumnsOption = None,
) -> None:
    """Compare bands, CNN, GAN and a linear baseline, under the paper's protocol and on new people."""
    _require_extra()
    from monitor.recordings.formats import Hints
    from monitor.reports.load import load_table, write_load_report
    from monitor.reports.page import check_report_path
    from monitor.research.load.evaluation import evaluate_load
    from monitor.research.load.settings import from_preset
    from monitor.research.load.trials import read_trials

    budget = {"images": images, "epochs": epochs, "gan_epochs": gan_epochs, "search_trials": search_trials}
    settings = from_preset(preset, image_size=image_size, folds=folds, seed=seed, **budget)
    check_report_path(report)
    log.info("Reading %s", study)
    trials = read_trials(study, window, skip_end, _names(labels), _names(channels), Hints(rate, columns))
    result = evaluate_load(trials, study, settings, jobs=jobs, work=work)
    without_images = {key: value for key, value in result.items() if key != "samples"}
    print(json.dumps(without_images) if as_json else load_table(result))
    write_load_report(result, report)
    log.info("Wrote %s", report)


def train(
    study: Study,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The model file.")] = Path("load-model.npz"),
    classifier: Annotated[
        Classifier, typer.Option(help="A CNN, or logistic regression.")
    ] = Classifier.LINEAR,
    preset: Preset = "default",
    labels: Labels = None,
    skip_end: SkipEnd = 1.0,
    image_size: ImageSize = None,
    epochs: Epochs = None,
    folds: Folds = None,
    seed: Seed = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an existing model file.")] = False,
    as_json: AsJson = False,
    rate: RateOption = None,
    columns: ColumnsOption = None,
) -> None:
    """Train a model for `live --load-model` on Muse recordings, and measure it on new people."""
    _require_extra()
    from monitor.model.cognitive_load import write_load_model
    from monitor.recordings.formats import Hints
    from monitor.research.load.live_model import read_live_windows, train_live_model
    from monitor.research.load.settings import from_preset

    settings = from_preset(preset, image_size=image_size, epochs=epochs, folds=folds, seed=seed)
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"Cannot write the model to {out}. Give --out a file name in a folder that exists.")
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists. Choose another name with --out, or replace it with --overwrite.")
    log.info("Reading %s", study)
    windows = read_live_windows(study, skip_end, _names(labels), Hints(rate, columns))
    model = train_live_model(windows, study, classifier, settings)
    write_load_model(model, out)
    measured = {**asdict(model.accuracy), "beats_chance": model.accuracy.beats_chance}
    summary = {"model": str(out), "classes": model.classes, "new_person_accuracy": measured}
    print(json.dumps(summary) if as_json else model.trust)
    log.info("Wrote %s", out)


def _require_extra() -> None:
    from monitor.research.extra import require_extra

    require_extra("mne", "optuna", "torch")


def _names(listed: str | None) -> list[str] | None:
    return [name.strip() for name in (listed or "").split(",") if name.strip()] or None
