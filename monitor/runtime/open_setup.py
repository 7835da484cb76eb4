"""Turns a choice of headset into a live source."""

from monitor.sources.bluetooth import BluetoothSource
from monitor.sources.lsl import LslSource
from monitor.sources.markers import WithMarkers
from monitor.sources.osc import OscSource
from monitor.sources.source import Source
from monitor.storage.last_setup import BLUETOOTH, LSL, OSC, Setup

_SOURCES = {LSL: LslSource, BLUETOOTH: BluetoothSource, OSC: OscSource}


def open_setup(setup: Setup, found: object = None) -> Source:
    """`found` is the very stream that was picked from a list, as two may share a label."""
    source = _SOURCES[setup.link](found or setup.address)
    if not setup.markers:
        return source
    try:
        return WithMarkers(source, setup.markers)
    except BaseException:
        source.close()
        raise
