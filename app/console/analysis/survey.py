"""What a study holds. All of it is slow, and runs off the GUI thread."""

import hashlib
import pickle
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from app.console.analysis.shelf import shelves
from app.console.files.wording import IN_ANALYSIS, without_flags
from recording import RecordingError
from recording.formats.facts import Facts, MissingFactsError
from recording.model import Row

if TYPE_CHECKING:
    from analysis.recipes.model import Recipe
    from recording.studies import Dataset, Entry


@dataclass(frozen=True)
class Listing:
    """A study whose recordings are not yet read."""

    dataset: "Dataset"
    stamps: list[bytes]
    """For each entry. It changes with the file, and with what is said of it."""
    shelves: list[Path]
    reviewed_s: float
    """When a review of any recording last changed."""


@dataclass(frozen=True)
class Reading:
    """A recording's labelled blocks, or why there are none."""

    blocks: list[Row] = field(default_factory=list)
    problem: str = ""
    lack: MissingFactsError | None = None


def list_study(paths: list[Path], facts: Facts) -> Listing:
    """Raises `RecordingError` if it is no study."""
    from analysis.signals.review import review_path
    from recording.studies import open_study

    dataset = open_study(paths, facts)
    stamps = [
        hashlib.sha256(pickle.dumps((entry, _changed_s(entry.path)))).digest()
        for entry in dataset.entries
    ]
    reviews = (review_path(entry.path) for entry in dataset.entries)
    reviewed_s = max(map(_changed_s, reviews), default=0.0)
    return Listing(dataset, stamps, shelves(paths[0], dataset.name), reviewed_s)


def read_entry(entry: "Entry") -> Reading:
    """Read one recording for its labels."""
    from analysis.study.outline import outline

    try:
        recording = entry.load()
    except (RecordingError, OSError) as error:
        lack = error if isinstance(error, MissingFactsError) else None
        said = str(error).replace(str(entry.path), "The file", 1)
        return Reading(problem=without_flags(said, IN_ANALYSIS), lack=lack)
    found = outline(replace(entry, load=lambda: recording))
    return Reading(found.blocks, without_flags(found.problem, IN_ANALYSIS))


def tasks_for(blocks: list[Row], recipe: "Recipe") -> dict[str, str]:
    """The titles of the tasks that can be served, by name, with the default first."""
    from analysis.recipes.tasks import possible_tasks

    return {task.name: task.title for task in possible_tasks(blocks, recipe.tasks)}


def _changed_s(path: Path) -> float:
    with suppress(OSError):
        return path.stat().st_mtime
    return 0.0
