"""Every recording's features, worked out in parallel and joined into one table."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.features.base import Feature
from analysis.features.table import FeatureTable
from analysis.findings.base import Measured
from analysis.recipes.model import Recipe
from analysis.recipes.tasks import Task, choose_task
from analysis.study.admission import Admission, refusals
from analysis.study.extraction import Extracted, extract
from analysis.study.outline import outline, share_traits
from analysis.workers import Workers
from recording.studies.model import Dataset, Entry

_MOST_MISSING = 0.05


@dataclass
class Gathered:
    """The feature table, and all that a reader must know of how it came about."""

    task: Task
    table: FeatureTable = field(init=False)
    measured: list[list[Measured]] = field(default_factory=list)
    """By finding, then by recording."""
    left_out: list[str] = field(default_factory=list)
    notes: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Each sentence, with the recordings that it holds for; none if it is about the study."""
    notices: set[str] = field(default_factory=set)
    computed: int = 0
    unusable: list[str] = field(default_factory=list)
    """The recordings that are in on request, though the check calls them not usable."""
    fingerprints: dict[str, str] = field(default_factory=dict)
    """Of each recording that is in, by its name."""


def gather(
    dataset: Dataset,
    recipe: Recipe,
    task_name: str | None,
    workers: Workers,
    cache: Path | None = None,
    with_rest: bool = False,
    admission: Admission | None = None,
) -> Gathered:
    """Workers hold one recording at a time, so memory grows only with the table.

    `with_rest` adds rest that is in no class, with the label -1.
    """
    named = _named(dataset.entries)
    calls: list[tuple] = [(entry, True, cache) for entry in named.values()]
    outlines = dict(zip(named, workers.each("Reading", outline, calls), strict=True))
    share_traits(named, outlines)
    left_out = dataset.problems + [
        f"{n} is left out. {o.problem}" for n, o in outlines.items() if o.problem
    ]
    standings = {name: one.standing for name, one in outlines.items() if not one.problem}
    refused = refusals(standings, admission or Admission())
    left_out += [f"{name} is left out. {reason}" for name, reason in refused.items()]
    outlines = {name: one for name, one in outlines.items() if name not in refused}
    if not (blocks := [block for one in outlines.values() for block in one.blocks]):
        raise AnalysisError(" ".join(["No recording can be analysed.", *left_out[:3]]))
    try:
        task = choose_task(task_name, blocks, recipe.tasks)
    except AnalysisError as error:  # What is left out may be what the task lacks.
        raise AnalysisError(
            " ".join([str(error), *left_out[::-1][: min(len(refused), 3)]])
        ) from None
    gathered = Gathered(task, left_out=left_out)
    if with_rest:
        task = task.model_copy(update={"classes": {"": {"phase": "rest"}, **task.classes}})
    needed = [n for n, o in outlines.items() if any(task.label(b) >= 0 for b in o.blocks)]
    calls = [(named[name], recipe, task, cache, name == needed[0]) for name in needed]
    parts = {}
    for name, part in zip(needed, workers.each("Computing features", extract, calls), strict=True):
        gathered.computed += part.computed
        if part.problem or not len(part.rows):
            none = f"It has no clean epoch of {recipe.epochs.length_s:g} s in this task."
            left_out.append(f"{name} is left out. {part.problem or none}")
            continue
        part.rows["label"] -= with_rest
        parts[name] = part
        gathered.notices.update(outlines[name].notices)
        for note in dict.fromkeys([*outlines[name].warnings, *part.notes]):
            gathered.notes[note].append(name)
    _join(gathered, parts)
    gathered.fingerprints = {name: outlines[name].fingerprint for name in parts}
    gathered.unusable = [n for n in refusals(standings, Admission(rehearsals=True)) if n in parts]
    return gathered


def _named(entries: list[Entry]) -> dict[str, Entry]:
    """Recordings go by their file's name, with no path, since reports are passed on."""
    named: dict[str, Entry] = {}
    seen: Counter[str] = Counter()
    for entry in entries:
        seen[name := entry.path.name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]}, {entry.participant})"] = entry
    return named


def _join(gathered: Gathered, parts: dict[str, Extracted]) -> None:
    task, left_out = gathered.task, gathered.left_out
    if not parts:
        raise AnalysisError(" ".join(["No recording gives an epoch.", *left_out[:3]]))
    features = _shared_features(gathered, parts)
    values = np.empty((sum(len(part.rows) for part in parts.values()), len(features)), np.float32)
    frames, row, stretch = [], 0, 0
    orders: dict[bytes, list[int]] = {}
    for name, part in parts.items():
        if part.names not in orders:
            columns = {feature: column for column, feature in enumerate(part.features)}
            orders[part.names] = [columns[feature] for feature in features]
        values[row : (row := row + len(part.rows))] = part.values[:, orders[part.names]]
        frames.append(part.rows.assign(recording=name, stretch=part.rows["stretch"] + stretch))
        stretch, part.values = frames[-1]["stretch"].max() + 1, values[:0]
    gathered.measured = [list(of) for of in zip(*(p.measured for p in parts.values()), strict=True)]

    finite = np.isfinite(values)
    kept = finite.mean(axis=0) >= 1 - _MOST_MISSING
    whole = finite[:, kept].all(axis=1)
    if not kept.any():
        raise AnalysisError("No feature has a value in most epochs. Check the signal's quality.")
    if not (kept.all() and whole.all()):
        lost = f"{(~kept).sum()} features and {(~whole).sum()} epochs"
        gathered.notes[f"{lost} were left out for values that are not defined."] = []
        values, features = values[np.ix_(whole, kept)], [features[i] for i in np.flatnonzero(kept)]
    rows = pd.concat(frames)[whole].reset_index(drop=True)
    gathered.table = FeatureTable(values, features, rows, list(task.classes))
    for label, name in enumerate(task.classes):
        if label not in rows["label"].to_numpy():
            reasons = (
                " ".join(left_out[:3]) or "Its blocks may be shorter than the recipe's epochs."
            )
            raise AnalysisError(f"The class '{name}' has no clean epoch. {reasons}")


def _shared_features(gathered: Gathered, parts: dict[str, Extracted]) -> list[Feature]:
    """Those of every recording, once any with quite another montage is taken out of `parts`."""
    [(commonest, _)] = Counter(part.names for part in parts.values()).most_common(1)
    usual = next(part.features for part in parts.values() if part.names == commonest)
    shared = set(usual)
    for name, part in list(parts.items()):
        if part.names == commonest:
            continue
        if 2 * len(common := shared & set(part.features)) < len(set(usual)):
            gathered.left_out.append(
                f"{name} is left out. It has other good channels than the rest."
            )
            del parts[name]
        else:
            shared = common
    montages = {part.names: part for part in parts.values()}.values()
    if lost := len({f for part in montages for f in part.features} - shared):
        gathered.notes[f"{lost} features were left out, since not every recording has them."] = []
    return [feature for feature in dict.fromkeys(usual) if feature in shared]
