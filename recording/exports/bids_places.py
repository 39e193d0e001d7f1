"""Where a recording goes in a BIDS dataset that may hold others."""

import hashlib
import re
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

import numpy as np

from recording.errors import RecordingError
from recording.exports.bids_tables import MISSING, cell, read_json
from recording.model import Recording, Row
from recording.names import in_ascii
from recording.pieces import pieces

OWN_KEY = "StressLab"
"""Holds, in a recording's sidecar, what BIDS has no field for."""


@dataclass(frozen=True)
class Place:
    """The entities of a recording's name."""

    subject: str
    session: str | None
    task: str
    run: int


def fingerprint(recording: Recording) -> str:
    """The same for the same samples. An imported file has no lasting id to know it by."""
    digest = hashlib.sha256()
    for part in pieces(*recording.data.shape):
        digest.update(np.ascontiguousarray(recording.data[part]).data)
    digest.update(np.ascontiguousarray(recording.time).data)
    return digest.hexdigest()[:32]


def place_of(recording: Recording, samples: str, root: Path, participants: list[Row]) -> Place:
    """A new session of the participant, or the next run of the one that was interrupted.

    `samples` is the recording's `fingerprint`.
    """
    info = recording.info
    subject = _subject(cell(info.participant), root, participants)
    task = _label(info.protocol_name) or "recording"
    home = root / f"sub-{subject}"
    sessions = {folder.name.removeprefix("ses-") for folder in home.glob("ses-*")}
    session: str | None = next(
        name for number in count(len(sessions) + 1) if (name := f"{number:02}") not in sessions
    )
    if not sessions and any(path.is_dir() for path in home.glob("*")):
        session = None  # A participant has sessions throughout, or not at all.
    for sidecar in sorted(
        home.glob("ses-*/eeg/*_eeg.json") if session else home.glob("eeg/*.json")
    ):
        other = read_json(sidecar).get(OWN_KEY, {})
        if other.get("Fingerprint") == samples:
            raise RecordingError(f"It is in the dataset already, as {sidecar.stem}. Leave it out.")
        if session and (other.get("Id") == info.resumes or other.get("Resumes") == info.id):
            session = sidecar.parent.parent.name.removeprefix("ses-")
    folder = (home / f"ses-{session}" if session else home) / "eeg"
    runs = re.findall(r"_run-(\d+)", " ".join(p.name for p in folder.glob(f"*_task-{task}_*")))
    return Place(subject, session, task, max(map(int, runs), default=0) + 1)


def _label(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", "", in_ascii(text))[:40]


def _subject(code: str, root: Path, participants: list[Row]) -> str:
    """The code's letters and digits, numbered if another code has them in any letter case."""
    owners = {folder.name.removeprefix("sub-"): MISSING for folder in root.glob("sub-*")}
    for row in participants:
        owners[row["participant_id"].removeprefix("sub-")] = row.get("stresslab_code", MISSING)
    for label, owner in owners.items():
        if code in ((label, f"sub-{label}") if owner == MISSING else (owner,)):
            return label
    plain = _label(code.removeprefix("sub-")) or "P"
    taken = {label.casefold() for label in owners} | {"emptyroom"}
    choices = chain([plain], (f"{plain}x{number}" for number in count(2)))
    return next(label for label in choices if label.casefold() not in taken)
