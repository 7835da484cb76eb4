"""The catalogue can grow: nothing in it, and no model, goes by position."""

import inspect

import numpy as np
import pytest

from monitor.features.extract import FEATURE_NAMES
from monitor.model import inputs


@pytest.fixture
def grown():
    """The module as it would be with one more line in its list of signs."""
    source = inspect.getsource(inputs)
    last = '    "skewness": "skewness",\n'
    assert source.count(last) == 1
    names = {}
    exec(source.replace(last, last + '    "max": "highest value",\n'), names)
    return names


def named_inputs(module, features):
    signs = module["channel_signs"](features)
    values = module["all_inputs"](signs, signs / 2, np.ones(2), np.zeros(2))
    names = module["INPUT_NAMES"]
    return dict(zip(names, values[module["positions_of"](names)], strict=True))


def test_an_appended_sign_has_its_own_value_and_moves_no_other(grown):
    features = np.random.default_rng(0).uniform(1, 9, len(FEATURE_NAMES))
    before, after = named_inputs(vars(inputs), features), named_inputs(grown, features)
    assert after["TP9.max.level"] == pytest.approx(np.log(features[FEATURE_NAMES.index("TP9_max")]))
    assert after["TP9.skewness.level"] == pytest.approx(features[FEATURE_NAMES.index("TP9_skewness")])
    assert {name: after[name] for name in before} == pytest.approx(before)
