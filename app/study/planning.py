"""Fitting a run into its study: order, unseen problems, the gap between visits, resuming."""

from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import protocols
from app.session.plan import RunPlan, SessionError
from app.study.changes import procedure_warnings
from app.study.study import Standing, Study
from app.study.visits import Visit
from protocols import ProtocolError, ProtocolFile
from protocols.problems.banks import shortage
from protocols.reading.cautions import cautions
from protocols.reading.parsing import parse
from recording.prompts import read_prompts
from recording.recovery import in_use, journals_in, session_of

PROTOCOLS_FOLDER = "protocols"


def enrol(plan: RunPlan, now: datetime | None = None) -> tuple[RunPlan, list[str]]:
    """The plan with what the study knows of the participant, and what speaks against it."""
    if plan.protocol is None:
        return plan, []
    study = Study(plan.folder, rehearsals=plan.rehearsal)
    standing = study.standing(plan.participant)
    # A person who rehearsed has still seen the problems.
    seen = frozenset[str]().union(
        *(
            visit.items
            for visit in study.everything
            if visit.info.participant.casefold() == plan.participant.casefold()
            and (plan.autopilot or not visit.info.autopilot)
        )
    )
    warnings = list(study.problems)
    warnings += _open_recordings(plan)
    order = plan.order if plan.resumes[0] else standing.number
    blocks = plan.protocol.protocol.schedule(plan.seed or 0, order)[plan.start_block :]
    if lacking := shortage(blocks, plan.protocol.folder, seen):
        raise SessionError(lacking)
    warnings += cautions(blocks, plan.protocol.folder)
    earlier = (visit for visit in study.visits if plan.resumes[0] in ("", visit.info.id))
    warnings += procedure_warnings(plan.protocol, earlier)
    if plan.resumes[0]:
        return replace(plan, seen_items=seen), warnings
    if study.listed and plan.participant.casefold() not in map(str.casefold, study.listed):
        warnings.append(f"{plan.participant} is not in the list of participants. Check the code.")
    warnings += _out_of_turn(standing, plan.protocol, now or datetime.now().astimezone())
    return replace(plan, order=order, seen_items=seen), warnings


def _open_recordings(plan: RunPlan) -> list[str]:
    warnings = []
    for journal in journals_in(plan.folder):
        if not in_use(journal):
            warnings.append(
                "The study folder holds an unfinished recording, which is not counted as a visit. "
                "Recover it in the console or with `stresslab recover`."
            )
        elif (info := session_of(journal)) and info.participant.lower() == plan.participant.lower():
            warnings.append(
                f"{info.participant} is being recorded at another console. Check the code."
            )
    return list(dict.fromkeys(warnings))


def _out_of_turn(standing: Standing, file: ProtocolFile, now: datetime) -> list[str]:
    name, series = file.protocol.name, file.protocol.visits
    if series is None or name not in series.protocols:
        return []
    warnings = []
    due = standing.next_protocol(series)
    if name in standing.done:
        warnings.append(f"{standing.code} has already done {name}. Check the participant's code.")
    elif due != name:
        order = ", then ".join(standing.sequence(series))
        warnings.append(f"The order for {standing.code} is {order}. Run {due} first.")
    earlier = [
        visit
        for visit in standing.visits
        if visit.info.protocol_name in series.protocols
        and (visit.info.protocol_name != name or visit.unfinished_block is None)
    ]
    if earlier and now < (allowed := earlier[-1].started + timedelta(hours=series.min_gap_h)):
        warnings.append(
            f"The minimum gap of {span(timedelta(hours=series.min_gap_h))} has not passed: "
            f"{standing.code} did {earlier[-1].info.protocol_name} "
            f"{span(now - earlier[-1].started)} ago. Wait until {allowed:%Y-%m-%d %H:%M}."
        )
    return warnings


def span(time: timedelta) -> str:
    """A length of time in the unit that people would use."""
    hours = max(time / timedelta(hours=1), 0)
    if hours >= 48:
        return f"{hours // 24:.0f} days"
    return f"{hours // 1:.0f} h" if hours >= 1 else f"{hours * 60:.0f} min"


def resumption(visit: Visit, folder: Path) -> RunPlan:
    """The rest of an interrupted run: the same protocol text, seed and order, in a linked file."""
    info = visit.info
    if visit.unfinished_block is None:
        raise SessionError(f"{visit.path.name} has no interrupted protocol run to go on from.")
    return RunPlan(
        folder,
        info.participant,
        _stored_protocol(visit, folder),
        seed=info.seed,
        autopilot=info.autopilot,
        time_scale=info.time_scale,
        order=info.order or 0,
        start_block=visit.unfinished_block,
        resumes=(info.id, visit.path.name),
        prompts=tuple(read_prompts(visit.path)),
    )


def _stored_protocol(visit: Visit, folder: Path) -> ProtocolFile:
    """The text that was run, with its media wherever they are now."""
    builtin = protocols.load("calibration").folder
    text, failures = visit.info.protocol_text, []
    for media in (folder / visit.info.protocol_folder, folder / PROTOCOLS_FOLDER, builtin):
        try:
            source = f"The protocol stored in {visit.path.name}"
            return ProtocolFile(text, media.resolve(), parse(text, source, media))
        except ProtocolError as error:
            failures.append(error)
    raise failures[0]


def own_protocols(folder: Path) -> list[Path]:
    """The protocol files that belong to a study."""
    found = (folder / PROTOCOLS_FOLDER).glob("*")
    return sorted(path for path in found if path.suffix.lower() in (".yaml", ".yml"))
