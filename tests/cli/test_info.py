import json

import numpy as np

from tests.recordings import builders as make


def test_json(cli, tmp_path):
    times = make.even_times(512) + 3 * (np.arange(512) >= 257)
    path = make.save(tmp_path / "a.csv", make.muselsl(make.noise(512), times, {9: 1, 99: 1}))
    status, out, _ = cli("info", path, "--json")
    assert status == 0
    assert json.loads(out) == {
        "format": "muselsl",
        "rate_hz": 256,
        "channels": ["TP9", "AF7", "AF8", "TP10"],
        "samples": 512,
        "duration_s": 5.0,
        "gaps": [{"start_s": 1.004, "duration_s": 3.0}],
        "started": "2023-11-14T22:13:20+00:00",
        "events": {"1": 2},
        "notes": [],
    }


def test_says_what_it_assumed(cli, tmp_path):
    path = make.save(tmp_path / "a.csv", make.plain(make.noise()))
    status, out, err = cli("info", path)
    assert (status, out) == (2, "")
    assert str(path) in err
    assert "read as unbroken, at 220 Hz" in cli("info", path, "--rate", 220)[1]


def test_labels_cannot_drive_the_terminal(cli, tmp_path):
    out = cli("info", make.save(tmp_path / "a.csv", make.muselsl(make.noise(), markers={3: "\x1b[2Jhi"})))[1]
    assert r"\x1b[2Jhi" in out
