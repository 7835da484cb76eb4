"""Saves a recording for other programs: EDF+ or CSV, by the name it is given."""

from pathlib import Path

from monitor.atomic import new_file
from monitor.errors import InputError
from monitor.recording import Recording
from monitor.recordings.export_csv import write_csv
from monitor.recordings.export_edf import write_edf

_WRITERS = {".edf": write_edf, ".csv": write_csv}


def export_recording(recording: Recording, path: Path | str, *, overwrite: bool = False) -> None:
    """Samples, gaps and events. `read_recording` gives them back from either format."""
    path = Path(path)
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: the name does not say which format to write. End it in .edf or .csv.")
    check_not_source(path, recording.path)
    if recording.sample_count == 0:
        raise InputError(f"{recording.path}: it holds no EEG samples to export. Choose another recording.")
    with new_file(path, overwrite=overwrite) as partial:
        _WRITERS[path.suffix.lower()](recording, partial)


def check_not_source(path: Path, source: Path) -> None:
    if path.exists() and source.exists() and path.samefile(source):
        raise InputError(f"{path} is the recording itself. Choose another name.")
