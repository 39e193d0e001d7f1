"""Which recordings go into an analysis: by default, no rehearsal and none that is not usable."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.body.summary import Body
from analysis.check.further import further_findings
from analysis.check.signal import SignalQuality, signal_quality
from analysis.check.verdict import Verdict, judge_session
from analysis.findings.base import Arrays
from analysis.quality.copies import find_copies
from analysis.quality.survey import survey
from analysis.study.cache import cached, code_version, digest, stream_parts
from recording.model import Recording


@dataclass(frozen=True)
class Admission:
    """What to let in besides ordinary, usable recordings."""

    unusable: bool = False
    rehearsals: bool = False


@dataclass(frozen=True)
class Standing:
    """What speaks against a recording."""

    notices: tuple[str, ...] = ()
    pretence: int = 0
    """0 for a real session, 1 with simulated or replayed EEG, 2 on autopilot or time-scaled."""
    id: str = ""
    resumes: str = ""
    fault: str = ""
    """Why the check calls it not usable, if it does."""
    fault_if_resumed: str = ""
    """The same, if another file holds the rest of its run."""
    verdict: str = ""
    reason: str = ""
    """The check's word, and its gravest reason."""


def standing_of(recording: Recording, cache: Path | None = None) -> Standing:
    """The verdict is the check's own, and is kept in the cache."""
    info = recording.info
    # An import gets a new id and date each time that it is read.
    facts = info.model_dump(exclude={"id", "started"})
    key = digest(
        *("verdict", code_version(), recording.data, recording.time, recording.device, facts),
        *(recording.markers, recording.tables, recording.gaps, recording.bad_stretches),
        *stream_parts(recording),
    )
    return _standing(recording, *cached(cache, key, lambda: _words(recording))["words"].tolist())


def judged(
    recording: Recording, quality: SignalQuality, body: Body | None = None
) -> tuple[Verdict, Standing]:
    """The check's verdict, from what is measured already. `body` must be unreviewed."""
    copying, further = find_copies(recording), further_findings(recording, body)

    def judge(one: Recording) -> tuple[Verdict, str, str]:
        verdict, reasons = judge_session(one, quality, None, copying, further)
        reason = next(iter(reasons), "")
        return verdict, reason, reason if verdict in ("not usable", "awaiting EEG") else ""

    verdict, reason, fault = judge(recording)
    whole = replace(recording, info=recording.info.model_copy(update={"outcome": "completed"}))
    return verdict, _standing(recording, fault, fault and judge(whole)[2], verdict, reason)


def _standing(recording: Recording, *words: str) -> Standing:
    info = recording.info
    pretence = 2 if info.rehearsal else int(bool(recording.notices))
    return Standing(tuple(recording.notices), pretence, info.id, info.resumes, *words)


def _words(recording: Recording) -> Arrays:
    _, one = judged(recording, signal_quality(recording, survey(recording)))
    return {"words": np.array([one.fault, one.fault_if_resumed, one.verdict, one.reason], str)}


def refusals(standings: dict[str, Standing], admission: Admission) -> dict[str, str]:
    """Why each recording that is left out is. A study of rehearsals alone keeps them."""
    realest = min((one.pretence for one in standings.values()), default=0)
    resumed = {one.resumes for one in standings.values()} - {""}
    found = {}
    for name, one in standings.items():
        fault = one.fault_if_resumed if one.id in resumed else one.fault
        if one.pretence > realest and not admission.rehearsals:
            notices = ", ".join(one.notices)
            found[name] = f"It is a rehearsal ({notices}). --include-rehearsals brings it back."
        elif fault and not admission.unusable:
            found[name] = (
                f"The check calls it not usable. {fault} --include-unusable brings it back."
            )
    return found
