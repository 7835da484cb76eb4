"""A Bluetooth radio with one Muse in range. Only bleak is replaced: muselsl and the app are the real ones."""

import json
import os
import uuid
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tools.fake_radio.packets import MODELS, MOTION_RATE_HZ, RATE_HZ

_SITE = Path(__file__).with_name("site")
_LOOPBACK_CONFIG = Path(__file__).parents[1] / "lsl_api.cfg"


class FakeRadio:
    """A process started with `environment` finds the headset, which plays the samples once."""

    def __init__(
        self,
        folder: Path,
        samples: np.ndarray,
        model: str = "muse2",
        *,
        motion: np.ndarray | None = None,
        battery: float = 80.0,
        dropout: tuple[float, float] | None = None,
        copies: Callable[[int], int] = lambda packet: 1,
        speed: float = 1.0,
        scan_s: float = 0.0,
    ) -> None:
        """`dropout` is a start in the samples and a length, in seconds; play then goes on where it stopped.

        `copies` says how often each packet of EEG arrives: 0 loses it.
        """
        headset = MODELS[model]
        if motion is None:
            motion = np.tile([0.0, 0.0, 1.0, 0.0, 0.0, 0.0], (len(samples) * MOTION_RATE_HZ // RATE_HZ, 1))
        self.name, self.sent = headset.name, headset.as_sent(samples)
        self.address = ":".join(f"{byte:02X}" for byte in b"\x00\x55\xda" + uuid.uuid4().bytes[:3])
        script = {
            "name": self.name,
            "address": self.address,
            "handles": headset.handles,
            "start_command": headset.start_command,
            "dropout": dropout,
            "speed": speed,
            "scan_s": scan_s,
            "notifications": [
                (n.time_s, n.characteristic, n.data.hex())
                for n in headset.notifications(samples, motion, battery)
                for _ in range(1 if n.packet is None else copies(n.packet))
            ],
        }
        self._folder = folder
        (folder / "script.json").write_text(json.dumps(script))
        self.environment = {
            "FAKE_RADIO": str(folder),
            "PYTHONPATH": os.pathsep.join(filter(None, [str(_SITE), os.environ.get("PYTHONPATH")])),
            "LSLAPICFG": str(_LOOPBACK_CONFIG),
        }

    @property
    def commands(self) -> list[str]:
        """What the headset has been told so far."""
        path = self._folder / "commands.txt"
        return path.read_text().split() if path.exists() else []
