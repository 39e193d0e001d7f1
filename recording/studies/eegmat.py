"""PhysioNet's EEG During Mental Arithmetic Tasks."""

import re
from functools import partial
from pathlib import Path

from recording.formats.facts import Facts
from recording.sheets.people import person, traits_in
from recording.studies.finding import near, once_each, strays
from recording.studies.model import Dataset, Entry
from recording.studies.stretches import Stretch, load_labelled

KIND = "eegmat"
_CREDIT = (
    "EEG During Mental Arithmetic Tasks 1.0.0, PhysioNet (Zyma et al. 2019, Data 4(1):14; "
    "ODC-By 1.0)"
)
_NAME = re.compile(r"subject(\d\d)_([12])\.edf", re.IGNORECASE)
# Closed eyes are documented for the rest. Occipital alpha stays strong in the task, too.
_STRETCHES = {
    "1": Stretch("rest", "rest", eyes="closed"),
    "2": Stretch("task", "arithmetic", eyes="closed"),
}
_TRAITS = {"gender": "sex", "number_of_subtractions": "subtractions"}


def home(files: list[Path]) -> Path | None:
    """Other labs name files Subject01_1.edf too, so the set's odd reference channel must show."""
    return next((p.parent for p in files if _NAME.fullmatch(p.name) and _has_ear_channel(p)), None)


def dataset(name: str, files: list[Path], facts: Facts | None) -> Dataset:
    """A rest and a task recording of each participant."""
    problems: list[str] = []
    own = [path for path in files if _NAME.fullmatch(path.name)]
    found = once_each(own, lambda path: _NAME.findall(path.name)[0], problems)
    table = near(own[0], r"subjects?[-_ ]info\.(csv|tsv|xlsx|xls)", 2)
    if table is None:
        problems.append("subject-info.csv is missing, so sex, age and count quality are not known.")
    people = traits_in(table, problems)
    entries = []
    for (number, part), path in sorted(found.items()):
        code = f"Subject{number}"
        traits = {_TRAITS.get(key, key): v for key, v in people.get(person(code), {}).items()}
        load = partial(load_labelled, path, facts, code, [_STRETCHES[part]])
        entries.append(Entry(code, path, load, traits))
        if (number, other := "2" if part == "1" else "1") not in found:
            problems.append(f"{code}_{other}.edf is missing.")
        if people and not traits:
            problems.append(f"{code} has no row in subject-info.csv.")
    problems += strays(files, own, "since they are no part of eegmat")
    return Dataset(name, KIND, entries, list(dict.fromkeys(problems)), _CREDIT)


def _has_ear_channel(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return b"EEG A2-A1" in file.read(1024)
    except OSError:
        return False
