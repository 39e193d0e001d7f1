"""The recordings that a study folder stands for, and the folder that recordings stand for."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from recording import hdf5
from recording.attaching.superseding import superseded
from recording.errors import RecordingError
from recording.formats.recognition import is_recording_folder


def recordings_in(paths: Iterable[Path]) -> list[Path]:
    """The paths, with each folder replaced by the session files in it."""
    files = []
    for path in paths:
        holds_many = path.is_dir() and not is_recording_folder(path)
        if not (found := _sessions_in(path) if holds_many else [path]):
            raise RecordingError(f"{path} holds no session file. Choose the recordings themselves.")
        files += found
    return files


def _sessions_in(folder: Path) -> list[Path]:
    found, infos = set(folder.glob("*.h5")), {}
    for path in found:
        with suppress(RecordingError):  # Whoever reads it next will say what is wrong.
            infos[path] = hdf5.read_info(path)
    return sorted(found - superseded(infos))


def folder_of(paths: Iterable[Path]) -> Path | None:
    """The one that holds all that was named."""
    folders = [path if path.is_dir() else path.parent for path in paths if path.exists()]
    try:
        return Path(os.path.commonpath([folder.absolute() for folder in folders]))
    except ValueError:  # On two drives.
        return None
