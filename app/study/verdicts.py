"""The check's verdict on each visit, which the study table and an analysis reach only once."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from app.folders import optional_folder
from recording import hdf5


class Verdict(NamedTuple):
    """The check's word, and its gravest reason."""

    word: str
    reason: str


def verdict_of(path: Path) -> Verdict:
    """Raises `RecordingError` or `OSError` if the file cannot be read."""
    from analysis.study.cache import cached, code_version, digest

    cache = optional_folder("cache")

    def judge() -> dict[str, np.ndarray]:
        from analysis.study.admission import standing_of

        standing = standing_of(hdf5.read(path), cache)
        return {"verdict": np.array([standing.verdict, standing.reason])}

    # `standing_of` knows a recording by its content. This spares reading an unchanged file.
    file = path.stat()
    key = digest("visit", code_version(), path, file.st_size, file.st_mtime_ns)
    return Verdict(*cached(cache, key, judge)["verdict"].tolist())
