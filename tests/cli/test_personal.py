import numpy as np
import pytest

from monitor.model.fatigue_model import read_fatigue_model
from monitor.runtime import personal_training
from monitor.runtime.options import Options
from monitor.runtime.plan import make_plan
from monitor.sources.wearer import WearerState, simulate_eeg
from tests.runtime.test_personal_training import record
from tests.training.fatigue_builders import shrink_forests


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--train"], "needs 6 more tired labels"),
        (["--use"], "with --train first"),
        (["--undo"], "no change of Ada's model"),
        (["--train", "--use"], "Give one of"),
    ],
)
def test_steps_out_of_turn_are_refused(cli, flags, message):
    status, out, err = cli("personal", "Ada", *flags)
    assert (status, out) == (2, "")
    assert message in err


def test_a_model_is_trained_used_by_the_next_session_and_undone(cli, monkeypatch):
    shrink_forests(monkeypatch)
    monkeypatch.setattr(personal_training, "LABELS_NEEDED", 4)
    monkeypatch.setattr(personal_training, "_SHORTEST_LABEL_S", 5)
    fine, tired = (WearerState(drowsiness, loose=(1, 2)) for drowsiness in (0, 1))
    samples = np.concatenate([simulate_eeg(24, fine), simulate_eeg(12, tired)])
    for day in range(1, 5):
        assert f"Tired labels: {day - 1} of 4" in cli("personal", "Ada")[1]
        record(day, [(0, "fine"), (26, "tired")], samples)

    def in_use():
        return make_plan(Options(wearer="Ada")).model.identity

    default = read_fatigue_model(None).identity
    # Tired only at the end of each session, so that nothing can beat the clock.
    assert "is not recommended" in cli("personal", "Ada", "--train", "--jobs", 1)[1]
    assert in_use() == default
    assert "A personal model is in use" in cli("personal", " Ada ", "--use")[1]
    assert in_use() != default
    cli("personal", "Ada", "--undo")
    assert in_use() == default
