"""A study: the recordings that are analysed together."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, Unpack

import pandas as pd

from recording import Facts, RecordingError, studies
from recording.formats.typed_facts import facts_as_typed
from recording.roles import some
from recording.studies import Dataset, Entry
from recording.studies.folders import folder_of
from stresslab.arguments import Place, Told, each, facts_of, paths_of, refuse_facts
from stresslab.errors import verb, warn
from stresslab.sessions import OneRecording, Session, already_read, announced

_WANTED = "a study's folder, its table's path, a list of its files, or what open_study() gave"


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """Iterating over it reads one `Session` at a time, with the labels that the study gives it."""

    dataset: Dataset
    """The study as `recording.studies` gives it."""
    paths: list[Path]
    """What it was opened from."""
    told: dict[str, str] = field(default_factory=dict)
    """What it was told of its files."""
    unchosen: list[Path] = field(default_factory=list)
    """The files of `paths` that are out, where it was made from some of another's sessions."""

    def __repr__(self) -> str:
        people = len({entry.participant for entry in self.dataset.entries})
        problems = f", {len(self.problems)} problems" * bool(self.problems)
        counts = f"{people} participants, {len(self)} recordings{problems}"
        return f"<Study {self.dataset.name} ({self.dataset.kind}): {counts}>"

    def __len__(self) -> int:
        return len(self.dataset.entries)

    def __iter__(self) -> Iterator[Session]:
        return map(self._session, self.dataset.entries)

    def __getitem__(self, which: int | str) -> Session:
        """By its row of `recordings`, by its file's name, or by a participant who has one file."""
        entries = self.dataset.entries
        if not isinstance(which, str):
            return self._session(entries[which])
        found = [one for one in entries if which in (one.path.name, one.participant)]
        if len(found) != 1:
            names = some([one.path.name for one in found or entries] or ["none"])
            raise RecordingError(
                f"'{which}' names {len(found) or 'no'} recordings of this study. Give a row of "
                f"its recordings, or a file's name: {names}."
            )
        return self._session(found[0])

    @property
    def folder(self) -> Path | None:
        """Where its plan and its assay tables are looked for."""
        return folder_of(self.paths)

    @property
    def problems(self) -> list[str]:
        """Each names a file that is left out, and why."""
        return self.dataset.problems

    @property
    def recordings(self) -> pd.DataFrame:
        """`participant` and `file`, a row for each recording."""
        rows = [(entry.participant, entry.path) for entry in self.dataset.entries]
        return pd.DataFrame(rows, columns=["participant", "file"])

    @property
    def participants(self) -> pd.DataFrame:
        """What the study's own table says of each, by `participant`."""
        people = {entry.participant: entry.traits for entry in self.dataset.entries}
        return pd.DataFrame(list(people.values()), pd.Index(people, name="participant"))

    @verb
    def _session(self, entry: Entry) -> Session:
        return announced(Session(entry.load(), entry.path, (self, entry)))


class _OfStudy(Protocol):
    @property
    def study(self) -> Study: ...


AnyStudy = Study | _OfStudy | OneRecording | Iterable[OneRecording]


@verb
def open_study(study: AnyStudy, **told: Unpack[Told]) -> Study:
    """List a study's recordings without reading them: a folder, a table, or files or sessions.

    The keywords are those of `read`. Raises `RecordingError` if it is no study, and warns of each
    file that is left out.
    """
    found = study_of(study, told)
    for problem in found.problems if found is not already_open(study) else ():
        warn(problem)
    return found


def already_open(given: object) -> Study | None:
    """The study that a result is of."""
    found = given if isinstance(given, Study) else getattr(given, "study", None)
    return found if isinstance(found, Study) else None


def study_of(given: Any, told: Told) -> Study:
    """As `open_study`, for a verb that has its own account of what is left out."""
    if (found := already_open(given)) is not None:
        refuse_facts(told)
        return found
    if isinstance(given, Dataset):
        refuse_facts(told)
        return Study(given, list(dict.fromkeys(entry.path for entry in given.entries)))
    paths, origins = [], []
    for item in each(given):
        # A session is not kept: a long study's would not fit into memory together.
        if (session := already_read(item)) and session.path:
            paths.append(session.path)
            origins.append(session._origin)
        else:
            paths += paths_of(item, _WANTED)
    parents = {origin[0] for origin in origins if isinstance(origin, tuple)}
    if len(parents) == 1 and len(paths) == sum(isinstance(one, tuple) for one in origins):
        refuse_facts(told)
        return _part(parents.pop(), [entry for _, entry in origins])
    facts = {facts_of(told), *(origin for origin in origins if isinstance(origin, Facts))}
    facts = (facts | {facts_of(parent.told) for parent in parents}) - {Facts()} or {Facts()}
    if len(facts) > 1:
        raise RecordingError(
            "These recordings were read with different keywords, and a study takes one set for "
            "all. Describe them in a study.csv, which has rate, unit and channels for each file."
        )
    shared = facts.pop()
    return Study(studies.open_study(paths, shared), paths, facts_as_typed(shared))


def files_in(without: Any) -> list[Path]:
    """The recordings to leave out. A bare name stays one, and is looked for in the whole study."""
    found = [] if without is None else each(without)
    found = [session.path if (session := already_read(one)) else one for one in found]
    if wrong := [one for one in found if not isinstance(one, str | PathLike)]:
        raise TypeError(f"Give without= files or their names, and not a {type(wrong[0]).__name__}.")
    return [Path(one).expanduser() for one in found]


def _part(whole: Study, chosen: list[Entry]) -> Study:
    """It keeps the labels that the whole study's table gives, and its plan."""
    kept = [entry for entry in whole.dataset.entries if any(entry is one for one in chosen)]
    out = {entry.path for entry in whole.dataset.entries} - {entry.path for entry in kept}
    dataset = replace(whole.dataset, entries=kept)
    return replace(whole, dataset=dataset, unchosen=[*whole.unchosen, *sorted(out)])


Without = Place | Session | Iterable[Place | Session] | None
