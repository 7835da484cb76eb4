"""The tones, through a real sound server with no loudspeaker."""

import os
import shutil
import subprocess
import sys

import pytest

from monitor.ui.sound import Tone, tune
from tests.helpers import wait_for

_QUIT_WHILE_RINGING = """
import gc
from PyQt5.QtMultimedia import QAudio, QAudioOutput
from monitor.runtime.options import Options
from monitor.ui.app import make_app
from monitor.ui.sound import Tone
from monitor.ui.window import MainWindow

def open_outputs():
    return sum(type(one) is QAudioOutput and one.state() != QAudio.StoppedState for one in gc.get_objects())

app = make_app()
window = MainWindow(Options())
window.show()
sound = window.desk.annunciator.sound
sound.play(Tone.CHECK)
sound.play(Tone.ALARM)
print(sound.problem, open_outputs())
window.close()
print(open_outputs())
"""


def test_the_second_tone_of_a_check_is_the_louder():
    soft, loud = (max(memoryview(tune(tone)).cast("h")) for tone in (Tone.CHECK, Tone.CHECK_LOUD))
    assert loud > 3 * soft > 0


@pytest.mark.skipif(not shutil.which("pulseaudio"), reason="needs pulseaudio")
def test_a_tone_plays_and_no_output_is_left_open_at_exit(tmp_path_factory):
    """One that is left open aborts the process, on some runs."""
    folder = tmp_path_factory.mktemp("pa")
    socket = folder / "socket"
    private = {"HOME": str(folder), "XDG_RUNTIME_DIR": str(folder), "PULSE_SERVER": f"unix:{socket}"}
    environment = {**os.environ, **private, "DISPLAY": "", "QT_QPA_PLATFORM": "offscreen"}
    modules = [
        "-L",
        "module-null-sink",
        "-L",
        f"module-native-protocol-unix auth-anonymous=1 socket={socket}",
    ]
    with subprocess.Popen(["pulseaudio", "-n", "--exit-idle-time=-1", *modules], env=environment) as server:
        try:
            wait_for(socket.exists)
            command = [sys.executable, "-c", _QUIT_WHILE_RINGING]
            ended = subprocess.run(command, env=environment, capture_output=True, text=True)
        finally:
            server.terminate()
    assert (ended.returncode, ended.stdout) == (0, "None 1\n0\n"), ended.stderr
