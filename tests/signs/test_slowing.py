import pytest

from monitor.sources.wearer import WearerState
from tests.signs.playing import DOUBLE_BLINK, OPEN, acted, times, watch


def test_slower_rhythms_give_a_caution_that_ends_with_them():
    readings = watch(acted([OPEN] * 90 + [WearerState(drowsiness=1)] * 120 + [OPEN] * 120), baseline_s=60)
    shown = times(readings, "slowing", "caution")
    assert 110 < shown[0] < 200 < shown[-1] < 300
    assert readings[-1].signs["slowing"].value == pytest.approx(1, abs=0.2)


def test_blinks_are_not_taken_for_theta():
    readings = watch(acted([OPEN] * 60 + [DOUBLE_BLINK, OPEN, OPEN, OPEN] * 30), baseline_s=60)
    assert readings[-1].signs["slowing"].value == pytest.approx(1, abs=0.2)


def test_an_ear_without_a_baseline_is_not_judged():
    last = watch(acted([WearerState(loose=(0,))] * 40 + [WearerState(loose=(3,))] * 8))[-1]
    assert last.signs["slowing"].reason == "the calibrated ear has no contact: refit, or calibrate again"
