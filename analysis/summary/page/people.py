"""Who was recorded, excluded and analysed."""

from collections import Counter, defaultdict

import pandas as pd

from analysis.report.sections import Grid, Part
from analysis.summary.page.wording import counted, listed
from analysis.summary.results import Results

_MOST_ROWS = 40
_ROUTINE = ("stretch", "trials", "channel")
"""Nearly every recording has these, so they are added up and not listed."""


def people_parts(results: Results) -> list[Part]:
    """The counts, and then what was left out and why."""
    tables, design = results.tables, results.design
    visits, people = tables.visits, design.participants
    recorded, kept = list(dict.fromkeys(visits["participant"])), int(visits["analysed"].sum())
    text = (
        f"Recorded: {counted(len(recorded), 'participant')} in {counted(len(visits), 'visit')}. "
        f"Excluded: {counted(len(visits) - kept, 'visit')}. Analysed: "
        f"{counted(len(people), 'participant')} in {counted(kept, 'visit')}."
    )
    if gone := [name for name in recorded if name not in people]:
        text += f" Excluded entirely: {listed(gone)}."
    parts: list[Part] = [text, *_conditions(results)]
    if design.group:
        sizes = sorted(Counter(design.groups).items())
        groups = [f"{name or 'not known'} ({count})" for name, count in sizes]
        parts.append(f"Groups by {design.group}: {listed(groups)}.")
    return [*parts, *tables.notes, *_exclusions(tables.exclusions)]


def _conditions(results: Results) -> list[Part]:
    design = results.design
    if not design.conditions:
        return []
    control, stress = design.conditions
    did = [{run.person for run in design.runs if run.task and run.side == at} for at in (0, 1)]
    if not design.paired:
        return [
            f"{len(did[0])} did {control}, and {len(did[1])} did {stress}. Anyone who did both "
            "counts with the first."
        ]
    orders = Counter(design.order[person] for person in did[0] & did[1])
    text = (
        f"Counterbalancing: {orders.total()} did both conditions, of whom {orders[1]} began with "
        f"{control} and "
    )
    text += f"{orders[-1]} with {stress}."
    for name, own in ((control, did[0] - did[1]), (stress, did[1] - did[0])):
        if own:
            text += f" Only {name}: {listed([design.participants[at] for at in sorted(own)])}."
    return [text]


def _exclusions(exclusions: pd.DataFrame) -> list[Part]:
    if exclusions.empty:
        return ["No block, electrode or measure was excluded."]
    routine = exclusions["kind"].isin(_ROUTINE)
    alike: dict[tuple[str, ...], list[tuple[str, str, float]]] = defaultdict(list)
    for row in exclusions[~routine].itertuples():
        what = f"Recording {row.what}" if row.kind == "recording" else row.what or row.kind
        who = row.participant + (f", visit {row.visit:g}" if pd.notna(row.visit) else "")
        what = f"Whole {row.kind}" if what == "all" else what
        alike[what, row.reason].append((who, row.block, row.lost_s))
    rows = []
    for (what, reason), own in alike.items():
        who = [name for name in dict.fromkeys(one[0] for one in own) if name]
        blocks = [name for name in dict.fromkeys(one[1] for one in own) if name]
        where = "; ".join(who[:8]) + f"; and {len(who) - 8} more" * (len(who) > 8)
        lost = _seconds(pd.Series([one[2] for one in own], dtype=float))
        rows.append([where or "–", what, listed(blocks, 4) or "–", reason, lost])
    columns = ["Who", "What", "Blocks", "Reason", "Seconds"]
    parts: list[Part] = [Grid("Excluded", columns, rows[:_MOST_ROWS], 4)] if rows else []
    if len(rows) > _MOST_ROWS:
        parts.append(f"There are {len(rows) - _MOST_ROWS} more rows like these.")
    rows = []
    for (kind, what), some in exclusions[routine].groupby(["kind", "what"], sort=False):
        names = list(dict.fromkeys(some["participant"]))
        title = {"stretch": "Signal segments: {}", "channel": "Electrode {}"}.get(
            kind, "Some trials: {}"
        )
        whom = listed(names) if len(names) <= 6 else counted(len(names), "participant")
        rows.append([title.format(what), whom, _seconds(some["lost_s"])])
    if rows:
        parts.append(Grid("Partly excluded", ["What", "Participants", "Seconds"], rows, 2))
    return [*parts, "exclusions.csv has a row for each, with its reason."]


def _seconds(lost_s: pd.Series) -> str:
    return f"{lost_s.sum():.0f}" if lost_s.notna().any() else "–"
