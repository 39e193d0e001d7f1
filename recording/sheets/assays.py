"""Telling a table of assay results from the other files of a study."""

import re
from collections import Counter
from pathlib import Path

from recording.errors import RecordingError
from recording.sheets.analytes import ANALYTES, words_of

FOLDER = "assays"
_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")
_EXPORTED = re.compile(r"\d{8}-\d{6}")
_MOST_BYTES = 2**20
_MOST_RESULTS_EACH = 300


def is_named_as_assays(path: Path) -> bool:
    """Whether its name or its folder says that a file holds assay results."""
    if path.suffix.lower() not in _SUFFIXES or path.name.startswith((".", "~$")):
        return False
    named = {"assay", "assays", "saliva", *ANALYTES}.intersection(words_of(path))
    return path.parent.name.lower() == FOLDER or bool(named and not _EXPORTED.search(path.stem))


def assay_tables(folder: Path) -> list[Path]:
    """Those in a study folder, and in its folder `assays`."""
    inner = (p for own in folder.glob("*") if own.name.lower() == FOLDER for p in own.glob("*"))
    return sorted(p for p in (*folder.glob("*"), *inner) if is_named_as_assays(p) and p.is_file())


def refuse_assays(path: Path) -> None:
    """Raise `RecordingError` for such a table. EEG of a cortisol study may have such a name too."""
    if not (is_named_as_assays(path) and path.is_file() and path.stat().st_size < _MOST_BYTES):
        return
    # Slow to load, and few recordings have such a name.
    from recording.sheets.assay_table import read_assays
    from spreadsheets import TableError

    try:
        counts = Counter(result.participant for result in read_assays(path)[0])
    except TableError:
        return
    if 0 < max(counts.values(), default=0) <= _MOST_RESULTS_EACH:
        raise RecordingError(
            f"{path} holds assay results, not a recording or a list of recordings. Put it in the "
            "study folder, and `stresslab study` joins it to the samples."
        )
