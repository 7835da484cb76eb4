import json
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from monitor.reading import Reading, Sign, SignLevel, State, Thresholds
from monitor.signs.alertness import judge
from monitor.signs.forest import forest_sign

THRESHOLDS = Thresholds(0.5, 0.7)
GOOD = ("good",) * 4


def reading(time_s, fatigue=0.1, eyes_closed=False):
    if fatigue is None:
        return Reading(time_s, None, State.POOR_SIGNAL, False, ("bad",) * 4)
    return Reading(time_s, fatigue, THRESHOLDS.state_of(fatigue), eyes_closed, GOOD)


def signed(time_s, fatigue=0.1, double_blink_s=None, **levels):
    """A reading with the forest's sign, and others at the levels given by name. The real rule judges it."""
    levels = {"closed_eyes": "none", "eyelids": "none"} | levels
    signs = {name: Sign(None, SignLevel(level), f"{name} is {level}", name) for name, level in levels.items()}
    unscored = Sign(None, SignLevel.UNAVAILABLE, "no contact", "Fatigue score")
    signs["forest"] = unscored if fatigue is None else forest_sign(fatigue, THRESHOLDS)
    alertness, reason = judge(signs)
    plain = reading(time_s, fatigue, levels["closed_eyes"] == "alarm")
    return replace(plain, signs=signs, alertness=alertness, reason=reason, double_blink_s=double_blink_s)


def wait_for(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def json_lines(text, kind):
    return [line for line in map(json.loads, text.splitlines()) if line["type"] == kind]


class Clock:
    now = 1000.0

    def __call__(self):
        return self.now


class Webhook:
    """A loopback server that gives the listed answers first (a status, or "hang"), and then 200."""

    TOKEN = "s3cr3t-t0ken"

    def __init__(self, *answers):
        self.bodies, answers, hook = [], list(answers), self
        self.paths = []
        self._released = threading.Event()

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                hook.bodies.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
                hook.paths.append(self.path)
                answer = answers.pop(0) if answers else 200
                if answer == "hang":
                    hook._released.wait(30)
                    return
                self.send_response(answer)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"json://127.0.0.1:{self._server.server_port}/{self.TOKEN}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._released.set()
        self._server.shutdown()
        self._server.server_close()
