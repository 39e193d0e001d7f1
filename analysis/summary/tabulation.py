"""From a study's recordings to its tables."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.check.behaviour import level_scores
from analysis.check.stressor.reports import is_number
from analysis.errors import AnalysisError
from analysis.samples import study_samples
from analysis.study.admission import Admission, refusals
from analysis.study.reported import with_traits
from analysis.summary.answers import Answers
from analysis.summary.averaging import TIMES_S
from analysis.summary.codebook import COLUMNS
from analysis.summary.exclusions import exclusion, exclusions_of
from analysis.summary.measures import MEASURES, methods, regional
from analysis.summary.model import Evoked, Measure, StudyTables
from analysis.summary.names import Names
from analysis.summary.part import Attempt, Part, read_part, unread
from analysis.summary.plan import Event, Plan
from analysis.summary.visits import Visit, visits_of
from analysis.workers import Workers
from recording.model import Row
from recording.sheets.assays import assay_tables
from recording.studies.model import Dataset

_SCORED = ("correct", "incorrect", "timeout")
_WORST_FIRST = ("not usable", "awaiting EEG", "usable with warnings", "usable", "")


def tabulate(
    dataset: Dataset,
    events: Sequence[Event] | None = None,
    *,
    folder: Path | None = None,
    without: Iterable[Path] = (),
    admission: Admission | None = None,
    remove_blinks: bool = False,
    workers: Workers | None = None,
) -> StudyTables:
    """Read each recording once. `folder` holds the assay tables; by default, the recordings' own.

    Workers hold one recording at a time. Raises `AnalysisError` if none can be analysed.
    """
    wanted = {id(entry) for entry in dataset.without(without).entries}
    events = Plan().events if events is None else events
    calls = [(entry, events, remove_blinks) for entry in dataset.entries if id(entry) in wanted]
    read = iter(list((workers or Workers()).each("Reading", read_part, calls)))
    parts = [
        replace(next(read), entry=entry)
        if id(entry) in wanted
        else unread(entry, "It is left out on request.")
        for entry in dataset.entries
    ]
    notes = _admit(parts, admission or Admission())
    if not any(one.measured for part in parts if not part.problem for one in part.attempts):
        why = [f"{p.entry.path.name}: {p.problem}" for p in parts if p.problem] + dataset.problems
        why = why or ["None has a block other than instructions, practice, ratings and breaks."]
        raise AnalysisError(" ".join(["No recording can be analysed.", *why[:3]]))
    visits = visits_of(parts)
    analysed = [visit for visit in visits if visit.kept]
    channels = _shared_channels(parts)
    blocks, measures, traits, answers = _blocks(analysed, parts, channels)
    trials, stored = _trials(analysed)
    samples, curves, unjoined = _samples(analysed, folder)
    lost = [exclusion("file", "", problem) for problem in dataset.problems]
    lost += [row for v in visits for row in exclusions_of(v, channels[v.participant])]
    evoked = [one for visit in analysed for one in _evoked(visit)]
    return StudyTables(
        name=dataset.name,
        kind=dataset.kind,
        visits=_frame("visits", map(_visit, visits)),
        blocks=blocks,
        trials=trials,
        questionnaires=_frame("questionnaires", answers),
        samples=_frame("samples", samples),
        sample_summaries=_frame("sample_summaries", curves),
        exclusions=_frame("exclusions", [*lost, *unjoined]),
        evoked=evoked,
        measures=measures,
        traits=traits,
        stored=stored,
        notices=sorted({n for v in analysed for part in v.kept for n in part.standing.notices}),
        notes=notes,
        methods=methods(remove_blinks, bool(evoked)),
        credit=dataset.credit,
    )


def _admit(parts: list[Part], admission: Admission) -> list[str]:
    """Give each part that is refused its problem. Returns the notes on those that stay."""
    standings = {str(at): part.standing for at, part in enumerate(parts) if not part.problem}
    unusable = refusals(standings, Admission(rehearsals=True))
    resumed = {part.standing.resumes for part in parts}
    for key, reason in refusals(standings, admission).items():
        parts[int(key)].problem = reason
    files: dict[str, list[str]] = defaultdict(list)
    for at, part in enumerate(parts):
        if str(at) not in unusable and part.standing.fault and part.standing.id in resumed:
            part.verdict = "usable with warnings"
        asked = ["It is in on request, though the check calls it not usable."]
        for note in (
            () if part.problem else dict.fromkeys(asked * (str(at) in unusable) + part.notes)
        ):
            files[note].append(part.entry.path.name)
    return [
        f"{', '.join(own[:3])}{f' and {len(own) - 3} more' * (len(own) > 3)}: {note}"
        for note, own in files.items()
    ]


def _shared_channels(parts: list[Part]) -> dict[str, set[str]]:
    """Those that work in all of a participant's recordings, so that like is compared with like."""
    each: dict[str, list[set[str]]] = defaultdict(list)
    for part in parts:
        if part.channels and not part.problem:
            each[part.entry.participant].append(set(part.channels))
    return defaultdict(set, {who: set.intersection(*own) for who, own in each.items()})


def _visit(visit: Visit) -> Row:
    counted = [one for _, _, one in visit.attempts if one.measured]
    return visit.key | {
        "condition": visit.condition,
        "day": visit.day,
        "order": visit.order,
        "files": "; ".join(part.entry.path.name for part in visit.parts),
        "verdict": min((part.verdict for part in visit.parts), key=_WORST_FIRST.index),
        "analysed": bool(visit.kept),
        "reason": " ".join(dict.fromkeys(part.problem for part in visit.parts if part.problem)),
        "notices": "; ".join(dict.fromkeys(n for p in visit.parts for n in p.standing.notices)),
        "duration_s": sum(one.duration_s for one in counted or visit.parts),
        "usable_s": sum(one.eeg.usable_s for one in counted),
    }


def _blocks(
    visits: list[Visit], parts: list[Part], channels: dict[str, set[str]]
) -> tuple[pd.DataFrame, dict[str, Measure], dict[str, str], list[Row]]:
    """The table, its measures and its traits, and the rows of all ratings and scores."""
    names, measures = Names([*COLUMNS["blocks"], *MEASURES]), dict(MEASURES)
    traits: dict[str, str] = {}
    rows: list[Row] = []
    reports: list[Row] = []
    for visit in visits:
        answers = Answers(visit)
        reports += answers.rows()
        rated = answers.of_blocks(names, measures)
        # A visit that is left out for its EEG still says who the participant is.
        asked = [t for p in parts if p.entry.participant == visit.participant for t in p.traits]
        measured = (attempt for attempt in visit.attempts if attempt[2].measured)
        for place, (name, part, one) in enumerate(measured, 1):
            row = visit.key | {"day": visit.day, "order": visit.order, "block": name}
            for trait, value in with_traits(
                part.entry, asked, part.standing.pretence
            ).traits.items():
                row[column := names.of(trait, spare="trait")], traits[column] = value, trait
            row |= {"block_order": place, "notices": "; ".join(part.standing.notices)}
            row |= regional(one.eeg.power_uv2, channels[visit.participant], part.montage)
            rows.append(row | _block(one) | rated.get(name, {}))
    measures = {n: m for n, m in measures.items() if any(is_number(row.get(n)) for row in rows)}
    numbers = [n for n in MEASURES | measures if n in measures or n == "heart_rate_bpm"]
    frame = _frame("blocks", rows, [*traits, *numbers])
    for column in numbers:
        frame[column] = np.array([row.get(column) for row in rows], float)
    return frame, measures, traits, reports


def _block(attempt: Attempt) -> Row:
    row = {key: getattr(attempt.block, key) for key in ("phase", "condition", "level", "eyes")}
    row |= {"outcome": attempt.outcome, "duration_s": attempt.duration_s}
    row |= {"usable_s": attempt.eeg.usable_s, "trials": 0, **attempt.eeg.artefacts}
    if attempt.body:
        row |= {name: value for name, value in attempt.body.row().items() if name in MEASURES}
    bare = [{key: t.get(key) for key in ("outcome", "response_time_s")} for t in attempt.trials]
    for score in level_scores(bare):
        row |= {"trials": score.trials, "response_time_s": score.median_response_s}
        row["accuracy_percent"] = None if score.accuracy is None else 100 * score.accuracy
    return row


def _trials(visits: list[Visit]) -> tuple[pd.DataFrame, dict[str, str]]:
    names, stored, rows = Names(COLUMNS["trials"]), dict[str, str](), []
    common = {*COLUMNS["trials"], "onset"} - {
        "participant",
        "visit",
        "protocol",
        "onset_s",
        "scored",
    }
    for visit in visits:
        for name, part, one in visit.attempts:
            for trial in one.trials:
                row = {key: value for key, value in trial.items() if key in common}
                for key in (key for key in trial if key not in common):
                    row[column := names.of(key, spare="row")], stored[column] = trial[key], key
                onset, scored = trial.get("onset"), trial.get("outcome") in _SCORED
                row |= {"onset_s": onset - part.start if is_number(onset) else None}
                row |= {"correct": trial["outcome"] == "correct" if scored else None}
                rows.append(row | visit.key | {"block": name, "scored": scored})
    return _frame("trials", rows, stored), stored


def _samples(visits: list[Visit], folder: Path | None) -> tuple[list[Row], list[Row], list[Row]]:
    """The rows of both tables, and exclusions for results that are in neither."""
    parts = [part for visit in visits for part in visit.kept]
    try:
        folder = folder or Path(os.path.commonpath([part.entry.path.parent for part in parts]))
    except ValueError:  # On two drives.
        folder = parts[0].entry.path.parent
    if not (any(part.prompted for part in parts) or assay_tables(folder)):
        return [], [], []
    found = study_samples(folder, rehearsals=any(part.info.rehearsal for part in parts))
    by_file = {(v.participant, part.entry.path.name): v for v in visits for part in v.parts}
    rows, curves = (
        [
            asdict(one) | visit.key | {"condition": visit.condition}
            for one in own
            if (visit := by_file.get((one.participant, one.visit)))
        ]
        for own in (found.rows, found.curves)
    )
    lost = [exclusion("sample", "", problem) for problem in found.problems]
    sampled = {(row["participant"], row["visit"]) for row in rows}
    why = f"Its samples were not found in {folder.name}. Keep a study's sessions in one folder."
    for visit in visits:
        if any(p.prompted for p in visit.kept) and (visit.participant, visit.number) not in sampled:
            elsewhere = all(folder not in p.entry.path.parents[:2] for p in visit.kept)
            lost += [visit.key | exclusion("sample", "all", why)] * elsewhere
    return rows, curves, lost


def _evoked(visit: Visit) -> Iterator[Evoked]:
    own = [
        (part, name, total) for _, part, one in visit.attempts for name, total in one.evoked.items()
    ]
    for event in dict.fromkeys(name for _, name, _ in own):
        totals = [(part.channels, total) for part, name, total in own if name == event]
        channels = [c for c in totals[0][0] if all(c in kept for kept, _ in totals)]
        if channels and (trials := sum(total.trials for _, total in totals)):
            sums_uv = [total.sum_uv[[kept.index(c) for c in channels]] for kept, total in totals]
            mean_uv = np.sum(sums_uv, axis=0, dtype=float) / trials
            counts = trials, sum(total.rejected for _, total in totals)
            yield Evoked(
                visit.participant, visit.number or 0, event, channels, TIMES_S, mean_uv, *counts
            )


def _frame(table: str, rows: Iterable[Row], more: Iterable[str] = ()) -> pd.DataFrame:
    """A column that the codebook does not know is numeric if all of its values are."""
    rows, known, columns = list(rows), COLUMNS[table], {}
    for name in (*known, *more):
        values = [row.get(name) for row in rows]
        numbers = [value if is_number(value) else None for value in values]
        given = [value for value in values if value not in (None, "") and value == value]
        numeric = known[name].type != "text" if name in known else all(map(is_number, given))
        if not numeric:
            texts = ["" if v is None or v != v else _text(v) for v in values]
            columns[name] = pd.Series(texts, dtype=object)
        elif name in ("analysed", "scored"):
            columns[name] = pd.Series(values, dtype=bool)
        else:
            whole = rows and all(isinstance(value, int) for value in numbers)
            columns[name] = pd.Series(np.array(numbers, int if whole else float))
    return pd.DataFrame(columns)


def _text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
