"""What the OSC messages of Mind Monitor, the Muse app, muse-io and Petal mean."""

from dataclasses import dataclass

from pythonosc.osc_packet import OscPacket

# By the address's last word: the sensor, and how many values it has.
_SENSORS = {
    "eeg": ("eeg", 4),
    "acc": ("acc", 3),
    "acceleration": ("acc", 3),
    "gyro": ("gyro", 3),
    "gyroscope": ("gyro", 3),
    "batt": ("battery", 1),
    "telemetry": ("battery", 1),
}
# Petal begins with a sample number, then Unix and LSL time, each as whole seconds and a fraction.
_PETAL_PREFIX = (int, int, float, int, float)
_MOST_G = 20  # muse-io gives thousandths of g


@dataclass(frozen=True)
class Message:
    sender: str  # the address up to the sensor, which is how several headsets share a port
    sensor: str  # "eeg", "acc", "gyro", "battery" or "marker"
    values: tuple[float, ...] = ()
    stamp: float | None = None  # the sender's own
    text: str = ""


def messages_in(datagram: bytes) -> list[Message]:
    try:
        found = [timed.message for timed in OscPacket(_with_slash(datagram)).messages]
    except Exception:  # python-osc lets several kinds of error out on a damaged packet
        return []
    return [message for m in found if (message := _understand(m.address, m.params))]


def _with_slash(datagram: bytes, depth: int = 0) -> bytes:
    """python-osc passes over an address with no leading slash, which is what a prefix like Person0 gives."""
    if datagram.startswith(b"#bundle\0") and depth < 8:
        rebuilt, at = datagram[:16], 16
        while at + 4 < len(datagram):
            size = int.from_bytes(datagram[at : at + 4])
            element = _with_slash(datagram[at + 4 : at + 4 + size], depth + 1)
            rebuilt, at = rebuilt + len(element).to_bytes(4) + element, at + 4 + size
        return rebuilt
    if datagram.startswith((b"/", b"#")):
        return datagram
    address = datagram.partition(b"\0")[0]
    padded = b"/" + address + b"\0" * (4 - (len(address) + 1) % 4)
    return padded + datagram[(len(address) // 4 + 1) * 4 :]


def _understand(address: str, params: list[object]) -> Message | None:
    sender, _, word = address.rpartition("/")
    if sender.lower().endswith("/marker"):
        return Message("", "marker", text=f"Marker {word}"[:100])
    numbers = [value for value in params if isinstance(value, float | int)]
    if word.lower() not in _SENSORS or len(numbers) != len(params):
        return None
    (sensor, count), stamp = _SENSORS[word.lower()], None
    prefixed = tuple(map(type, numbers[:5])) == _PETAL_PREFIX or "petal" in sender.lower()
    if prefixed and len(numbers) >= 5 + count:
        stamp, numbers = numbers[3] + numbers[4], numbers[5:]
    if len(numbers) < count:
        return None
    values = [float(number) for number in numbers[:count]]
    if word.lower() == "batt":
        values = [values[0] / 100]  # hundredths of a per cent
    elif sensor == "acc" and max(map(abs, values)) > _MOST_G:
        values = [value / 1000 for value in values]
    return Message(sender, sensor, tuple(values), stamp)
