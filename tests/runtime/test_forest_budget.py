from types import SimpleNamespace

import pytest

from monitor.runtime.forest_budget import ForestBudget, Governor


class Wearer:
    def __init__(self, shows_a_sign=False):
        self.shows_a_sign, self.scorer = shows_a_sign, SimpleNamespace(cost_s=0.04, missed=0)


@pytest.mark.parametrize(("count", "calm", "urgent"), [(10, 1, 1), (40, 2, 1), (90, 4, 2), (5000, 32, 16)])
def test_the_forest_is_thinned_first_for_those_with_no_sign_and_they_take_turns(count, calm, urgent):
    wearers = [Wearer(True), *(Wearer() for _ in range(count))]
    ForestBudget(hop_s=1, cores=2).share_out(0, wearers)
    assert [wearer.scorer.stride for wearer in wearers] == [urgent, *[calm] * count]
    assert len({wearer.scorer.phase % calm for wearer in wearers}) == calm


def test_a_load_at_the_limit_does_not_swing_and_missed_windows_thin_it_too():
    budget, wearers, strides = ForestBudget(hop_s=1, cores=2), [Wearer() for _ in range(26)], []
    for now, count in enumerate([26, 24, 26, 15]):
        budget.share_out(now, wearers[:count])
        strides.append(budget.stride)
    wearers[0].scorer.missed = 3
    budget.share_out(10, wearers[:15])
    assert (*strides, budget.stride) == (2, 2, 2, 1, 2)


def test_the_stride_doubles_under_strain_and_returns_only_when_there_is_room():
    governor = Governor(hop_s=1, cores=2)
    assert [governor.update(now, missed, 3) for now, missed in ((0, 0), (1, 4), (2, 9), (7, 12))] == [
        1,
        2,
        2,
        4,
    ]
    assert governor.update(20, 12, 0.5) == 4
    assert governor.update(40, 12, 3) == 4
    assert [governor.update(now, 12, 0.5) for now in (41, 42, 72)] == [2, 2, 1]


def test_many_with_a_sign_do_not_thin_the_others_further_than_need_be():
    wearers = [Wearer(number < 25) for number in range(85)]
    ForestBudget(hop_s=1, cores=2).share_out(0, wearers)
    assert (wearers[0].scorer.stride, wearers[-1].scorer.stride) == (3, 4)
