"""Tasks: which blocks make which class."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import pandas as pd
from pydantic import Field

import yamlfiles
from analysis.errors import AnalysisError
from recording.model import Row
from yamlfiles import Settings

_CONTRASTED = ("condition", "level", "phase", "protocol", "block")
_MOST_CLASSES = 12


class Range(Settings):
    """The numbers from `min` to `max`, both included."""

    min: float = float("-inf")
    max: float = float("inf")


Wanted = dict[str, Range | list[str | float] | str | float]


class Task(Settings):
    """A class is the blocks whose labels, ratings and traits all match. A later class wins."""

    name: str
    title: str = ""
    classes: dict[str, Wanted] = Field(min_length=2, max_length=_MOST_CLASSES)

    def label(self, block: Row) -> int:
        """The index of a block's class, or -1."""
        matches = (k for k, wanted in enumerate(self.classes.values()) if fits(block, wanted))
        return max(matches, default=-1)

    def lacking(self, blocks: Iterable[Row]) -> list[str]:
        """The classes that none of the blocks belongs to."""
        found = set(map(self.label, blocks))
        return [name for index, name in enumerate(self.classes) if index not in found]


class _Tasks(Settings):
    tasks: list[Task]


def fits(labels: Row, wanted: Wanted) -> bool:
    """Whether all that is wanted is among the labels, ratings and traits."""
    return all(_matches(labels.get(key), value) for key, value in wanted.items())


def _matches(value: object, wanted: object) -> bool:
    if isinstance(wanted, Range):
        return isinstance(value, int | float) and wanted.min <= value <= wanted.max
    choices = wanted if isinstance(wanted, list) else [wanted]
    return value is not None and _spelt(value) in map(_spelt, choices)


def _spelt(value: object) -> str:
    return f"{value:g}" if isinstance(value, int | float) else str(value).casefold()


@cache
def builtin_tasks() -> dict[str, Task]:
    """The tasks of the five studies."""
    path = Path(__file__).with_name("tasks.yaml")
    return {task.name: task for task in yamlfiles.load(path, _Tasks, "task list").tasks}


def possible_tasks(blocks: list[Row], preferred: Iterable[str | Task] = ()) -> list[Task]:
    """The tasks that these blocks can serve: the preferred ones first."""
    tasks = [_named(task, blocks, []) if isinstance(task, str) else task for task in preferred]
    tasks += [*builtin_tasks().values(), *(_by(key, blocks) for key in ("condition", "level"))]
    served: dict[str, Task] = {}
    for task in tasks:
        if task and not task.lacking(blocks):
            served.setdefault(task.name, task)
    return list(served.values())


def choose_task(name: str | None, blocks: list[Row], preferred: list[str | Task]) -> Task:
    """The named task, or else the first that the blocks can serve."""
    possible = possible_tasks(blocks, preferred)
    offer = (
        f"It allows: {', '.join(task.name for task in possible)}."
        if possible
        else ("Give its blocks at least two phases or conditions.")
    )
    if name is None:
        if not possible:
            raise AnalysisError(f"This study has no two classes to tell apart. {offer}")
        return possible[0]
    task = _named(name, blocks, [own for own in preferred if isinstance(own, Task)])
    if task is None:
        raise AnalysisError(f"This study has no task '{name}'. {offer}")
    if lacking := task.lacking(blocks):
        raise AnalysisError(f"No block of this study is '{lacking[0]}', as {name} needs. {offer}")
    return task


def _named(name: str, blocks: list[Row], own: list[Task]) -> Task | None:
    """A task by its name, `A-vs-B` for two labels, or the name of a column for all its values."""
    if task := (builtin_tasks() | {task.name: task for task in own}).get(name):
        return task
    sides = name.split("-vs-")
    for key in _CONTRASTED if 1 < len(set(sides)) <= _MOST_CLASSES else ():
        contrast = _contrast(name, key, sides, blocks)
        if not contrast.lacking(blocks):
            return contrast
    return _by(name, blocks)


def _by(key: str, blocks: list[Row]) -> Task | None:
    values = [*dict.fromkeys(_spelt(b[key]) for b in blocks if b.get(key) not in (None, ""))]
    return _contrast(key, key, values, blocks) if 1 < len(values) <= _MOST_CLASSES else None


def _contrast(name: str, key: str, values: list[str], blocks: list[Row]) -> Task:
    """Where every value has task blocks, those are compared, and not the rests around them."""
    for also in ({"phase": "task"}, {}):
        classes: dict[str, Wanted] = {value: {**also, key: value} for value in values}
        task = Task(name=name, title=" vs ".join(values), classes=classes)
        if not task.lacking(blocks):
            break
    return task


def confounds(rows: pd.DataFrame) -> list[str]:
    """What else differs between the classes of a feature table, and could be what is recognised."""
    by_participant, found = rows.groupby("participant"), []
    if rows.groupby("label")["eyes"].agg(lambda eyes: eyes.mode()[0]).nunique() > 1:
        found.append(
            "The eyes are closed in one class and open in another. This is a confound: it alone "
            "changes alpha power, and may be all that the classifier detects."
        )
    if (by_participant["label"].nunique() == 1).all():
        found.append(
            "This is a between-subjects comparison, so the sample size is the number of "
            "participants, not of epochs. Any other difference between the groups is a confound."
        )
        return found
    if rows.groupby(["participant", "label"])["stretch"].nunique().median() <= 1:
        found.append(
            "Class is confounded with time: each participant has one block per class, so order, "
            "drift and fatigue count as differences between the classes."
        )
    sessions = rows[rows["day"] != ""].groupby(["participant", "recording"])["label"].nunique()
    if len(sessions) and (sessions == 1).mean() > 0.5:
        apart = "on different days" if (by_participant["day"].nunique() > 1).any() else "separately"
        found.append(
            f"The classes were recorded {apart}. So headset fit and the participant's state are "
            "confounds."
        )
    if rows.groupby("label")["rate_hz"].median().nunique() > 1:
        found.append("The classes were recorded at different sampling rates.")
    return found
