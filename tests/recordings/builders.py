"""Files shaped as each program writes them, from made-up samples."""

import struct
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from monitor.montage import CHANNELS
from monitor.recording import Recording
from monitor.recordings.chunking import TimeAxis
from monitor.recordings.formats import read_recording

UNIX_S = 1_700_000_000.0
BANDS = [f"{band}_{name}" for band in ("Delta", "Theta", "Alpha", "Beta", "Gamma") for name in CHANNELS]


def noise(count=600, centre=0.0, seed=0):
    return np.round(centre + np.random.default_rng(seed).normal(0, 40, (count, 4)), 3)


def even_times(count, rate_hz=256):
    return UNIX_S + np.arange(count) / rate_hz


def join(values, delimiter=","):
    return delimiter.join(f"{value:.3f}" for value in values)


def text_of(lines):
    return "\n".join(lines) + "\n"


def muselsl(samples, times=None, markers=None):
    times = even_times(len(samples)) if times is None else times
    rows = (f"{join([times[n], *row, 0])},{(markers or {}).get(n, 0)}" for n, row in enumerate(samples))
    return text_of(["timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0", *rows])


def muselsl_direct(samples):
    rows = (f"{n},{join([*row, 0, UNIX_S + n / 256])}" for n, row in enumerate(samples))
    return text_of([",TP9,AF7,AF8,TP10,Right AUX,timestamps", *rows])


def bluemuse(samples):
    """Each packet of 12 is stamped as it arrives, and its samples are dated back from that."""
    delays = np.repeat(np.random.default_rng(1).uniform(0, 0.045, len(samples) // 12 + 1), 12)
    times = even_times(len(samples)) + delays[: len(samples)]
    rows = (
        f"{t * 1000 // 50 * 50:.0f},{t:.6f},{join(row)},NaN" for t, row in zip(times, samples, strict=True)
    )
    return text_of(["unix_ms,lsl_unix_ts,TP9,AF7,AF8,TP10,Right AUX", *rows])


def mind_monitor(samples, rate_hz=256, start=datetime(2024, 3, 1, 23, 59, 59)):
    """Bursts share a timestamp, data rows lack their last cell, and an event comes first."""
    header = ["TimeStamp", *BANDS, *(f"RAW_{name}" for name in CHANNELS), "AUX_RIGHT", "HSI_TP9", "Elements"]

    def stamp(n):
        seconds = n // 6 * 6 / rate_hz if rate_hz > 100 else n / rate_hz
        return (start + timedelta(seconds=seconds)).isoformat(" ", "milliseconds")

    rows = [f"{stamp(n)},{'0.5,' * 20}{join(row)},700.0,1.0" for n, row in enumerate(samples)]
    rows.insert(len(rows) // 2, stamp(len(rows) // 2) + "," * 27 + "/muse/elements/blink")
    return text_of([",".join(header), stamp(0) + "," * 27 + "/muse/event/connected Muse-1", *rows])


def brainflow(samples, aux=1, packets=None):
    """A packet's timestamps are spread evenly since the packet before, so they hide any loss."""
    packets = np.arange(len(samples) // 12 + 1) if packets is None else np.array(packets)
    times = (
        UNIX_S
        + np.interp(np.arange(len(samples)) + 1, 12 * np.arange(len(packets) + 1), [-1, *packets]) * 12 / 256
    )
    return text_of(
        join([packets[n // 12], *row, *[0] * aux, times[n], 7 * (n == 100)], "\t")
        for n, row in enumerate(samples)
    )


def muse_player(samples, rate_hz=220):
    lines = [f'{UNIX_S:.6f}, /muse/config, \'{{"eeg_output_frequency_hz": {rate_hz}, "preset": "14"}}\'']
    for n, row in enumerate(samples):
        time = f"{UNIX_S + n // 8 * 8 / rate_hz:.6f}"
        lines.append(f"{time}, /muse/eeg, {join(row, ', ')}")
        if n % 16 == 0:
            lines += [f"{time}, /muse/eeg/quantization, 1, 1, 1, 2", f"{time}, /muse/acc, 1.5, 900.1, 2.5"]
        if n == 110:
            lines.append(f"{time}, /muse/annotation, 'eyes shut', 'Plain String', 'instance', '', ''")
    return text_of(lines)


def muse_direct(samples):
    lines = ["timestamps,eeg_1,eeg_2,eeg_3,eeg_4,eeg_5,eeg_6,acc_1"]
    for time, row in zip(even_times(len(samples)), samples, strict=True):
        lines += [f"{time:.6f},{join(row)},NaN,NaN,", f"{time + 0.001:.6f},,,,,,,0.98"]
    return text_of(lines)


def muse_direct_packets(samples):
    lines = ["Timestamp,PacketType,Data"]
    for time, row in zip(even_times(len(samples)) * 1e6, samples, strict=True):
        lines += [f'{time:.0f},EEG,"{join(row)}"', f'{time + 3e5:.0f},ALPHA_ABSOLUTE,"0.1,0.2,0.3,0.4"']
    return text_of(lines)


def plain(samples):
    return text_of(map(join, samples))


def rows_of(samples, before, after=lambda n: ""):
    """Lines of samples, with the cells that `before` and `after` give for each sample's number."""
    return text_of(f"{before(n)}{join(row)}{after(n)}" for n, row in enumerate(samples))


def petal(samples, numbers=None):
    """A sample number, the time of arrival, LSL time, the EEG, and AUX."""
    numbers = np.arange(len(samples)) if numbers is None else numbers
    return rows_of(
        samples,
        lambda n: f"{4500 + numbers[n]},{UNIX_S + numbers[n] // 12 * 12 / 256:.3f},{900 + numbers[n] / 256},",
        lambda n: f",{samples[-n, 0]}",
    )


def petal_fields(n):
    seconds, fraction = divmod(0.3 + n / 256, 1)
    return f"{n},{UNIX_S + seconds:.0f},{fraction:.7f},{900 + seconds:.0f},{fraction:.7f},"


def muselab(samples, prefix="/lab"):
    lines = ["timestamp,osc_address,osc_type,osc_data"]
    for n, row in enumerate(samples):
        time = f"{1000 * (UNIX_S + n // 12 * 12 / 256):.0f}"
        lines.append(f'{time},{prefix}/eeg,ffff,"{join(row)}"')
        if n % 12 == 0:
            lines.append(f'{time},{prefix}/elements/alpha_absolute,ffff,"0.9,0.8,0.4,1.2"')
    return text_of(lines)


def _xdf_chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


XDF_BOUNDARY = _xdf_chunk(5, bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4"))


def xdf_stream(*arguments, **options):
    return b"".join(xdf_pieces(*arguments, **options))


def xdf_pieces(number, name, kind, labels, rate_hz, times, values, unit="microvolts", offset_s=0.0, size=50):
    """A stream's header with its clock offset, then each chunk of `size` samples.

    Of every hundred samples, those after the 51st have no stamp, unless the chunks have another size.
    """
    texts = len(values) and isinstance(values[0], str)
    channels = "".join(f"<channel><label>{label}</label><unit>{unit}</unit></channel>" for label in labels)
    header = (
        f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate_hz}</nominal_srate>"
        f"<channel_count>{len(labels)}</channel_count><channel_format>{'string' if texts else 'double64'}"
        f"</channel_format><desc><channels>{channels}</channels></desc></info>"
    )
    own = struct.pack("<I", number)
    pieces = [_xdf_chunk(2, own + header.encode()) + _xdf_chunk(4, own + struct.pack("<dd", 0, offset_s))]
    for start in range(0, len(values), size):
        body = struct.pack("<BI", 4, len(values[start : start + size]))
        for n, value in enumerate(values[start : start + size], start):
            body += struct.pack("<Bd", 8, times[n]) if n % 100 <= 50 or size != 50 else b"\0"
            body += bytes([1, len(value.encode())]) + value.encode() if texts else value.tobytes()
        pieces.append(_xdf_chunk(3, own + body))
    return pieces


def xdf(*streams):
    return b"XDF:" + _xdf_chunk(1, b"<info><version>1.0</version></info>") + b"".join(streams)


def muse_xdf(samples):
    return xdf(xdf_stream(1, "Muse", "EEG", CHANNELS, 256, even_times(len(samples)), samples))


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, **options):
    """The name gives nothing away: formats are recognised by content."""
    return read_recording(save(folder / "recording", content), **options)


def in_memory(samples, rate_hz=256.0, breaks=None, events=(), started=None):
    axis = TimeAxis(rate_hz, breaks or {})
    chunks = partial(axis.chunks, [samples])
    return Recording(
        Path("memory"),
        "memory",
        rate_hz,
        CHANNELS,
        len(samples),
        chunks,
        axis.gaps(),
        events,
        started=started,
    )


def gaps_of(recording):
    return np.array([(gap.start_s, gap.duration_s) for gap in recording.gaps]).reshape(-1, 2)
