import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.reading import Sign, SignLevel
from monitor.signs.alertness import judge
from monitor.signs.detectors import DETECTORS

NAMES = [kind.name for kind in DETECTORS]


def signs(others="none", **levels):
    return {
        name: Sign(1, SignLevel(level), name)
        for name, level in (dict.fromkeys(NAMES, others) | levels).items()
    }


@pytest.mark.parametrize(
    ("levels", "alertness"),
    [
        ({}, "no_sign"),
        *(({name: "caution"}, "caution") for name in NAMES),
        ({"forest": "alarm"}, "caution"),
        ({"closed_eyes": "alarm"}, "drowsy"),
        ({"eyelids": "caution", "slowing": "caution"}, "drowsy"),
        ({"closed_eyes": "caution", "forest": "caution"}, "drowsy"),
        ({"eyelids": "caution", "a_new_sign": "caution"}, "drowsy"),
        ({"forest": "alarm", "slowing": "caution"}, "caution"),
        ({"eyelids": "caution", "head_nods": "caution"}, "caution"),
    ],
)
def test_the_rule(levels, alertness):
    found, reason = judge(signs(**levels))
    assert found == alertness
    assert [name for name in NAMES if name in reason] == [name for name in NAMES if name in levels]


def test_no_sign_needs_the_eyes_watched():
    assert judge(signs("unavailable", head_nods="none", forest="none")) == ("unknown", "closed_eyes")
    assert judge(signs("unavailable", eyelids="none"))[0] == "no_sign"
    assert judge({})[0] == "unknown"


@given(st.fixed_dictionaries(dict.fromkeys(NAMES, st.sampled_from(SignLevel))), st.sampled_from(NAMES))
def test_a_worse_sign_is_never_better_news(levels, name):
    rank = ["unknown", "no_sign", "caution", "drowsy"].index
    assert rank(judge(signs(**levels | {name: "alarm"}))[0]) >= rank(judge(signs(**levels))[0])
