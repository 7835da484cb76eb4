import json

import numpy as np
import pytest

from monitor.evaluation.signs.awake import count_disturbances, episodes
from monitor.evaluation.signs.closing import count_catches
from monitor.evaluation.signs.people import find_people
from monitor.evaluation.signs.protocol import evaluate_signs
from monitor.evaluation.signs.tallies import Tally, estimate
from monitor.pipeline import Pipeline
from tests.helpers import THRESHOLDS
from tests.signs.playing import CLOSED, OPEN, RATE, SLOW_BLINK, acted, watch


def write_study(folder, files):
    """`files` maps (person, label) to samples."""
    folder.mkdir(parents=True)
    for (person, label), samples in files.items():
        table = np.column_stack([np.arange(len(samples)) / RATE, samples])
        np.savetxt(
            folder / f"{person}{label}.csv", table, "%.5f", ",", header="time_s,TP9,AF7,AF8,TP10", comments=""
        )
    rows = [f"{person}{label}.csv,{person},{label}" for person, label in files]
    (folder / "study.csv").write_text("\n".join(["file,person,label", *rows]))


def test_disturbances_are_counted_through_the_alarm_rules():
    story = [OPEN] * 25 + [SLOW_BLINK, OPEN, OPEN] * 3 + [OPEN] * 200 + [CLOSED] * 25 + [OPEN] * 10
    tallies = count_disturbances(watch(acted(story)), THRESHOLDS)
    counts = [
        tallies[f"{name}_per_hour"].counted for name in ("alarms", "cautions", "checks", "eyelids_sign")
    ]
    assert counts == [2, 2, 2, 1]
    assert tallies["judged"] == (len(story) - 20, len(story) - 3)
    assert tallies["alarms_per_hour"].out_of == pytest.approx((len(story) - 20) / 3600)


def test_episodes_are_a_minute_apart():
    assert [episodes(times_s) for times_s in ([], [0, 59, 118], [0, 1, 61])] == [0, 1, 2]


def test_a_person_without_a_usable_ear_counts_only_among_all_people():
    samples = acted([OPEN] * 30 + [CLOSED] * 15)
    caught, deaf = (count_catches(watch(samples * ears), 30) for ears in (1, np.array([0, 1, 1, 0])))
    assert (caught["caught_in_20_s"], deaf["caught_in_20_s"]) == ((1, 1), (0, 0))
    assert deaf["anyone_caught_in_20_s"] == (0, 1)


def test_intervals_allow_for_few_events_and_for_unlike_people():
    assert estimate("x_per_hour", [Tally(0, 5)] * 2)["interval"] == pytest.approx([0, 0.369], abs=0.001)
    assert estimate("x", [Tally(1, 1)] * 10)["interval"] == pytest.approx([0.692, 1], abs=0.001)
    assert estimate("x", [Tally(0, 500), Tally(500, 500)])["interval"] == [0, 1]
    assert estimate("x", [Tally(0, 0)]) is None


def test_the_command_gives_figures_and_a_report(cli, tmp_path, monkeypatch):
    push = Pipeline.push
    monkeypatch.setattr(
        Pipeline, "push", lambda *a, **k: push(*a, **k | {"forest_due": lambda t: t % 30 == 0})
    )
    write_study(tmp_path / "awake" / "<desk>", {("b", ""): acted([OPEN] * 70), ("a", ""): acted([OPEN] * 8)})
    write_study(tmp_path / "eyes", {("a", "open"): acted([OPEN] * 65), ("a", "closed"): acted([CLOSED] * 15)})
    assert [(p.study, p.name, p.group) for p in find_people([tmp_path])] == [
        ("eyes", "a", "choosing"),
        ("<desk>", "a", "choosing"),
        ("<desk>", "b", "held_out"),
    ]
    report = tmp_path / "signs.html"
    status, out, _ = cli(
        "evaluate", tmp_path, "--protocol", "signs", "--jobs", 1, "--json", "--report", report
    )
    groups = json.loads(out)["groups"]
    assert (status, groups["choosing"]["caught_in_20_s"]["value"]) == (0, 1)
    assert (groups["choosing"]["alarms_per_hour"], groups["held_out"]["alarms_per_hour"]["count"]) == (
        None,
        0,
    )
    assert "&lt;desk&gt;" in report.read_text()


@pytest.mark.parametrize(
    ("folder", "options", "message"),
    [
        ("other", (), "holds no study"),
        ("eyes", (), "0 files labelled 'closed'"),
        ("eyes", ("--quick",), "leave out"),
    ],
)
def test_bad_input_names_its_remedy(cli, tmp_path, folder, options, message):
    write_study(tmp_path / folder, {("a", "open"): acted([OPEN] * 5)})
    report = tmp_path / "signs.html"
    status, _, err = cli(
        "evaluate", tmp_path, "--protocol", "signs", "--jobs", 1, "--report", report, *options
    )
    assert (status, message in err) == (2, True), err


def test_real_long_closures_are_told_from_real_blinks(data):
    figures = evaluate_signs([data / "long_blinks"], jobs=1)["groups"]["held_out"]
    assert figures["long_trials_found"]["value"] >= 0.9
    assert figures["short_trials_called_long"]["value"] <= 0.02
