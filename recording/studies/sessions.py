"""StressLab's own session files."""

from functools import partial
from pathlib import Path

from recording import hdf5
from recording.attaching.superseding import superseded
from recording.errors import RecordingError
from recording.formats import read
from recording.formats.facts import Facts
from recording.model import SessionInfo
from recording.sheets.people import person, traits_in
from recording.studies.finding import near, once_each, strays
from recording.studies.model import Dataset, Entry

KIND = "StressLab sessions"
_SUFFIXES = (".h5", ".hdf5")
_ROSTER = r"participants\.(csv|tsv|xlsx|xls)"


def home(files: list[Path]) -> Path | None:
    """The folder of the first session, finished or not."""
    for path in files:
        if path.suffix == ".journal" or (path.suffix.lower() in _SUFFIXES and _info(path, [])):
            return path.parent
    return None


def unreadable(files: list[Path]) -> list[str]:
    """Why each HDF5 file is no session that can be read."""
    problems: list[str] = []
    for path in files:
        if path.suffix.lower() in _SUFFIXES:
            _info(path, problems)
    return problems


def dataset(name: str, files: list[Path], facts: Facts | None) -> Dataset:
    """Every session but timing tests."""
    problems = [
        f"{path.name} is unfinished or still being recorded. Run `stresslab recover` on its folder."
        for path in files
        if path.suffix == ".journal"
    ]
    candidates = [path for path in files if path.suffix.lower() in _SUFFIXES]
    infos = {p: info for p in candidates if (info := _info(p, problems)) and not info.timing_test}
    for path in superseded(infos):
        del infos[path]
    paths = once_each(infos, lambda path: infos[path].id, problems).values()
    rosters = {
        path.parent: near(path, _ROSTER, 2) for path in {p.parent: p for p in paths}.values()
    }
    traits = {roster: traits_in(roster, problems) for roster in dict.fromkeys(rosters.values())}
    spelling: dict[str, str] = {}
    entries = []
    for path in sorted(paths, key=lambda p: (infos[p].participant.casefold(), infos[p].started)):
        code = spelling.setdefault(infos[path].participant.casefold(), infos[path].participant)
        own = traits[rosters[path.parent]].get(person(code), {})
        entries.append(Entry(code, path, partial(read, path, facts), own))
    attached = {info.attached.file for info in infos.values() if info.attached}
    known = [*candidates, *(path for path in files if path.name in attached)]
    problems += strays(files, known, "since they are not session files")
    return Dataset(name, KIND, entries, problems)


def _info(path: Path, problems: list[str]) -> SessionInfo | None:
    try:
        return hdf5.read_info(path)
    except (hdf5.ForeignFileError, hdf5.NewerFileError) as error:
        problems.append(str(error))
    except RecordingError:
        problems.append(f"{path.name} is damaged, or is no session file.")
    return None
