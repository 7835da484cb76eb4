"""Hours of faulty signal through the real worker, alarms, recorder and window, faster than real time.
Beside it, for as long as that takes, a second headset's faults come through a real LSL outlet.

    python -m tools.soak [--hours 24] [--forest-every 4]

The exit status is 1 if memory grows, a sample is not in its session file, an outage goes unannounced, or a
missed check raises no alarm.
"""

import argparse
import hashlib
import os
import sys
import tempfile
import time
from collections import Counter

import numpy as np
import psutil

from monitor import read_recording
from monitor.alarm_event import CheckEvent
from monitor.alarms.episodes import Episode, episodes_of
from monitor.runtime.options import Options
from monitor.runtime.plan import make_plan
from monitor.runtime.wearer_session import WearerSession
from monitor.sources.lsl import LslSource
from monitor.storage.session_reader import read_session_log
from tools.fake_muse import confine_to_loopback
from tools.soak_senders import RATE_HZ, HurriedHeadset, Ledger, LslHeadset


def soak(hours: float, seed: int, forest_every: int) -> bool:
    from PyQt5.QtCore import QTimer

    from monitor.ui.app import make_app
    from monitor.ui.window import MainWindow

    app, options, source = make_app(), Options(), HurriedHeadset(hours * 3600, seed)
    run, window = WearerSession(source, make_plan(options), options, poll_s=0.005), MainWindow(options)
    sender = LslHeadset(seed + 1)
    lsl_run = WearerSession(LslSource(sender.source_id), make_plan(options), options)
    memory: list[tuple[float, int]] = []

    def ready() -> bool:
        """Also plays the wearer, who leaves some checks unanswered."""
        if scorer := run.engine.scorer:
            scorer.stride = forest_every
            if scorer.cursor != run.engine.ring.written:
                return False
        if (check := run.engine.snapshot().check) and int(check.asked_s) % 3:
            run.answer()
        return True

    def operate() -> None:
        run.acknowledge()
        memory.append((source.now_s, psutil.Process().memory_info().rss))
        if window.dashboard and len(memory) % 4 == 0:
            window.dashboard.toggle_details()
        if run.done.is_set() or run.failure:
            app.quit()

    source.ready, began = ready, time.monotonic()
    lsl_run.start()
    window.watch(run)
    window.show()
    QTimer(window, timeout=operate).start(500)
    app.exec_()
    window.close()
    print(f"{source.now_s / 3600:.1f} h at {source.now_s / (time.monotonic() - began):.0f} times real time")
    sender.close()
    time.sleep(2)  # for the last packets to arrive
    lsl_run.close()
    verdicts = [_memory_is_flat(memory, min(3600, hours * 1800)), _session_is_right(run, source.ledger)]
    print(f"Through LSL, for {lsl_run.engine.received_s / 60:.0f} min:")
    return all([*verdicts, _session_is_right(lsl_run, sender.ledger)])


def _memory_is_flat(memory: list[tuple[float, int]], settled_s: float) -> bool:
    later = [size for time_s, size in memory if time_s >= settled_s]
    growth = max(later) / later[0] - 1
    print(f"Memory: {later[0] / 1e6:.0f} MB after {settled_s / 3600:g} h, then at most {growth:+.1%}")
    return growth < 0.1


def _session_is_right(run: WearerSession, ledger: Ledger) -> bool:
    assert run.session_path
    digest, time_at, count, time_s = hashlib.sha256(), {}, 0, 0.0
    for chunk in read_recording(run.session_path).chunks():
        received = chunk.samples[~np.isnan(chunk.samples).all(axis=1)]  # less the places of lost packets
        digest.update(received.tobytes())
        count, time_s = count + len(received), time_s + chunk.gap_s + len(chunk.samples) / RATE_HZ
        time_at[count] = time_s
    whole = digest.digest() == ledger.digest.digest()
    megabytes = run.session_path.stat().st_size / 1e6
    log = read_session_log(run.session_path)
    episodes = episodes_of(log.alarms)
    starts = [time_at.get(sent, np.inf) for sent in ledger.outages_at]
    delay_s = max((_seconds_to_alarm(episodes, "not_monitoring", start) for start in starts), default=0)
    missed = [check for check in log.checks if check.status == "missed"]
    unheard = sum(_seconds_to_alarm(episodes, "unresponsive", check.time_s) > 0 for check in missed)
    print(f"  {ledger.faults.total()} faults: {dict(ledger.faults)}")
    print(f"  Samples: {ledger.sent} sent, {count} stored in {megabytes:.0f} MB, identical: {whole}")
    print(f"  Outages: {len(starts)}, announced within {delay_s:.1f} s")
    print(f"  Checks: {_tally(log.checks)}; missed without an alarm: {unheard}")
    print(f"  Alarms: {dict(Counter(str(episode.raised.kind) for episode in episodes))}")
    return whole and delay_s <= 5 and not unheard and run.failure is None


def _seconds_to_alarm(episodes: list[Episode], kind: str, cause_s: float) -> float:
    """Zero if such an alarm was open already."""
    later = (e for e in episodes if e.raised.kind == kind and (e.ended_s or np.inf) > cause_s)
    return min((max(episode.raised.time_s - cause_s, 0) for episode in later), default=np.inf)


def _tally(checks: list[CheckEvent]) -> dict[str, int]:
    return dict(Counter(str(check.status) for check in checks))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--forest-every", type=int, default=4, metavar="N", help="as in a large crew")
    arguments = parser.parse_args()
    confine_to_loopback()
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["FATIGUE_MONITOR_HOME"] = home
        sys.exit(0 if soak(arguments.hours, arguments.seed, arguments.forest_every) else 1)


if __name__ == "__main__":
    main()
