"""`info`: what a recording is, and what was assumed in reading it."""

import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from monitor.recording import Recording

RateOption = Annotated[
    float | None,
    typer.Option("--rate", metavar="HZ", help="Sampling rate, for a file that gives none or a wrong one."),
]
ColumnsOption = Annotated[
    str | None,
    typer.Option(
        "--columns",
        metavar="TIME,TP9,AF7,AF8,TP10",
        help="Which columns hold these, by name or by number from 1. Leave out the time if there is none.",
    ),
]
AnyChannelsOption = Annotated[
    bool, typer.Option("--any-channels", help="Read every EEG channel, so also files that are not a Muse's.")
]

_LISTED = 10


def register(app: typer.Typer) -> None:
    app.command()(info)


def info(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording in any supported format.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    rate: RateOption = None,
    any_channels: AnyChannelsOption = False,
    columns: ColumnsOption = None,
) -> None:
    """Say what a recording is: format, rate, channels, length, gaps and markers."""
    from monitor.recordings.formats import read_recording

    facts = _facts(
        read_recording(file, rate_hz=rate, montage="any" if any_channels else "muse", columns=columns)
    )
    typer.echo(json.dumps(facts) if as_json else _describe(facts))


def _facts(recording: "Recording") -> dict[str, Any]:
    return {
        "format": recording.format,
        "rate_hz": recording.rate_hz,
        "channels": list(recording.channels),
        "samples": recording.sample_count,
        "duration_s": round(recording.duration_s, 3),
        "gaps": [
            {"start_s": round(gap.start_s, 3), "duration_s": round(gap.duration_s, 3)}
            for gap in recording.gaps
        ],
        "started": recording.started.isoformat(timespec="seconds") if recording.started else None,
        "events": dict(Counter(event.label for event in recording.events).most_common()),
        "notes": list(recording.notes),
    }


def _describe(facts: dict[str, Any]) -> str:
    from monitor.recordings.spreadsheet import one_line

    gaps = [f"{gap['duration_s']:.1f} s at {gap['start_s']:.1f} s" for gap in facts["gaps"]]
    events = [f"{label!r} x{count}" for label, count in facts["events"].items()]
    rows = [
        ("Format", facts["format"]),
        ("Rate", f"{facts['rate_hz']:g} Hz"),
        ("Channels", ", ".join(facts["channels"])),
        ("Samples", f"{facts['samples']:,} ({facts['samples'] / facts['rate_hz']:.1f} s of signal)"),
        ("Duration", f"{facts['duration_s']:.1f} s"),
        ("Started", facts["started"] or "unknown"),
        ("Gaps", _some(gaps)),
        ("Events", _some(events)),
        *(("Note", note) for note in facts["notes"]),
    ]
    return "\n".join(f"{name:<10}{one_line(value)}" for name, value in rows)


def _some(items: list[str]) -> str:
    more = f", and {len(items) - _LISTED:,} more" if len(items) > _LISTED else ""
    return ", ".join(items[:_LISTED]) + more if items else "none"
