from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from monitor.datasets.labels import FATIGUED, RESTED, Span
from monitor.datasets.sessions import read_marked_session
from monitor.evaluation.tested_model import against_rivals
from monitor.model.fatigue_model import read_fatigue_model, save_model
from monitor.reaction import ReactionResult
from monitor.recording import Chunk, Event
from monitor.runtime import personal_training as personal
from monitor.runtime.training_job import TrainingJob
from monitor.storage.profiles import list_profiles, open_profile
from monitor.storage.reaction_tests import add_result, results_path
from monitor.storage.session_files import sessions_folder
from monitor.storage.session_writer import SessionWriter
from monitor.storage.settings import Settings
from tests.training.fatigue_builders import made_examples


@pytest.fixture(autouse=True)
def barely_nice(monkeypatch):
    """At the lowest priority, a busy machine would keep the test waiting for minutes."""
    monkeypatch.setattr("monitor.runtime.training_job._NICENESS", 1)


def record(day, marks, samples=None, **opening):
    folder = sessions_folder(Settings())
    folder.mkdir(parents=True, exist_ok=True)
    opening = {"rate_hz": 256, "started": f"2025-01-{day:02}T22:00", "wearer": "Ada", **opening}
    path = folder / f"{len(list(folder.glob('*.sqlite')))}.sqlite"
    chunks = [Chunk(np.zeros((1, 4)), gap_s=900)] if samples is None else [Chunk(samples)]
    SessionWriter(path).write([opening, *chunks, *(Event(*mark) for mark in marks)])
    return path


def status():
    return personal.standing_of("Ada", Settings()).status


def test_the_status_counts_down_the_labels_of_this_wearers_live_sessions():
    assert (
        status()
        == "A personal model needs 6 more tired labels and 6 more rested labels, on at least 4 more days."
    )
    marks = [(0, "fine"), (100, "kss:8"), (500, "pvt:usual"), (880, "pvt:slow")]
    record(1, marks, wearer="Bob")
    record(1, marks, source_kind="demo")
    record(1, [(0, "tired"), (1, "tired"), (2, "kss:6"), (899, "fine")])  # each too short to learn from
    assert personal.label_stock("Ada", Settings()).total == 0
    for day in (2, 3, 4):
        record(day, marks)
    assert (
        status()
        == "A personal model needs 1 more tired label and 1 more rested label, on at least 1 more day."
    )
    assert not personal.ready_to_train("Ada", Settings())
    record(5, marks)
    assert personal.ready_to_train("Ada", Settings())


def test_reaction_tests_just_before_and_after_a_session_label_its_ends():
    own, others, far = record(2, []), record(2, [], wearer="Bob"), record(3, [])  # 22:00 to 22:15
    for when, time_ms in [("01T09:00", 250), ("02T21:50", 250), ("02T22:20", 400), ("03T22:40", 400)]:
        add_result("Ada", ReactionResult(datetime.fromisoformat(f"2025-01-{when}"), (time_ms,) * 40, 0))
    first, last = read_marked_session(own).spans
    assert first == Span(0, 300, RESTED)
    assert (round(last.start_s), round(last.end_s), last.label) == (600, 900, FATIGUED)
    assert read_marked_session(others).spans == read_marked_session(far).spans == ()
    assert personal.label_stock("Ada", Settings()).total == 2
    results_path("Ada").write_text("damaged")
    assert read_marked_session(own).spans == ()


def test_a_test_beside_a_session_yields_to_its_own_labels_and_one_in_another_session_counts_only_there():
    session = record(2, [(100, "fine")])
    for when, time_ms, inside in [
        ("01T09:00", 250, False),
        ("02T21:50", 400, False),
        ("02T22:20", 400, True),
    ]:
        started = datetime.fromisoformat(f"2025-01-{when}")
        add_result("Ada", ReactionResult(started, (time_ms,) * 40, 0, in_session=inside))
    assert read_marked_session(session).spans == (Span(100, 400, RESTED),)


def test_after_a_try_training_is_offered_again_only_with_new_labels():
    marks = [(0, "fine"), (100, "tired"), (200, "fine"), (300, "tired")]
    for day in range(1, 5):
        record(day, marks)
    profile, model = open_profile("Ada"), read_fatigue_model(None)
    save_model(model, personal.candidate_path(profile))
    personal.save_trial(profile, personal.Trial(model.identity, 16, 0.5, 0.6, 0.7, False, ""))
    assert status().endswith("Try again after 4 more labels.")
    assert not personal.ready_to_train("Ada", Settings())
    assert list_profiles() == []
    record(5, marks)
    assert personal.ready_to_train("Ada", Settings())
    personal.candidate_path(profile).write_bytes(b"damaged")
    assert personal.last_trial(profile) is None


@pytest.mark.parametrize(
    ("people", "tired_early", "telling", "better", "recommended"),
    [
        (4, True, True, True, True),
        (4, False, True, True, False),
        (3, True, True, None, False),
        (4, True, False, False, False),
    ],
)
def test_a_model_is_recommended_only_if_it_beats_the_default_and_the_clock(
    people, tired_early, telling, better, recommended
):
    examples = made_examples(people, effect=0)
    examples.inputs[:] = 0
    examples = replace(examples, labels=1 - examples.labels) if tired_early else examples
    shown = examples.labels * 0.8 * telling
    trained = against_rivals(read_fatigue_model(None), examples, shown, examples.sessions)
    assert (trained.better_than_default, trained.recommended) == (better, recommended)


def test_a_job_that_fails_says_why_and_one_that_is_stopped_does_not(tmp_path):
    failing, stopped = (TrainingJob("Ada", [tmp_path / "gone.sqlite"], 12) for _ in range(2))
    stopped.cancel()
    failing.wait()
    stopped.wait()
    assert failing.problem.startswith(str(tmp_path / "gone.sqlite"))
    assert stopped.problem == ""
