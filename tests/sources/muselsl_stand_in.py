"""muselsl's real command line and messages, with the radio replaced. Arguments: ADDRESS SECONDS COMMAND…"""

import runpy
import sys
import threading
from importlib import import_module

from monitor.sources.muselsl_child import end_with_parent
from monitor.sources.wearer import simulate_eeg
from tools.fake_muse import FakeMuse, play

ADDRESS, SECONDS = sys.argv.pop(1), int(sys.argv.pop(1))
real = import_module("muselsl.stream")


def list_muses(*_, **__):
    real._print_muse_list([{"name": "Muse-41D2", "address": ADDRESS}])


def stream(address, backend, *_, **__):
    assert (address, backend) in ((None, "bleak"), (ADDRESS, "bleak"))
    if address is None:
        list_muses()
    muse = FakeMuse(source_id=f"Muse{ADDRESS}")
    print("Streaming EEG...")
    muse.outlet.wait_for_consumers(60)
    play([muse], simulate_eeg(SECONDS), threading.Event(), speed=3)
    print("Disconnected.")


end_with_parent()
sys.modules["muselsl"].stream, sys.modules["muselsl"].list_muses = stream, list_muses
runpy.run_module("muselsl", run_name="__main__")
