from dataclasses import replace

import numpy as np
import pytest

from monitor.features.eyelids import EyelidTracker, LidEvent, LidKind
from monitor.model.baseline import Baseline
from monitor.pipeline import Pipeline
from monitor.signs.detector import CLOSE_EYES
from monitor.sources import wearer
from tests.signs.playing import CLOSED, DOUBLE_BLINK, OPEN, RATE, SLOW_BLINK, acted, times, watch

DROOP = [SLOW_BLINK] + [OPEN] * 3


@pytest.fixture
def without_alpha(monkeypatch):
    monkeypatch.setattr(wearer, "_CLOSED_ALPHA_GAIN", np.ones(4))


def unseen_closing(closed_s):
    """Two recordings, one after the other, so that no fall of the lids gives the closure away."""
    return np.concatenate([acted([OPEN] * 40), acted([CLOSED] * closed_s, seed=1)])


def test_a_rested_wearer_is_left_in_peace():
    readings = watch(acted([OPEN] * 300))
    assert {r.alertness for r in readings if r.time_s <= 20} == {"unknown"}
    assert {(r.alertness, r.double_blink_s) for r in readings if r.time_s > 21} == {("no_sign", None)}
    assert 10 < readings[-1].blinks_per_min < 20
    assert readings[-1].blink_duration_s == pytest.approx(0.15, abs=0.03)


def test_three_slow_blinks_give_a_caution_for_a_minute():
    readings = watch(acted([OPEN] * 25 + DROOP * 3 + [OPEN] * 60))
    shown = [r for r in readings if r.alertness == "caution"]
    assert (shown[0].time_s, shown[-1].time_s) == (35, 86)
    assert shown[0].reason == "three slow blinks in the last minute"
    assert shown[0].signs["eyelids"].value > readings[-1].signs["eyelids"].value + 4
    assert not any(r.eyes_closed for r in readings)


def test_one_microsleep_gives_a_caution(without_alpha):
    last = watch(acted([OPEN] * 25 + [CLOSED] * 4 + [OPEN] * 2))[-1]
    assert (last.alertness, last.reason) == ("caution", "the eyes were shut for 4 s of the last minute")


def test_alpha_gives_a_caution_then_an_alarm_that_ends_as_the_eyes_open():
    readings = watch(acted([OPEN] * 40 + [CLOSED] * 25 + [OPEN] * 5))
    closed = [r.time_s for r in readings if r.eyes_closed]
    assert 43 < closed[0] < 48
    assert closed == list(range(int(closed[0]), 66))
    assert 52 <= times(readings, "closed_eyes", "alarm")[0] < 56
    assert (readings[55].alertness, readings[-1].signs["closed_eyes"].level) == ("drowsy", "none")


def test_the_alarm_outlasts_the_alpha_as_sleep_begins(monkeypatch):
    pipeline = Pipeline(baseline_s=20)
    watch(unseen_closing(20), pipeline)
    monkeypatch.setattr(wearer, "_CLOSED_ALPHA_GAIN", np.ones(4))
    assert {r.alertness for r in watch(acted([CLOSED] * 60), pipeline)} == {"drowsy"}


@pytest.mark.parametrize(
    ("twitches", "ended"), [({65: 5}, False), ({65: 5, 68: 5}, True), ({65: 20}, True)], ids=str
)
def test_one_faint_twitch_does_not_end_the_alarm(monkeypatch, twitches, ended):
    def twitching(tracker, window, follow=EyelidTracker._follow):
        view, clarity = follow(tracker, window), twitches.get(window.time_s)
        return (
            replace(view, events=(LidEvent(window.time_s, 0.1, LidKind.BLINK, clarity),)) if clarity else view
        )

    monkeypatch.setattr(EyelidTracker, "_follow", twitching)
    alarmed = times(watch(acted([OPEN] * 40 + [CLOSED] * 30)), "closed_eyes", "alarm")
    assert (64 in alarmed, 70 in alarmed) == (True, not ended)


def test_one_doze_does_not_excuse_the_next():
    readings = watch(acted([OPEN] * 30 + ([CLOSED] * 20 + [OPEN] * 8) * 4))
    alarmed = times(readings, "closed_eyes", "alarm")
    delays = [next(time_s for time_s in alarmed if time_s > start_s) - start_s for start_s in (30, 114)]
    assert delays[1] == pytest.approx(delays[0], abs=2)


def test_without_alpha_lids_that_stay_down_are_enough(without_alpha):
    readings = watch(acted([OPEN] * 40 + [CLOSED] * 35))
    assert [times(readings, "closed_eyes", level)[0] for level in ("caution", "alarm")] == pytest.approx(
        [49, 71], abs=1
    )


def test_missing_blinks_alone_give_only_a_caution(without_alpha):
    readings = watch(unseen_closing(70))
    assert 55 < times(readings, "closed_eyes", "caution")[0] < 70
    assert (readings[-1].alertness, readings[-1].eyes_closed) == ("caution", False)
    assert readings[-1].reason == "no blink for 69 s"


def test_small_jumps_of_the_eyes_excuse_a_reader_who_does_not_blink(without_alpha):
    samples = unseen_closing(70)
    since_jump_s = np.arange(40 * RATE, len(samples)) / RATE % 3 - 1.5
    samples[40 * RATE :, ::3] += 55 * 0.5 ** (4 * (since_jump_s[:, None] / 0.05) ** 2)
    assert {r.alertness for r in watch(samples) if r.time_s > 40} == {"no_sign"}


def test_a_wearer_whose_blinks_never_show_is_not_nagged(without_alpha):
    last = watch(acted([CLOSED] * 120))[-1]
    assert (last.alertness, last.signs["eyelids"].reason) == ("no_sign", "no blink has been seen yet")


def test_without_the_ears_nothing_is_known():
    last = watch(acted([OPEN] * 25 + [replace(CLOSED, loose=(0, 3))] * 5))[-1]
    assert (last.alertness, last.reason) == ("unknown", "neither ear has contact: refit the headset")


@pytest.mark.parametrize("hop_s", [0.3, 1, 4])
def test_a_double_blink_is_reported_once_even_in_calibration(hop_s):
    readings = watch(acted([OPEN] * 9 + [DOUBLE_BLINK] + [OPEN] * 3 + DROOP * 2), hop_s=hop_s)
    ((time_s, start_s),) = [(r.time_s, r.double_blink_s) for r in readings if r.double_blink_s is not None]
    assert start_s == pytest.approx(9.5, abs=0.05)
    assert 11 <= time_s < 11 + hop_s


@pytest.fixture(scope="module")
def story():
    samples = acted([OPEN] * 24 + DROOP * 3 + [CLOSED] * 16 + [OPEN] * 4)
    return samples, {reading.time_s: reading for reading in watch(samples)}


@pytest.mark.parametrize("hop_s", [0.25, 1.5, 4, 13])
def test_the_signs_are_the_same_at_any_hop(story, hop_s):
    samples, expected = story
    for reading in watch(samples, hop_s=hop_s):
        for name in ("eyelids", "closed_eyes", "slowing"):
            sign, other = reading.signs[name], expected[int(reading.time_s)].signs[name]
            assert (sign.level, sign.value) == (other.level, pytest.approx(other.value))


def test_gain_and_offset_leave_the_signs_alone(story):
    samples, expected = story
    assert {r.alertness for r in expected.values()} == {"unknown", "no_sign", "caution", "drowsy"}
    for reading in watch(samples * 1.21 + 800):
        for name, sign in reading.signs.items():
            assert sign.value == pytest.approx(expected[reading.time_s].signs[name].value, abs=0.01)


def guided(before_s, during, pipeline):
    samples = acted([OPEN] * before_s + [during] * 15 + [OPEN] * 25)
    readings = pipeline.push(samples[: before_s * RATE])
    pipeline.cue(CLOSE_EYES)
    return readings + pipeline.push(samples[before_s * RATE :])


@pytest.mark.parametrize("before_s", [8, 20], ids=["in calibration", "after it"])
def test_the_guided_closure_sets_the_threshold_and_nothing_else(before_s):
    pipeline = Pipeline(baseline_s=16, hop_s=4)
    readings = guided(before_s, CLOSED, pipeline)
    during = [r for r in readings if before_s < r.time_s <= before_s + 20]
    assert {(r.alertness, r.state, r.fatigue) for r in during} == {("unknown", "calibrating", None)}
    assert not any(r.eyes_closed or r.signs["eyelids"].shows for r in readings)
    assert pipeline.advice == ("Closed eyes show clearly in your EEG.",)

    plain = Pipeline(baseline_s=16, hop_s=4)
    plain.push(acted([OPEN] * 24))
    saved = Baseline.from_dict(pipeline.baseline.to_dict())
    assert saved.alpha == pytest.approx(plain.baseline.alpha, abs=0.3)
    own = saved.parts["closed_eyes"]
    assert own["alpha"] < plain.baseline.parts["closed_eyes"]["alpha"] + 0.2
    assert own["closed_alpha"] > own["alpha"] + 1.5

    evidence = [
        watch(acted([CLOSED] * 5), baseline=b)[-1].signs["closed_eyes"].value for b in (saved, plain.baseline)
    ]
    assert 0 < evidence[0] < 0.8 * evidence[1]


@pytest.fixture(scope="module")
def old_profile():
    pipeline = Pipeline(baseline_s=24, hop_s=4)
    pipeline.push(acted([OPEN] * 24))
    return pipeline.baseline


@pytest.mark.parametrize(
    ("during", "advice", "kept"),
    [
        (CLOSED, "barely show", True),
        (OPEN, "You blinked", False),
        (replace(CLOSED, loose=(0, 3)), "refit", False),
    ],
)
def test_the_wearer_is_told_when_it_does_not_work(old_profile, without_alpha, during, advice, kept):
    pipeline = Pipeline(baseline=old_profile, hop_s=20)
    guided(4, during, pipeline)
    assert advice in pipeline.advice[0]
    assert ("closed_alpha" in pipeline.baseline.parts["closed_eyes"]) == kept
