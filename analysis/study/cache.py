"""Arrays on disk, named by the content and the settings that they were computed from."""

import hashlib
import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from uuid import uuid4

import numpy as np

from analysis.findings.base import Arrays
from recording.model import Recording

MOST_BYTES = 4 * 2**30
_LIBRARIES = ("numpy", "scipy", "mne", "meegkit", "python-picard")


def digest(*parts: object) -> str:
    """A name for these values. Arrays count by their content, and the rest by its `repr`."""
    total = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            total.update(np.ascontiguousarray(part).data)
            part = part.shape, part.dtype.str
        total.update(f"{part!r}\0".encode())
    return total.hexdigest()


def stream_parts(recording: Recording) -> list[object]:
    """What a `digest` needs of the streams beside the EEG."""
    return [
        part
        for name, stream in recording.streams.items()
        for part in (name, stream.device, stream.data, stream.time, stream.gaps)
    ]


@cache
def code_version() -> str:
    """Changes with the code that computes, so that a correction is never hidden by the cache."""
    root = Path(__file__).parents[1]
    files = sorted(path for path in root.rglob("*.py") if path.parent.name != "learning")
    return digest(*(path.read_bytes() for path in files), *map(metadata.version, _LIBRARIES))


def cached(folder: Path | None, name: str, compute: Callable[[], Arrays]) -> Arrays:
    """What `compute` gives, from the cache if it is there. A faulty cache only costs time."""
    if folder is None:
        return compute()
    path = folder / f"{name}.npz"
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), path.open("rb") as file:
        arrays = dict(np.load(file, allow_pickle=False))
        os.utime(path)
        return arrays
    arrays = compute()
    draft = folder / f"{uuid4().hex}.part"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as out:
            np.savez(out, allow_pickle=False, **arrays)
        draft.replace(path)
    return arrays


def prune(folder: Path, most_bytes: int = MOST_BYTES) -> None:
    """Remove what was used longest ago, until the cache fits."""
    with suppress(OSError):
        files = [
            (path.stat(), path) for kind in ("npz", "part") for path in folder.glob(f"*.{kind}")
        ]
        for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
            most_bytes -= status.st_size
            if most_bytes < 0:
                path.unlink()
