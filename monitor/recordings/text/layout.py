"""Works out from its first lines which program wrote a table, and what its columns hold."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS, channel_number, electrode_of
from monitor.recordings.columns import CHOOSE_COLUMNS, ColumnsError, locate_columns, quote
from monitor.recordings.conventions import SCALP_SITE, Montage, order_notes, pick_channels
from monitor.recordings.sensors import sensor_of
from monitor.recordings.text import cells, packets
from monitor.recordings.text.grid import (
    EXAMPLE_ROWS,
    MOST_GUESSED_COLUMNS,
    PREAMBLE_LINES,
    Grid,
    find_grid,
    names_electrodes,
)
from monitor.recordings.text.header_line import filled_width, numbers_columns
from monitor.recordings.text.roles import Role, electrodes_among, rises
from monitor.recordings.text.time_column import TIME_LABEL, TimeColumn, choose_time_column

OWN_FORMAT = "fatigue-monitor CSV"
OWN_EVENT_COLUMNS = ("event", "event_duration_s")

_BRAINFLOW_TIME_COLUMNS = (5, 6, 9)  # 2016, 2 and S, Athena; a marker column follows
_MARKER = re.compile(r"(marker|element|note|event|label|annotation|trigger|stim|stimulus|comment)s?\d*")
_STIMULUS_COLUMNS = ("frequency", "contrast", "orientation")  # markers in early muselsl files
_SAMPLE_NUMBER = re.compile(r"sample(id|index|number|num|no)")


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
    first_row: str = ""  # what is read in place of the first data line, where the header runs into it
    sample_counter: int | None = None
    sensors: dict[int, int] = field(default_factory=dict)  # column, and its place among SENSOR_COLUMNS

    def split(self, line: str) -> list[str]:
        row = cells.split(line, self.delimiter)
        return self.reshape(row) if self.reshape else row


def find_layout(lines: list[str], montage: Montage, columns: Sequence[str] = ()) -> Layout:
    """`columns` is the user's choice, from `parse_columns`."""
    if columns:
        return _as_chosen(find_grid(lines), columns)
    for delimiter in cells.DELIMITERS:
        if layout := _of_packets(lines, delimiter):
            return layout
    grid = find_grid(lines)
    telling = any(SCALP_SITE.fullmatch(label) or TIME_LABEL.search(label) for label in grid.labels)
    if names_electrodes(grid.labels) or (
        grid.labels and not numbers_columns(grid.labels) and (grid.width != 4 or telling)
    ):
        return _from_header(grid, montage)
    return _without_header(grid)


def _bare(label: str) -> str:
    return re.sub(r"[\W_]", "", label.lower())


def _of_packets(lines: list[str], delimiter: str) -> Layout | None:
    rows = [cells.split(line, delimiter) for line in lines[:PREAMBLE_LINES]]
    if not (found := packets.find_packet_format(rows)):
        return None
    name, preamble, reshape = found
    layout = Layout(
        name,
        delimiter,
        preamble,
        packets.WIDTH,
        packets.EEG,
        markers={packets.LABEL: ""},
        sparse=True,
        reshape=reshape,
        sample_counter=packets.COUNTER,
        sensors={position: place for place, position in enumerate(packets.SENSORS)},
    )
    if len(senders := packets.eeg_senders(rows)) > 1:
        note = f"Of its {len(senders)} EEG addresses, {quote(senders[0][1] + '/eeg')} is read."
        layout = replace(layout, notes=(note,))
    return _calibrate(layout, map(layout.split, lines[preamble:]), [packets.TIME])


def _plain_layout(grid: Grid, name: str, eeg: Sequence[int]) -> Layout:
    """With the markers and sensors that the header names, if there is one."""
    bare = {position: _bare(label) for position, label in enumerate(grid.labels) if position not in eeg}
    markers = {position: "" for position, label in bare.items() if _MARKER.fullmatch(label)}
    markers |= {position: f"{label} " for position, label in bare.items() if label in _STIMULUS_COLUMNS}
    others = [
        label
        for position, label in bare.items()
        if position not in markers and not (label.isdecimal() or TIME_LABEL.search(grid.labels[position]))
    ]
    return Layout(
        name,
        grid.delimiter,
        grid.preamble,
        len(grid.labels) or grid.width,
        eeg,
        markers=markers,
        sparse=name == "Muse Direct" or any(label and "aux" not in label for label in others),
        first_row=grid.first_row,
        sample_counter=next((at for at, label in bare.items() if _SAMPLE_NUMBER.fullmatch(label)), None),
        sensors={at: place for at, label in bare.items() if (place := sensor_of(label)) is not None},
    )


def _as_chosen(grid: Grid, columns: Sequence[str]) -> Layout:
    width = max(len(grid.labels), grid.width)
    positions = locate_columns(columns, [*grid.labels, *[""] * (width - len(grid.labels))])
    layout = replace(_plain_layout(grid, "table", positions[-len(CHANNELS) :]), width=width)
    if len(grid.labels) < width and grid.roles(1) == [Role.COUNTER] and 0 not in positions:
        layout = replace(layout, sample_counter=0)
    return _calibrate(layout, grid.rows, positions[: -len(CHANNELS)])


def _from_header(grid: Grid, montage: Montage) -> Layout:
    labels = grid.labels
    bare = [_bare(label) for label in labels]
    name = _writer_of(bare)
    candidates = [
        position
        for position, label in enumerate(labels)
        if electrode_of(label) is not None
        or SCALP_SITE.fullmatch(label)
        or (channel_number(label) is not None and not label.isdecimal())
    ]
    if name == OWN_FORMAT or not candidates:
        candidates = list(range(len(labels)))
    repeated, count = Counter(bare[position] for position in candidates).most_common(1)[0]
    if count > 1 and repeated:
        raise ColumnsError(f"it has {count} columns named {quote(repeated.upper())}. {CHOOSE_COLUMNS}")
    picked, channels = pick_channels([labels[position] for position in candidates], montage)
    layout = replace(_plain_layout(grid, name, [candidates[at] for at in picked]), channels=channels)
    if name == OWN_FORMAT:
        layout = replace(layout, durations=bare.index(_bare(OWN_EVENT_COLUMNS[1])))
    layout = replace(layout, notes=tuple(order_notes(labels[layout.eeg[0]], channels)))
    times = [position for position, label in enumerate(labels) if TIME_LABEL.search(label)]
    timed = _calibrate(layout, grid.rows, times)
    if timed.time or len(labels) > MOST_GUESSED_COLUMNS:
        return timed
    # The column that is called the time may be a counter, and the clock may go by any name.
    roles = dict(enumerate(grid.roles(len(labels))))
    others = [at for at, role in roles.items() if role is Role.CLOCK and at not in (*layout.eeg, *times)]
    guessed = _calibrate(layout, grid.rows, others)
    if guessed.time and _ticks_like_eeg(guessed, guessed.time, grid):
        note = f"Its column {quote(labels[guessed.time.position])} is taken to be the time."
        return replace(guessed, notes=(*guessed.notes, note))
    return timed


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


def _without_header(grid: Grid) -> Layout:
    width = grid.width
    roles = grid.roles() if width <= MOST_GUESSED_COLUMNS else []
    for time in _BRAINFLOW_TIME_COLUMNS:
        if width in (time + 1, time + 2) and Role.CLOCK not in roles[1:5]:
            guess = replace(_plain_layout(grid, "BrainFlow", range(1, 5)), width=time + 2, packet_counter=0)
            layout = _calibrate(replace(guess, markers={time + 1: ""}), grid.rows, [time])
            if layout.time and layout.time.moment_of(np.median(_times(layout, layout.time, grid))):
                if roles[0] is Role.SIGNAL:  # EEG and AUX, with the time after them
                    break
                return layout
    eeg = range(4) if width == len(CHANNELS) else electrodes_among(roles)
    if eeg is None and len(CHANNELS) <= len(grid.data) <= MOST_GUESSED_COLUMNS < width / 4:
        raise InputError(
            f"it has {len(grid.data)} rows of {width:,} numbers, as when each channel is a row. "
            "Save it turned round, with one sample on each line."
        )
    if eeg is None:
        raise ColumnsError(
            f"it has {width} columns and no header that says which hold the EEG. {CHOOSE_COLUMNS} "
            "From BrainFlow, use the EEG file, not motion or PPG."
        )
    layout = replace(_plain_layout(grid, "table", eeg), width=max(width, len(grid.labels)))
    if roles[0] is Role.COUNTER and 0 not in eeg:
        layout = replace(layout, sample_counter=0)
    clocks = [position for position, role in enumerate(roles) if role is Role.CLOCK and position not in eeg]
    layout = _calibrate(layout, grid.rows, clocks)
    time_words = f", and column {layout.time.position + 1} the time" if layout.time else ""
    note = f"Its columns {eeg[0] + 1} to {eeg[-1] + 1} are taken to be TP9, AF7, AF8 and TP10{time_words}."
    return replace(layout, notes=(note, *layout.notes))


def _times(layout: Layout, time: TimeColumn, grid: Grid) -> np.ndarray:
    return np.nan_to_num(time.read(grid.column(time.position), layout.decimal))


def _ticks_like_eeg(layout: Layout, time: TimeColumn, grid: Grid) -> bool:
    times_s = _times(layout, time, grid)
    return len(times_s) > 64 and 0.001 < np.median(times_s[64:] - times_s[:-64]) / 64 < 0.01


def _calibrate(layout: Layout, examples: Iterable[list[str]], time_candidates: list[int]) -> Layout:
    """Adds what only the data can tell: the decimal mark, and how time is written."""
    needed = max(*layout.eeg, *time_candidates, 0) + 1
    with_eeg = (
        row
        for row in examples
        if len(row) >= needed and any(cells.is_number(row[position]) for position in layout.eeg)
    )
    rows = list(islice(with_eeg, EXAMPLE_ROWS))
    if not rows:
        raise InputError("its first lines hold no raw EEG. Record it again with raw EEG included.")
    doubled = all(filled_width(row) > 1.6 * layout.width and "." not in "".join(row) for row in rows[:50])
    if doubled and layout.delimiter == ",":
        raise InputError(
            f"its rows have {len(rows[0])} cells and its header {layout.width}, as when commas are both "
            "separators and decimal marks. Save it with semicolons between cells, or with decimal points."
        )
    voters = [*layout.eeg[:4], *time_candidates]
    decimal = cells.decimal_mark_of(row[position] for row in rows[:200] for position in voters)
    if layout.format != OWN_FORMAT:
        _check_electrodes(layout, rows[:200], decimal)
    rows = list({tuple(row): row for row in rows}.values())  # repeats would hide the time's unit
    columns = {position: [row[position] for row in rows] for position in time_candidates}
    time = choose_time_column(columns, decimal)
    notes = layout.notes
    if time is None and any("".join(column) for column in columns.values()):
        example = quote(rows[0][time_candidates[0]])
        notes += (f"Its time column, which begins with {example}, does not time the samples.",)
    return replace(layout, decimal=decimal, time=time, notes=notes)


def _check_electrodes(layout: Layout, rows: list[list[str]], decimal: cells.DecimalMark) -> None:
    for position, channel in zip(layout.eeg[:4], layout.channels, strict=False):
        values = cells.read_numbers([row[position] for row in rows], decimal)
        values = values[np.abs(values) < 1e20]
        if len(values) > 50 and (np.all(np.diff(values) > 0) or (rises(values) and values.min() > 1e4)):
            raise ColumnsError(
                f"column {position + 1} should be {channel} but only counts upwards, like a row number or "
                f"a time. {CHOOSE_COLUMNS}"
            )
