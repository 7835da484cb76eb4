import numpy as np
import pytest

from tests.signs.playing import OPEN, RATE, acted, watch

EEG = acted([OPEN] * 36)
NOD = ((0, 1.5, 2, 2.3), (0, 25, 25, 0))


def head_sign(shape, starts_s=(22, 30), every=5, forward=1):
    times_s = np.arange(0, len(EEG), every) / RATE
    pitch = np.radians(10 + sum(np.interp(times_s - start_s, *shape) for start_s in starts_s))
    motion = np.full((len(EEG), 6), np.nan)
    motion[::every, :3] = np.transpose([forward * np.sin(pitch), 0 * pitch, np.cos(pitch)])
    return watch(EEG, motion=motion)[-1].signs["head_nods"]


@pytest.mark.parametrize(("every", "forward"), [(5, 1), (5, -1), (25, 1), (1, 1)])
def test_two_nods_give_a_caution_at_any_motion_rate(every, forward):
    sign = head_sign(NOD, every=every, forward=forward)
    assert (sign.level, sign.reason) == ("caution", "two head nods in the last minute")


def test_one_nod_is_only_counted():
    sign = head_sign(NOD, starts_s=(22,))
    assert (sign.value, sign.level) == (1, "none")


@pytest.mark.parametrize(
    "shape",
    [
        ((0, 0.4, 2, 2.4), (0, 25, 25, 0)),
        ((0, 2, 3, 5), (0, 25, 25, 0)),
        ((0, 1.5, 2, 2.3), (0, 8, 8, 0)),
        ((0, 0.05, 0.1), (0, 60, 0)),
    ],
    ids=["a glance down", "a stretch", "a sway", "a bump"],
)
def test_other_movements_are_not_nods(shape):
    assert head_sign(shape).value == 0


def test_without_motion_it_says_so():
    sign = watch(EEG[: 5 * RATE])[-1].signs["head_nods"]
    assert (sign.level, sign.reason) == ("unavailable", "the headset sends no motion")
