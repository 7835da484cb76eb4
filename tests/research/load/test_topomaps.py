import mne
import numpy as np
import pytest
from matplotlib.figure import Figure

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.research.electrodes import electrode_info
from monitor.research.load.topomaps import inside_head, interpolation_matrix, topomaps

TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2"


@pytest.mark.parametrize("channels", [CHANNELS, TEN_TWENTY.split()])
def test_agrees_with_mne(channels):
    values = np.random.default_rng(0).uniform(-1, 1, (3, len(channels)))
    composite, head = topomaps(values, interpolation_matrix(channels, 32)), inside_head(32)
    for band, ours in zip(values, composite, strict=True):
        axes = Figure().add_subplot()
        drawn, _ = mne.viz.plot_topomap(band, electrode_info(channels), res=32, axes=axes, show=False)
        np.testing.assert_allclose(ours[head], np.asarray(drawn.get_array())[::-1][head], atol=1e-5)
    assert not composite[:, ~head].any()


def test_nose_is_up_and_left_is_left():
    left_front = interpolation_matrix(["F3", "F4", "P3", "P4"], 16)[0]
    row, column = np.unravel_index(left_front.argmax(), left_front.shape)
    assert row < 8 and column < 8


def test_spellings():
    assert electrode_info(["EEG FP1-REF", "cz..", "RAW_TP9"]).ch_names == ["Fp1", "Cz", "TP9"]


@pytest.mark.parametrize(
    ("channels", "message"),
    [("Fz Cz Pz X7", "Unknown channels.*X7"), ("Fz Cz", "at least 3"), ("T3 Cz T7", "same place")],
)
def test_unusable_channels(channels, message):
    with pytest.raises(InputError, match=message):
        electrode_info(channels.split())
