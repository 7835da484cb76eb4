"""Works out from its first lines which program wrote a table, and what its columns hold."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS, electrode_of
from monitor.recordings.conventions import SCALP_SITE, Montage, pick_channels, quote
from monitor.recordings.limits import MAX_COLUMNS
from monitor.recordings.text import cells, packets
from monitor.recordings.text.time_column import TIME_LABEL, TimeColumn, choose_time_column

OWN_FORMAT = "fatigue-monitor CSV"
OWN_EVENT_COLUMNS = ("event", "event_duration_s")

_PREAMBLE_LINES = 200
_EXAMPLE_ROWS = 1500
_BRAINFLOW_TIME_COLUMNS = (5, 6, 9)  # 2016, 2 and S, Athena; a marker column follows
_MARKER = re.compile(r"(marker|element|note|event|label|annotation|trigger|stim|stimulus|comment)s?\d*")
_STIMULUS_COLUMNS = ("frequency", "contrast", "orientation")  # markers in early muselsl files
_NUMBERED = re.compile(r"(raw|eeg|ch|channel)+\d+")


@dataclass(frozen=True)
class Layout:
    format: str
    delimiter: str
    preamble: int  # lines before the data
    width: int
    eeg: Sequence[int]
    channels: tuple[str, ...] = CHANNELS
    decimal: cells.DecimalMark = "."
    time: TimeColumn | None = None
    markers: dict[int, str] = field(default_factory=dict)  # column, and what its labels begin with
    durations: int | None = None  # of the events, in our own exports
    packet_counter: int | None = None
    sparse: bool = False  # some rows are for other sensors, and have no EEG
    reshape: Callable[[list[str]], list[str]] | None = None  # for formats with one packet on each line
    notes: tuple[str, ...] = ()

    def split(self, line: str) -> list[str]:
        row = cells.split(line, self.delimiter)
        return self.reshape(row) if self.reshape else row


def find_layout(lines: list[str], montage: Montage) -> Layout:
    splits = {
        mark: [cells.split(line, mark) for line in lines[:_PREAMBLE_LINES]] for mark in cells.DELIMITERS
    }
    for delimiter, rows in splits.items():
        if found := packets.find_packet_format(rows):
            name, preamble, reshape = found
            layout = Layout(
                name, delimiter, preamble, packets.WIDTH, packets.EEG, markers={packets.LABEL: ""}
            )
            return _calibrate(replace(layout, reshape=reshape, sparse=True), lines, [packets.TIME])
    for delimiter, rows in splits.items():
        for number, row in enumerate(rows):
            if names_electrodes(row) and any(_is_data(later) for later in rows[number + 1 :]):
                return _from_header(row, delimiter, number + 1, lines, montage)
    for delimiter, rows in splits.items():
        first = next((number for number, row in enumerate(rows) if _is_data(row)), len(rows))
        filled = [row for row in rows[first:] if "".join(row).strip()]
        if filled and 2 * sum(map(_is_data, filled)) > len(filled):
            return _without_known_header(rows, first, delimiter, lines, montage)
    if any(names_electrodes(row) for rows in splits.values() for row in rows):
        raise InputError("it has a header but no samples. Check that the headset was streaming.")
    raise InputError(
        "this is not a recording in a known format. Use EDF, BDF, XDF, a session file, or a table with "
        "columns TP9, AF7, AF8 and TP10. Convert a .muse file to CSV with muse-player."
    )


def names_electrodes(row: Sequence[str]) -> bool:
    named = {electrode_of(cell) for cell in row if len(cell) < 40 and re.search("[A-Za-z]", cell)}
    return len(named - {None}) >= 3


def _is_data(row: Sequence[str]) -> bool:
    found = sum(cells.is_number(cell) or cell.startswith("/") for cell in row[:80] if cell)
    return found >= 3 or (found > 0 and len(row) > 20)


def _bare(label: str) -> str:
    return re.sub(r"[\W_]", "", label.lower())


def _from_header(row: list[str], delimiter: str, preamble: int, lines: list[str], montage: Montage) -> Layout:
    if len(row) > MAX_COLUMNS:
        raise InputError(f"it has over {MAX_COLUMNS:,} columns. Save it with one column for each channel.")
    labels = [label.strip().lstrip("#").strip() for label in row]
    bare = [_bare(label) for label in labels]
    markers = {position: "" for position, name in enumerate(bare) if _MARKER.fullmatch(name)}
    markers |= {position: f"{name} " for position, name in enumerate(bare) if name in _STIMULUS_COLUMNS}
    times = [position for position, label in enumerate(labels) if TIME_LABEL.search(label)]
    name = _writer_of(bare)
    candidates = [
        position
        for position, label in enumerate(labels)
        if electrode_of(label) is not None
        or SCALP_SITE.fullmatch(label)
        or _NUMBERED.fullmatch(bare[position])
    ]
    if name == OWN_FORMAT or not candidates:
        candidates = list(range(len(labels)))
    repeated, count = Counter(bare[position] for position in candidates).most_common(1)[0]
    if count > 1 and repeated:
        raise InputError(f"it has {count} columns named {quote(repeated.upper())}. Remove all but one.")
    picked, channels = pick_channels([labels[position] for position in candidates], montage)
    eeg = [candidates[position] for position in picked]
    others = set(range(len(labels))) - {*eeg, *markers, *times}
    sparse = name == "Muse Direct" or any(
        bare[position] and "aux" not in bare[position] for position in others
    )
    layout = Layout(name, delimiter, preamble, len(labels), eeg, channels, markers=markers, sparse=sparse)
    if name == OWN_FORMAT:
        layout = replace(layout, durations=bare.index(_bare(OWN_EVENT_COLUMNS[1])))
    if channels == CHANNELS and _NUMBERED.fullmatch(bare[eeg[0]]):
        layout = replace(layout, notes=("Its first four channels are taken to be TP9, AF7, AF8 and TP10.",))
    return _calibrate(layout, lines, times)


def _writer_of(bare: list[str]) -> str:
    if _bare(OWN_EVENT_COLUMNS[1]) in bare:
        return OWN_FORMAT
    if "rawtp9" in bare:
        return "Mind Monitor" if {"deltatp9", "elements", "hsitp9"} & set(bare) else "Mind Monitor OSC"
    if "lslunixts" in bare or any(name.startswith("secondarytimestamp") for name in bare):
        return "BlueMuse"
    if "timestamps" in bare and ("eeg1" in bare or "tp9" in bare):
        return "Muse Direct" if "eeg1" in bare else "muselsl"
    return "table"


def _without_known_header(
    rows: list[list[str]], first: int, delimiter: str, lines: list[str], montage: Montage
) -> Layout:
    data = [row for row in rows[first:] if _is_data(row)]
    width = Counter(_filled_width(row) for row in data).most_common(1)[0][0]
    above = [row for row in rows[:first] if _filled_width(row) == width]
    plain = Layout("table", delimiter, first, width, range(4))
    if [cell.strip() for cell in rows[first][:width]] == list(map(str, range(width))):  # as pandas writes
        plain = replace(plain, preamble=first + 1)
    if above and (
        width != 4 or any(SCALP_SITE.fullmatch(n.strip()) or TIME_LABEL.search(n) for n in above[-1])
    ):
        return _from_header(above[-1], delimiter, first, lines, montage)

    for time in _BRAINFLOW_TIME_COLUMNS:
        if width in (time + 1, time + 2):
            guess = replace(plain, format="BrainFlow", width=time + 2, eeg=range(1, 5), packet_counter=0)
            layout = _calibrate(replace(guess, markers={time + 1: ""}), lines, [time])
            if layout.time and layout.time.moment_of(_typical_time(layout, layout.time, data)):
                return layout
    if width == 4:
        return _calibrate(
            replace(plain, notes=("Its columns are taken to be TP9, AF7, AF8, TP10.",)), lines, []
        )
    if width in (5, 6, 7):
        note = "It has no header: its columns are taken to be the time, TP9, AF7, AF8 and TP10."
        layout = _calibrate(replace(plain, eeg=range(1, 5), notes=(note,)), lines, [0])
        if layout.time and _rises(layout.time.read([row[0] for row in data], layout.decimal)):
            return layout
    raise InputError(
        f"it has {width} columns and no header that says which hold the EEG. Add a first line that names "
        "them, such as: timestamps,TP9,AF7,AF8,TP10. From BrainFlow, use the EEG file, not motion or PPG."
    )


def _filled_width(row: Sequence[str]) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell.strip()), default=0)


def _typical_time(layout: Layout, time: TimeColumn, rows: list[list[str]]) -> float:
    seconds = time.read([row[time.position] for row in rows if len(row) > time.position], layout.decimal)
    return float(np.median(np.nan_to_num(seconds)))


def _rises(values: np.ndarray) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(np.sum(steps > 0) > 5 * np.sum(steps < 0))


def _calibrate(layout: Layout, lines: list[str], time_candidates: list[int]) -> Layout:
    """Adds what only the data can tell: the decimal mark, and how time is written."""
    needed = max(*layout.eeg, *time_candidates, 0) + 1
    rows: list[list[str]] = []
    for line in lines[layout.preamble :]:
        row = layout.split(line)
        if len(row) >= needed and any(cells.is_number(row[position]) for position in layout.eeg):
            rows.append(row)
            if len(rows) == _EXAMPLE_ROWS:
                break
    if not rows:
        raise InputError(
            f"its first {len(lines):,} lines hold no raw EEG. Record it again with raw EEG included."
        )
    doubled = all(_filled_width(row) > 1.6 * layout.width and "." not in "".join(row) for row in rows[:50])
    if doubled and layout.delimiter == ",":
        raise InputError(
            f"its rows have {len(rows[0])} cells and its header {layout.width}, as when commas are both "
            "separators and decimal marks. Save it with semicolons between cells, or with decimal points."
        )
    voters = [*layout.eeg[:4], *time_candidates]
    decimal = cells.decimal_mark_of(row[position] for row in rows[:200] for position in voters)
    for position, channel in zip(layout.eeg[:4], layout.channels, strict=False):
        values = cells.read_numbers([row[position] for row in rows[:200]], decimal)
        values = values[np.abs(values) < 1e20]
        if layout.format != OWN_FORMAT and len(values) > 50 and np.all(np.diff(values) > 0):
            raise InputError(
                f"column {position + 1} should be {channel} but only counts upwards, like a row number or "
                "a time. Give every column a name in the first line, such as: timestamps,TP9,AF7,AF8,TP10."
            )
    columns = {position: [row[position] for row in rows] for position in time_candidates}
    time = choose_time_column(columns, decimal)
    notes = layout.notes
    if time is None and columns:
        example = quote(rows[0][time_candidates[0]])
        notes += (f"Its time column, which begins with {example}, does not time the samples.",)
    return replace(layout, decimal=decimal, time=time, notes=notes)
