import pytest

from monitor.pipeline import score_recording
from monitor.sources.wearer import simulate_eeg
from monitor.training import persistence_cache
from monitor.training.measure import measure
from monitor.training.persistence_cache import cached_meter
from tests.recordings.builders import in_memory


@pytest.fixture
def computed(monkeypatch):
    calls, real = [], persistence_cache.total_persistence
    monkeypatch.setattr(persistence_cache, "total_persistence", lambda row: calls.append(1) or real(row))
    return calls


def features(recording, **options):
    return [reading.detail.features.tolist() for reading in score_recording(recording, **options)]


def test_a_window_is_computed_once_whatever_the_hop_and_gives_the_same_features(computed):
    recording = in_memory(simulate_eeg(8))
    measure(recording, hop_s=4)
    assert len(computed) == 2 * 4
    with cached_meter() as meter:
        assert features(recording, meter=meter, hop_s=2) == features(recording, hop_s=2)
    assert len(computed) == 3 * 4
    measure(in_memory(simulate_eeg(4) * 2))
    assert len(computed) == 4 * 4


def test_a_damaged_cache_costs_only_time_and_names_its_file(home, caplog):
    recording = in_memory(simulate_eeg(4))
    first = measure(recording)
    (file,) = home.rglob("*.sqlite")
    file.write_bytes(b"not a database" * 100)
    assert measure(recording).features.tolist() == first.features.tolist()
    assert f"delete {file}" in caplog.text
