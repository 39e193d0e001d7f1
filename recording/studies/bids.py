"""BIDS-EEG folders."""

import json
import re
from functools import partial
from pathlib import Path

from recording.errors import RecordingError
from recording.formats import SUFFIXES
from recording.formats.bids_events import root_of
from recording.formats.facts import Facts
from recording.formats.recognition import whole_of
from recording.sheets.people import person, traits_in
from recording.studies.bids_recording import load
from recording.studies.finding import once_each, strays
from recording.studies.model import Dataset, Entry

KIND = "BIDS"
_NAME = re.compile(r"sub-[^_]+_(.*_)?eeg(\..+)", re.IGNORECASE)
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".mat", ".h5", ".hdf5")
"""A file of these kinds beside a recording is more likely made from it than another one."""
_MAX_DESCRIPTION_BYTES = 2**20


def home(files: list[Path]) -> Path | None:
    """The folder that holds the first participant's."""
    return next(filter(None, map(_root, files)), None)


def dataset(name: str, files: list[Path], facts: Facts | None) -> Dataset:
    """Every EEG recording of one BIDS folder."""
    root, *others = dict.fromkeys(filter(None, map(_root, files)))
    if others and len(others[0].parts) == len(root.parts):
        raise RecordingError(f"{root} and {others[0]} are both BIDS folders. Choose one.")
    problems: list[str] = []
    table = root / "participants.tsv"
    people = traits_in(table if table.is_file() else None, problems)
    own = [path for path in files if _root(path) == root]
    entries = []
    for path in sorted(once_each(own, lambda path: path.stem, problems).values()):
        code = path.name.partition("_")[0]
        if path.exists():
            traits = dict(people.get(person(code), {}))
            code = str(traits.pop("stresslab_code", code))  # An export keeps the code as recorded.
            entries.append(Entry(code, path, partial(load, path, facts, code), traits))
        else:
            problems.append(f"{path.name} is a link to data that are not here. Download them.")
    if absent := sorted(set(people) - {person(path.name.partition("_")[0]) for path in own}):
        problems.append(f"participants.tsv lists people with no EEG: {', '.join(absent[:20])}.")
    problems += strays(files, own, "since they are not this BIDS folder's EEG files")
    return Dataset(name, KIND, entries, problems, _credit(root))


def _root(path: Path) -> Path | None:
    ending = match[2].lower() if (match := _NAME.fullmatch(path.name)) else ""
    fits = ending in SUFFIXES and ending not in _TABLES and not whole_of(path)
    return root_of(path) if fits else None


def _credit(root: Path) -> str:
    try:
        with (root / "dataset_description.json").open("rb") as file:
            about = json.loads(file.read(_MAX_DESCRIPTION_BYTES))
        parts = [about.get(key) for key in ("Name", "Authors", "DatasetDOI", "License")]
    except (OSError, ValueError, AttributeError, RecursionError):
        return ""
    texts = (", ".join(map(str, p)) if isinstance(p, list) else str(p or "") for p in parts)
    # MNE-BIDS fills in placeholders for what it was not told.
    return "; ".join(t for t in texts if t.strip() not in ("", "n/a") and "[Unspecified" not in t)
