"""The visits of a study with their prompts, and which of them a laboratory's row means."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from analysis.samples.rows import SampleRow
from recording import hdf5
from recording.model import SessionInfo
from recording.prompts import PromptState, read_prompts
from recording.sheets.assay_table import sample_key
from recording.sheets.people import person
from recording.studies import sessions
from spreadsheets.table import column_name

_NUMBER = re.compile(r"(?:(?:visit|session|day|v|t)_?)?0*([1-9]\d?)")


@dataclass(frozen=True, eq=False)
class Visit:
    """A run, or the last file of a resumed one, which holds the prompts of all."""

    participant: str
    path: Path
    info: SessionInfo
    prompts: list[PromptState]

    @cached_property
    def tubes(self) -> list[PromptState]:
        """The prompts that are samples, in planned order."""
        return [state for state in self.prompts if state.sample]

    @property
    def sampled(self) -> bool:
        """Whether it got as far as a sample."""
        return any(state.status != "not reached" for state in self.tubes)

    def tube(self, label: str) -> PromptState | None:
        """By the label on it, or else by its prompt's name."""
        key, name = sample_key(label), column_name(label)
        exact = [state for state in self.tubes if column_name(state.sample) == name]
        alike = [state for state in self.tubes if sample_key(state.sample) == key]
        named = [state for state in self.tubes if column_name(state.name) == name]
        return found[0] if len(found := exact or alike or named) == 1 else None

    def row(self, state: PromptState) -> SampleRow:
        """A prompt's times. A rehearsal's are as they would have been at full length."""
        planned_min, real_min = (
            None
            if unix_s is None or self._zero_unix_s is None
            else round((unix_s - self._zero_unix_s) / self._minute_s, 3) + 0.0
            for unix_s in (state.due_unix_s, state.done_unix_s)
        )
        visit = self.participant, self.path.name, self.info.protocol_name
        return SampleRow(*visit, state.sample or state.name, planned_min, real_min, state.status)

    @property
    def _minute_s(self) -> float:
        return 60 * self.info.time_scale

    @cached_property
    def _zero_unix_s(self) -> float | None:
        counted = self.tubes or self.prompts
        counts = Counter(state.block for state in counted)
        # On a tie the later block, since a baseline comes before the stressor.
        chosen = max(reversed(counted), key=lambda state: counts[state.block])
        due_unix_s = chosen.due_unix_s
        return None if due_unix_s is None else due_unix_s - chosen.at_min * self._minute_s

    @cached_property
    def conditions(self) -> set[str]:
        """Those of its blocks."""
        starts = (m for m in hdf5.read_markers(self.path) if m.kind == "block_start")
        return {column_name(str(marker.detail.get("condition") or "")) for marker in starts} - {""}


def visits_by_person(folder: Path, rehearsals: bool) -> dict[str, list[Visit]]:
    """Each participant's visits, oldest first."""
    files = [*sorted(folder.glob("*.h5")), *sorted(folder.glob("*/*.h5"))]
    entries = sessions.dataset(folder.name, files, None).entries
    infos = [hdf5.read_info(entry.path) for entry in entries]
    resumed = {info.resumes for info in infos}
    found: dict[str, list[Visit]] = {}
    for entry, info in zip(entries, infos, strict=True):
        if info.id not in resumed and (rehearsals or not info.rehearsal):
            visit = Visit(entry.participant, entry.path, info, read_prompts(entry.path))
            found.setdefault(person(entry.participant), []).append(visit)
    return found


def visit_meant(visits: list[Visit], label: str, condition: str) -> Visit | str:
    """The one visit of a participant that fits, or why there is none."""
    sampled = [visit for visit in visits if visit.sampled]
    if not sampled:
        return "no session of theirs has samples" if visits else "there is no session of theirs"
    # Beside a single visit, a condition is only the participant's group.
    name = column_name(label or (condition if len(sampled) > 1 else ""))
    fitting = sampled
    if name:
        fitting = [
            visit
            for visit in sampled
            if name
            in map(column_name, (visit.info.protocol_name, visit.path.stem, visit.path.name))
        ] or [visit for visit in sampled if name in visit.conditions]
    elif condition and _is_other_visit(sampled[0], column_name(condition)):
        return f"their only visit with samples is not '{condition}'"
    if label and not fitting and (number := _NUMBER.fullmatch(name)):
        # A lab may count all visits, or only those with samples.
        counted = {v for own in (visits, sampled) for v in own[int(number[1]) - 1 :][:1]}
        fitting = [visit for visit in sampled if visit in counted]
    if len(fitting) == 1:
        return fitting[0]
    names = ", ".join(visit.path.stem for visit in fitting or sampled)
    cause = "several visits fit" if fitting else f"no visit is '{label or condition}'"
    return f"{cause}. In a column 'visit', give the protocol or the file: {names}"


def _is_other_visit(visit: Visit, condition: str) -> bool:
    """A condition that names the other half of a pair, such as tsst-control beside tsst."""
    protocol = column_name(visit.info.protocol_name)
    return protocol != condition and (
        condition.startswith(f"{protocol}_") or protocol.startswith(f"{condition}_")
    )
