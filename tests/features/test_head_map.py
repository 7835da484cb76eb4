import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.features.head_map import head_map


def test_nose_is_up_and_left_is_left():
    image = head_map(np.array([1.0, 2.0, 3.0, 4.0]), 100)
    assert image[[64, 17, 17, 64], [5, 26, 73, 94]] == pytest.approx([1, 2, 3, 4], abs=0.01)
    assert np.isnan(image[[0, 0, -1, -1], [0, -1, 0, -1]]).all()


@given(st.lists(st.floats(-100, 100) | st.just(np.nan), min_size=4, max_size=4), st.integers(4, 40))
def test_stays_within_the_known_values(values, size):
    image, known = head_map(np.array(values), size), [value for value in values if not np.isnan(value)]
    assert np.isfinite(image[size // 2]).all() == bool(known)
    for pixel in image[np.isfinite(image)]:
        assert min(known) - 1e-9 <= pixel <= max(known) + 1e-9
