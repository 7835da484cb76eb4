import io
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from monitor.datasets.download import LABELS, SIGNALS
from monitor.recordings.cogbeacon import read_cogbeacon
from monitor.recordings.formats import read_recording
from monitor.sources.wearer import simulate_eeg


def archive(files):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:xz", preset=0) as tar:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            tar.addfile(member, io.BytesIO(text.encode()))
    return packed.getvalue()


ROUND = "".join(
    "h 1 1 2 1\na nan 0.1 0.2 0.3\neeg {:.2f} {:.2f} {:.2f} {:.2f}\n".format(*row)
    for row in simulate_eeg(3, rate_hz=220) + 840
)
ROUNDS = {
    "eeg/user_1_v_m/0_1": ROUND,
    "eeg/user_1_v_m/0_2": ROUND + "eeg 840.1 83",
    "eeg/user_1_v_m/0_3": "",
    "eeg/.DS_Store": "stray",
}
WHOLE = {SIGNALS: archive(ROUNDS), LABELS: archive({"fatigue_self_report/user_1_v_m.csv": "0\n1\n1\n"})}


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.asked.append(name)
        if name not in self.server.files:
            self.send_error(404)
            return
        body = self.server.files[name]
        self.send_response(200)
        if self.server.extra_length is not None:
            self.send_header("Content-Length", str(len(body) + self.server.extra_length * (name == SIGNALS)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.files, server.asked, server.extra_length = dict(WHOLE), [], 0
        monkeypatch.setattr(
            "monitor.datasets.download.COGBEACON_URL", f"http://127.0.0.1:{server.server_port}"
        )
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("extra_length", [0, None], ids=["length given", "length unknown"])
def test_fetched_data_can_be_trained_on_and_replayed(cli, mirror, home, extra_length):
    mirror.extra_length = extra_length
    status, out, err = cli("dataset", "fetch", "cogbeacon")
    folder = home / "cache" / "datasets" / "cogbeacon"
    assert (status, out) == (0, f"{folder}\n")
    assert SIGNALS in err
    assert {path.name for path in folder.iterdir()} == {SIGNALS, LABELS, "eeg"}
    (session,) = read_cogbeacon(folder)
    assert session.fatigued_from_s == 3
    assert read_recording(folder / "eeg" / "user_1_v_m").duration_s == 6


def test_only_what_is_missing_or_damaged_is_fetched_again(cli, mirror, home):
    for _ in range(2):
        cli("dataset", "fetch", "cogbeacon")
    assert mirror.asked == [LABELS, SIGNALS]
    signals = home / "cache" / "datasets" / "cogbeacon" / SIGNALS
    signals.write_bytes(WHOLE[SIGNALS][:-9])
    assert cli("dataset", "fetch", "cogbeacon")[0] == 0
    assert mirror.asked[2:] == [SIGNALS]
    assert signals.read_bytes() == WHOLE[SIGNALS]


@pytest.mark.parametrize(
    ("body", "extra_length", "cause"),
    [
        (None, 0, "404"),
        (WHOLE[SIGNALS][:500], 900, "No part of it was kept"),
        (WHOLE[SIGNALS][:-9], None, "not a whole"),
        (WHOLE[SIGNALS][:900] + b"xx" + WHOLE[SIGNALS][902:], 0, "not a whole"),
        (b"<html>Sign in to the guest network</html>", 0, "not a whole"),
        (b"", 0, "not a whole"),
        (archive({"README": "something else"}), 0, "no CogBeacon session"),
    ],
    ids=["missing", "cut off", "cut off unannounced", "corrupt", "a web page", "empty", "another archive"],
)
def test_a_failed_download_leaves_nothing(cli, mirror, tmp_path, body, extra_length, cause):
    mirror.files[SIGNALS], mirror.extra_length = body, extra_length
    if body is None:
        del mirror.files[SIGNALS]
    status, out, err = cli("dataset", "fetch", "cogbeacon", "--to", tmp_path)
    assert (status, out) == (2, "")
    assert cause in err
    assert [path.name for path in tmp_path.iterdir()] == [LABELS]


def test_a_users_own_file_is_replaced_only_when_asked(cli, mirror, tmp_path):
    (tmp_path / SIGNALS).write_text("mine")
    status, _, err = cli("dataset", "fetch", "cogbeacon", "--to", tmp_path)
    assert (status, (tmp_path / SIGNALS).read_text()) == (2, "mine")
    assert "--overwrite" in err
    assert cli("dataset", "fetch", "cogbeacon", "--to", tmp_path, "--overwrite", "--no-extract")[0] == 0
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == WHOLE


def test_members_stay_inside_the_folder(cli, mirror, tmp_path):
    mirror.files[SIGNALS] = archive(ROUNDS | {"../../user_2_v_m/0_1": ROUND, "../../note": "text"})
    assert cli("dataset", "fetch", "cogbeacon", "--to", tmp_path / "data")[0] == 0
    assert [path.name for path in tmp_path.iterdir()] == ["data"]
    assert {path.name for path in (tmp_path / "data" / "eeg").iterdir()} == {"user_1_v_m", "user_2_v_m"}


def test_a_bad_address_or_folder_is_explained(cli, mirror, tmp_path):
    (tmp_path / "file").touch()
    for options, remedy in ((("--url", "mirror"), "https://"), (("--to", tmp_path / "file"), "--to")):
        status, _, err = cli("dataset", "fetch", "cogbeacon", *options)
        assert status == 2
        assert remedy in err
    assert not mirror.asked
