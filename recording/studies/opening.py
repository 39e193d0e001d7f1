"""Telling what kind of study a folder, a table or a list of files is."""

import os
from collections.abc import Sequence
from pathlib import Path

from recording.errors import RecordingError
from recording.formats.facts import Facts
from recording.formats.recognition import is_recording_folder
from recording.sheets.assays import refuse_assays
from recording.studies import bids, dasps, described, eegmat, sam40, sessions
from recording.studies.finding import files_in
from recording.studies.model import Dataset

# Each has `KIND`, `home(files)` and `dataset(name, files, facts)`. In one folder the first wins.
_KINDS = (bids, eegmat, dasps, sam40, sessions)


def is_study(path: Path) -> bool:
    """Whether a path is for `open_study` rather than one recording."""
    return (path.is_dir() and not is_recording_folder(path)) or described.is_table(path)


def open_study(paths: Path | Sequence[Path], facts: Facts | None = None) -> Dataset:
    """List a study's recordings without reading their samples.

    Raises `RecordingError` if it is no study. Files that are missing or left out are `problems`.
    """
    given = [Path(p).absolute() for p in ([paths] if isinstance(paths, str | Path) else paths)]
    if not any(path.exists() for path in given):
        lacking = f"There is no folder or file {given[0]}." if given else "No study is named."
        raise RecordingError(f"{lacking} Name a study's folder, its table or its session files.")
    if (
        len(given) == 1
        and given[0].is_file()
        and given[0].suffix.lower() in described.TABLE_SUFFIXES
    ):
        refuse_assays(given[0])
        return described.dataset(given[0], [], facts)
    present = [path for path in given if path.exists()]
    files = [file for p in present for file in (files_in(p) if p.is_dir() else [p])]
    study = _recognised(present, list(dict.fromkeys(files)), facts)
    study.problems.extend(f"There is no file {path}." for path in given if path not in present)
    return study


def _recognised(given: list[Path], files: list[Path], facts: Facts | None) -> Dataset:
    """The shallowest study wins, so that an export inside a study folder does not replace it."""
    first = given[0] if given[0].is_dir() else given[0].parent
    name = Path(os.path.normpath(first)).name
    homes = [(home, kind) for kind in _KINDS if (home := kind.home(files))]
    homes.sort(key=lambda found: len(found[0].parts))
    tables = described.tables(files)
    if tables and all(len(tables[0].parent.parts) <= len(home.parts) for home, _ in homes):
        if len(tables) > 1 and len(tables[1].parts) == len(tables[0].parts):
            raise RecordingError(f"{tables[0]} and {tables[1]} both describe a study. Name one.")
        return described.dataset(tables[0], files, facts)
    if not homes and (problems := sessions.unreadable(files)):
        more = f" {len(problems) - 1} more cannot be read either." if len(problems) > 1 else ""
        raise RecordingError(
            f"{given[0]} is no study that StressLab can read. {problems[0]}{more} Recordings in "
            f"other formats can be described in {first / 'study.csv'}:\n{described.EXAMPLE}"
        )
    if not homes:
        raise RecordingError(
            f"{given[0]} is no study that StressLab recognises: session files, eegmat, DASPS, "
            f"SAM 40 or BIDS. Describe the recordings in {first / 'study.csv'}, a row for each:\n"
            f"{described.EXAMPLE}\n"
            "Optional columns: phase, level, eyes, start_s, end_s, rate, unit, channels, board."
        )
    home, kind = homes[0]
    for other, other_kind in homes[1:]:
        if other != home and len(other.parts) == len(home.parts):
            raise RecordingError(
                f"There are several studies here: {kind.KIND} in {home}, and {other_kind.KIND} in "
                f"{other}. Choose the folder of one."
            )
    study: Dataset = kind.dataset(name, files, facts)
    return study
