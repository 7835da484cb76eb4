"""Opens any recording, recognising its format by content and not by name."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from monitor.errors import InputError
from monitor.recording import Chunk, Recording
from monitor.recordings import cogbeacon
from monitor.recordings.columns import Columns, ColumnsError, parse_columns
from monitor.recordings.conventions import Montage, check_rate
from monitor.recordings.edf import read_edf
from monitor.recordings.edf_header import is_edf
from monitor.recordings.eeglab import MAGIC as MATLAB_MAGIC
from monitor.recordings.eeglab import read_eeglab
from monitor.recordings.text.table import read_table
from monitor.recordings.unpacking import unpack
from monitor.recordings.xdf import read_xdf
from monitor.recordings.xdf_chunks import MAGIC as XDF_MAGIC

_SQLITE = b"SQLite format 3\0"


def read_recording(
    path: Path | str,
    *,
    rate_hz: float | None = None,
    montage: Montage = "muse",
    columns: Columns | None = None,
) -> Recording:
    """What `path` holds, or an InputError that names the file, the cause and the remedy.

    `rate_hz` supplies or overrides the sampling rate. The "muse" montage is TP9, AF7, AF8 and TP10 in that
    order; "any" is every EEG channel under its own name. `columns` says where the time and those four are in
    a table, or the four alone among any file's channels, by name or by number from 1.
    """
    path = Path(path)
    with _blaming(path):
        if rate_hz is not None:
            rate_hz = float(rate_hz)
            check_rate(rate_hz)
        recording = _read(path, rate_hz, montage, () if columns is None else parse_columns(columns))
    return replace(recording, chunks=partial(_chunks, path, recording.chunks))


@dataclass(frozen=True)
class Hints:
    """What the user said with --rate and --columns, for a command that reads many recordings."""

    rate_hz: float | None = None
    columns: Columns | None = None

    def read(self, path: Path, montage: Montage = "muse") -> Recording:
        return read_recording(path, rate_hz=self.rate_hz, montage=montage, columns=self.columns)


NO_HINTS = Hints()


def _read(path: Path, rate_hz: float | None, montage: Montage, columns: tuple[str, ...]) -> Recording:
    if path.is_dir():
        if cogbeacon.is_cogbeacon_session(path):
            return cogbeacon.read_cogbeacon_recording(path, rate_hz)
        raise InputError(
            "this is a folder, not a recording. Name a file in it, or a CogBeacon session folder."
        )
    if path.exists() and not path.is_file():
        raise InputError("this is a pipe or device, which cannot be read twice. Save it to a file first.")
    with unpack(path) as file:
        start, packed = file.read(2**14), file.is_packed
    if not start:
        raise InputError("the file is empty. Check that the recording was saved, or copy it again.")
    if start.startswith(XDF_MAGIC):
        return read_xdf(path, rate_hz, montage, columns)
    if not (
        start.startswith((_SQLITE, MATLAB_MAGIC)) or is_edf(start) or cogbeacon.is_cogbeacon_round(start)
    ):
        return read_table(path, rate_hz, montage, columns)
    if packed:
        raise InputError("only tables and XDF are read while packed. Unpack the file first.")
    if start.startswith(_SQLITE):
        from monitor.storage.session_reader import read_session

        return read_session(path)
    if start.startswith(MATLAB_MAGIC):
        return read_eeglab(path, rate_hz, montage, columns)
    if is_edf(start):
        return read_edf(path, rate_hz, montage, columns)
    return cogbeacon.read_cogbeacon_recording(path, rate_hz)


def has_own_clock(path: Path) -> bool:
    """Whether it is EDF, XDF or EEGLAB, where only the electrodes can be chosen."""
    with _blaming(path), unpack(path) as file:
        start = file.read(256)
    return start.startswith((XDF_MAGIC, MATLAB_MAGIC)) or is_edf(start)


def _chunks(path: Path, chunks: Callable[[], Iterator[Chunk]]) -> Iterator[Chunk]:
    with _blaming(path):
        yield from chunks()


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Puts the file's name in front of whatever is wrong with it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        if isinstance(error, ColumnsError):
            raise ColumnsError(f"{path}: {error}", error.labels) from error
        raise InputError(f"{path}: {error}") from error
    except FileNotFoundError as error:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from error
    except OSError as error:
        raise InputError(
            f"{path}: it cannot be read ({error.strerror or error}). Check its name and permissions."
        ) from error
