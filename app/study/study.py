"""Who has done what, and what comes next."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path

from app.study.roster import listed_participants
from app.study.visits import Visit, visits_in
from protocols.structure.model import Visits
from protocols.structure.orders import balanced_order
from recording.recovery import journals_in, session_of
from spreadsheets import TableError


@dataclass(frozen=True)
class Standing:
    """One participant's place in the study."""

    code: str
    number: int
    """From 0. Counterbalancing goes by it."""
    visits: tuple[Visit, ...]

    @property
    def done(self) -> list[str]:
        """The protocols that were run to their end."""
        finished = (v for v in self.visits if v.info.planned and v.unfinished_block is None)
        return list(dict.fromkeys(visit.info.protocol_name for visit in finished))

    @property
    def interrupted(self) -> list[Visit]:
        """The runs that can be resumed, latest first: each protocol's last, if it was cut off."""
        last = {visit.info.protocol_name: visit for visit in self.visits}
        cut = (visit for visit in last.values() if visit.unfinished_block is not None)
        return sorted(cut, key=lambda visit: visit.started, reverse=True)

    def sequence(self, series: Visits) -> list[str]:
        """The protocols of a series, in this participant's order."""
        if not series.counterbalance:
            return list(series.protocols)
        return [series.protocols[at] for at in balanced_order(len(series.protocols), self.number)]

    def next_protocol(self, series: Visits | None) -> str | None:
        """The first of the series that is still to do."""
        waiting = (
            (name for name in self.sequence(series) if name not in self.done) if series else ()
        )
        return next(iter(waiting), None)


class Study:
    """A folder as it stands now. Rehearsals count only where `rehearsals` is set."""

    def __init__(self, folder: Path, rehearsals: bool = False) -> None:
        self.folder = folder
        self.everything, self.problems = visits_in(folder)
        self.visits = [visit for visit in self.everything if rehearsals or not visit.info.rehearsal]
        try:
            self.listed = listed_participants(folder)
        except TableError as error:
            self.listed = []
            self.problems.append(str(error))
        # A number that was used stays, whatever is done to the list afterwards.
        self._numbers: dict[str, int] = {}
        # Another console's run has no file yet, but has taken its number.
        open_runs = filter(None, map(session_of, journals_in(folder)))
        counted = [info for info in open_runs if rehearsals or not info.rehearsal]
        for info in (*(visit.info for visit in self.visits), *counted):
            if info.order is not None and not info.timing_test:
                self._numbers.setdefault(info.participant.casefold(), info.order)
        for code in self.listed:
            self._numbers.setdefault(code.casefold(), self._free_number())

    @property
    def participants(self) -> list[Standing]:
        """Everyone who is listed or has been recorded."""
        codes = [*self.listed, *(visit.info.participant for visit in self.visits)]
        return [self.standing(code) for code in {code.casefold(): code for code in codes}.values()]

    def standing(self, code: str) -> Standing:
        """A participant, known or new. Letter case does not make a second person."""
        own = tuple(v for v in self.visits if v.info.participant.casefold() == code.casefold())
        return Standing(code, self._numbers.get(code.casefold(), self._free_number()), own)

    def series(self, standing: Standing) -> Visits | None:
        """The series that the participant is in the middle of, or else the study's latest."""
        latest = {visit.info.protocol_text: visit for visit in (*self.visits, *standing.visits)}
        own = {visit.info.protocol_text for visit in standing.visits}
        ranked = sorted(latest.items(), key=lambda item: (item[0] in own, item[1].started))
        found = [visit.series for _, visit in reversed(ranked) if visit.series]
        return next((s for s in found if standing.next_protocol(s)), found[0] if found else None)

    def _free_number(self) -> int:
        taken = set(self._numbers.values())
        return next(number for number in count() if number not in taken)
