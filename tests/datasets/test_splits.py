import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.datasets.splits import hold_out_people, person_folds
from monitor.errors import InputError

people_lists = st.lists(st.sampled_from("abcdefgh"), max_size=40).map(
    lambda names: np.array(["a", "z", *names])
)


@given(people_lists, st.none() | st.integers(2, 12), st.integers(0, 99))
def test_everybody_is_tested_once_and_never_trained_on_then(people, folds, seed):
    splits = person_folds(people, folds, seed)
    assert len(splits) == min(folds or 99, len(set(people)))
    assert sorted(np.concatenate([test for _, test in splits])) == list(range(len(people)))
    for train, test in splits:
        assert len(train) + len(test) == len(people)
        assert not set(people[train]) & set(people[test])


@given(people_lists, st.floats(0, 1))
def test_hold_out_leaves_somebody_on_each_side(people, share):
    train, test = (set(people[rows]) for rows in hold_out_people(people, share))
    assert train and test and not train & test


def test_one_person_is_too_few():
    with pytest.raises(InputError, match="at least 2 people"):
        person_folds(np.array(["a", "a"]))
