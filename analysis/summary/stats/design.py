"""What a study compares, read from the labels of its blocks."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.check.levels import ranked
from analysis.summary.model import StudyTables
from analysis.summary.plan import Plan
from analysis.summary.stats.models import Factors
from yamlfiles import spelling, suggestion

_MOST_GROUPS = 6
_SHORTEST_BASELINE_S = 30.0
"""With less rest before the task, the rests between its blocks count too."""
_LABELS = ["participant", "visit", "phase", "condition", "level", "eyes", "block_order"]


class Run(NamedTuple):
    """One participant's blocks under one condition in one visit, as row numbers of `blocks`."""

    person: int
    side: int
    """The place of its condition in `Design.conditions`, or 0 if there are none."""
    visit: Any
    rest: list[int]
    task: list[int]
    recovery: list[int]


@dataclass
class Design:
    """With no `conditions`, the task is compared with rest."""

    participants: list[str]
    conditions: tuple[str, ...] = ()
    """The control, and then the other."""
    paired: bool = False
    runs: list[Run] = field(default_factory=list)
    order: list[int] = field(default_factory=list)
    """For each participant, 1 if the control came first, −1 if second, or else 0."""
    group: str = ""
    groups: list[str] = field(default_factory=list)
    """For each participant, or empty."""
    levels: list[str] = field(default_factory=list)
    ranked: bool = False
    """Whether the levels' names give their order."""
    fixed_levels: bool = False
    """Whether they always came in that order."""
    shared: set[str] = field(default_factory=set)
    """The phases whose blocks serve both conditions."""
    others: list[str] = field(default_factory=list)
    """The tasks' other conditions: left out where there are `conditions`, or else pooled."""
    eyes_differ: bool = False
    """Whether they were closed at rest and open in the task, or the reverse."""

    @property
    def factors(self) -> Factors:
        """What the models allow for."""
        return Factors(np.array(self.order, float), np.unique(self.groups, return_inverse=True)[1])


def design_of(tables: StudyTables, plan: Plan) -> Design:
    """Raises `AnalysisError` if the plan names conditions or a trait that the study lacks."""
    blocks = tables.blocks.reset_index(drop=True)
    rows = list(blocks.sort_values(["visit", "block_order"])[[*_LABELS, "duration_s"]].itertuples())
    design = Design(list(dict.fromkeys(blocks["participant"])))
    design.conditions = _conditions(rows, plan)
    tasks = [row for row in rows if row.phase == "task"]
    if design.conditions and not any(row.condition in design.conditions for row in tasks):
        # Such as rest before an exam and after it: those blocks are what is compared.
        rows = [row._replace(phase="task") for row in rows if row.condition in design.conditions]
    named = dict.fromkeys(row.condition for row in rows if row.phase == "task" and row.condition)
    design.others = [name for name in named if name not in design.conditions]
    people: dict[str, list[Any]] = defaultdict(list)
    for row in rows:
        people[row.participant].append(row)
    for person, name in enumerate(design.participants):
        design.runs += _runs(person, people[name], design.conditions)
    _settle_pairs(design, tables.visits, {row.Index: at for at, row in enumerate(rows)})
    _settle_levels(design, blocks["level"].tolist())
    design.group, design.groups = _groups(tables, plan, design.participants)
    closed = (blocks["eyes"] == "closed").to_numpy()
    design.eyes_differ = any(
        run.rest and run.task and closed[run.rest].any() != closed[run.task].any()
        for run in design.runs
    )
    return design


def _conditions(rows: list[Any], plan: Plan) -> tuple[str, ...]:
    tasks = [row for row in rows if row.phase == "task"]
    if plan.conditions:
        every = {spelling(row.condition): row.condition for row in rows if row.condition}
        for at, name in enumerate(plan.conditions):
            if spelling(name) not in every:
                remedy = suggestion(name, every.values()) if every else "Remove this key."
                cause = f"No block that is analysed has the condition '{name}'. {remedy}"
                raise plan.refusal([(("conditions", at), cause)])
        return tuple(every[spelling(name)] for name in plan.conditions)
    names = {spelling(row.condition): row.condition for row in tasks or rows if row.condition}
    if "control" in names and (len(names) == 2 or "stress" in names):
        control = names.pop("control")
        return control, names.get("stress") or next(iter(names.values()))
    if not tasks and names.keys() == {"before", "after"}:  # An exam is feared beforehand.
        return names["after"], names["before"]
    return tuple(names.values()) if not tasks and len(names) == 2 else ()


def _runs(person: int, rows: list[Any], conditions: tuple[str, ...]) -> list[Run]:
    visits: dict[Any, list[Any]] = defaultdict(list)
    for row in rows:
        visits[row.visit].append(row)
    # A rest that was recorded by itself is the baseline of a task that has none.
    alone = [r for own in visits.values() if all(r.phase != "task" for r in own) for r in own]
    runs = []
    for visit, own in visits.items():
        tasks = [row for row in own if row.phase == "task"]
        for side, condition in enumerate(conditions or [""]):
            task = [row for row in tasks if condition in ("", row.condition)]
            if condition and not any(row.condition == condition for row in tasks or own):
                continue
            found = {}
            for phase in ("rest", "recovery"):
                blocks = [row for row in own if row.phase == phase]
                blocks = [row for row in blocks if row.condition == condition != ""] or blocks
                labels = {"", *(row.condition for row in task)}
                found[phase] = blocks or [
                    r for r in alone if r.phase == phase and r.condition in labels and task
                ]
            phases = _baseline(found["rest"], task), task, found["recovery"]
            runs.append(Run(person, side, visit, *([row.Index for row in p] for p in phases)))
    return runs


def _baseline(rests: list[Any], task: list[Any]) -> list[Any]:
    """With the eyes as in the task, and before it, where there is such a rest."""
    if not task:
        return rests
    closed = task[0].eyes == "closed"
    rests = [row for row in rests if (row.eyes == "closed") == closed] or rests
    leading = [row for row in rests if row.block_order < task[0].block_order]
    return leading if sum(row.duration_s for row in leading) >= _SHORTEST_BASELINE_S else rests


def _settle_pairs(design: Design, visits: pd.DataFrame, places: dict[int, int]) -> None:
    design.order = [0] * len(design.participants)
    if not design.conditions:
        return
    done = sorted((run for run in design.runs if run.task), key=lambda run: places[run.task[0]])
    sides = [{run.person for run in done if run.side == side} for side in (0, 1)]
    both = sides[0] & sides[1]
    design.paired = len(both) >= 3 or 0 < min(map(len, sides)) <= 2 * len(both)
    firsts = {run.person: run for run in reversed(done)}
    if not design.paired:  # The odd person who did both counts once, as the others do.
        design.runs = [r for r in design.runs if r.side == firsts.get(r.person, r).side]
        return
    # A visit that was left out gave its practice all the same.
    known = visits[visits["condition"].isin(design.conditions) & visits["visit"].notna()]
    earliest = {r.participant: r for r in known.sort_values("visit", ascending=False).itertuples()}
    for person, run in firsts.items():
        visit = earliest.get(design.participants[person])
        before = visit is not None and visit.visit < run.visit
        side = design.conditions.index(visit.condition) if visit and before else run.side
        design.order[person] = 1 - 2 * side
    for phase in ("rest", "recovery"):
        served = Counter(tuple(getattr(run, phase)) for run in done if getattr(run, phase))
        if 2 * sum(count > 1 for count in served.values()) > len(served):
            design.shared.add(phase)


def _settle_levels(design: Design, levels: list[str]) -> None:
    orders = [list(dict.fromkeys(levels[row] for row in run.task)) for run in design.runs]
    places = defaultdict(list)
    for place, level in (pair for order in orders for pair in enumerate(order) if pair[1]):
        places[level].append(place)
    usual = sorted(places, key=lambda level: fmean(places[level]))
    if len(usual) > 1:
        design.levels, design.ranked = ranked(usual) or usual, ranked(usual) is not None
        design.fixed_levels = all(
            [one for one in order if one] == [one for one in design.levels if one in order]
            for order in orders
        )


def _groups(tables: StudyTables, plan: Plan, participants: list[str]) -> tuple[str, list[str]]:
    columns = {spelling(n): column for column, own in tables.traits.items() for n in (column, own)}
    none = "", [""] * len(participants)
    if not (column := columns.get(spelling(plan.group or "group"))):
        if not plan.group:
            return none
        remedy = suggestion(plan.group, tables.traits) if columns else "Remove this key."
        raise plan.refusal([(("group",), f"Participants have no trait '{plan.group}'. {remedy}")])
    values = tables.blocks.groupby("participant")[column].first().reindex(participants)
    groups = ["" if pd.isna(v) else f"{v:g}" if isinstance(v, float) else str(v) for v in values]
    if (count := len(set(groups) - {""})) > _MOST_GROUPS:
        if not plan.group:
            return none
        cause = f"'{plan.group}' has {count} values. Name a trait with at most {_MOST_GROUPS}."
        raise plan.refusal([(("group",), cause)])
    return (tables.traits[column], groups) if count > 1 else none
