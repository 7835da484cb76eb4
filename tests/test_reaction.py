import json
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.reaction import InputClock, ReactionResult, ReactionTest, verdict_on
from monitor.storage.profiles import list_profiles
from monitor.storage.reaction_tests import add_result, read_results, results_path

WHEN = datetime(2026, 1, 5, 8, tzinfo=UTC)


def result(*times_ms, false_starts=0):
    return ReactionResult(WHEN, times_ms, false_starts)


@given(st.integers())
def test_cues_come_1_to_4_s_after_each_response_for_three_minutes(seed):
    test, now, responded, waits = ReactionTest(0.0, seed=seed), 0.0, 0.0, []
    while not test.is_over(now):
        now += 0.02
        if test.cue_is_due(now):
            waits.append(now - responded)
            test.cue_painted(now)
            now = responded = now + 0.25
            test.respond(now)
    assert 1 <= min(waits) < 1.6 and 3.4 < max(waits) <= 4.02
    assert 180 <= now < 180.3 and test.times_ms == [250] * len(waits)


def test_a_response_without_a_cue_or_inside_100_ms_is_a_false_start():
    test = ReactionTest(0.0)
    assert test.respond(0.5) is None
    assert not test.cue_is_due(1.49)
    for after_s, expected in ((-0.01, None), (0.099, None), (0.1, 100)):
        test.cue_painted(10)
        assert test.respond(10 + after_s) == expected
    assert (test.false_starts, test.times_ms) == (3, [100])


def test_the_last_cue_is_waited_for_and_an_ignored_one_is_a_lapse_of_30_s():
    test = ReactionTest(0.0)
    test.cue_painted(179)
    assert not test.time_out(208.9) and not test.is_over(208.9)
    assert test.time_out(209.2) and test.is_over(209.2)
    assert test.times_ms == [30_000]


def test_speed_is_the_mean_reciprocal_and_a_lapse_starts_at_355_ms():
    assert result(200, 500).speed == 3.5
    assert result(354, 355, 30_000).lapses == 2


@pytest.mark.parametrize(
    ("new", "verdict"),
    [
        (result(*[270] * 60), "usual"),
        (result(*[285] * 60), "slow"),
        (result(*[240] * 55, *[400] * 5), "slow"),
        (result(300, *[30_000] * 6), "slow"),
        (result(*[30_000] * 6), "invalid"),
        (result(*[150] * 20, false_starts=11), "invalid"),
    ],
)
def test_a_result_is_judged_against_the_median_of_earlier_valid_ones(new, verdict):
    cheated = result(*[110] * 10, false_starts=90)
    assert verdict_on(new, [result(240), result(250), result(340), cheated, cheated]) == verdict


def test_time_that_an_event_spent_in_the_queue_is_not_counted():
    clock = InputClock()
    assert clock.time_of(50_000, 7.001) == pytest.approx(7.001)
    assert clock.time_of(53_000, 10.080) == pytest.approx(10.001)
    assert clock.time_of(20, 12.0) == pytest.approx(12.0)  # the stamps have wrapped round
    assert clock.time_of(0, 12.5) == 12.5


def test_results_are_stored_and_judged_for_each_wearer_apart():
    assert add_result("Ann", result(250))[-1].verdict == "first"
    assert add_result("ann", result(500))[-1].verdict == "first"
    add_result("Ann", result(500, 510, false_starts=1))
    assert read_results("Ann")[1] == ReactionResult(WHEN, (500, 510), 1, "slow")
    assert {profile.name for profile in list_profiles()} == {"Ann", "ann"}


@pytest.mark.parametrize(
    ("change", "message"),
    [({"version": 2}, "Update fatigue-monitor"), ({"tests": [{"times_ms": [0]}]}, "Move it away")],
)
def test_a_file_that_cannot_be_read_is_not_overwritten(change, message):
    add_result("Ann", result(250))
    text = json.dumps(json.loads(results_path("Ann").read_text()) | change)
    results_path("Ann").write_text(text)
    with pytest.raises(InputError, match=message):
        add_result("Ann", result(250))
    assert results_path("Ann").read_text() == text
