"""A block's rows as trials, or the first row that cannot be one."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from protocols.display.layout import footer
from protocols.display.screens import Element
from protocols.trials.keys import Choice, buttons, key_name
from protocols.trials.order import NBack, shortest_limit
from protocols.trials.screens import TrialScreen
from protocols.trials.table import (
    MAX_TRIALS,
    Cell,
    Row,
    RowError,
    columns_in,
    file_table,
    listed_table,
    stored_names,
)
from protocols.trials.trial import Trial
from spreadsheets import Table
from yamlfiles import Place, mistake, spelling, suggestion


class Written(Protocol):
    """The settings of a `trials` block that decide what its trials are."""

    @property
    def name(self) -> str: ...
    @property
    def table(self) -> str | None: ...
    @property
    def rows(self) -> tuple[dict[str, Cell], ...]: ...
    @property
    def screens(self) -> tuple[TrialScreen, ...]: ...
    @property
    def keys(self) -> tuple[str, ...]: ...
    @property
    def answer(self) -> str | None: ...
    @property
    def repeat(self) -> int: ...
    @property
    def count_column(self) -> str | None: ...
    @property
    def kind(self) -> str | None: ...
    @property
    def longest_run(self) -> int | None: ...
    @property
    def buttons(self) -> tuple[Choice, ...]: ...
    @property
    def hint(self) -> str | None: ...
    @property
    def n_back(self) -> NBack | None: ...
    @property
    def stimulus_at(self) -> int: ...
    @property
    def window_closes(self) -> bool: ...


@dataclass(frozen=True)
class Reading:
    """Every trial of a block, as written. An n-back has each row once, as no target."""

    folder: Path | None = field(compare=False)
    trials: tuple[Trial, ...]
    kinds: tuple[str | int, ...]
    """What a limit on runs goes by: each trial's kind, or else its row."""
    target_key: str = ""
    warnings: tuple[str, ...] = ()

    def as_target(self, index: int) -> Trial:
        """That row where it repeats the one n back."""
        return replace(self.trials[index], kind="target", answer=self.target_key)

    def files(self) -> list[Path]:
        """The pictures and sounds."""
        screens = (screen for trial in self.trials for screen in trial.screens)
        return list(dict.fromkeys(file for screen in screens for file in screen.files()))


def read_trials(block: Written, folder: Path | None) -> Reading:
    """Raises `mistake`. Without a folder, pictures and sounds are not looked for."""
    folder = folder and folder.absolute()
    home = folder or Path()
    target_key = _check_keys(block)
    if block.table:
        used = (name for _, template in _templates(block) for name in columns_in(template))
        table, home = file_table(home / block.table, used), (home / block.table).parent
    else:
        table = listed_table(block.rows)
        _check_columns(block, table)
    names = stored_names(table.columns)
    trials: list[Trial] = []
    lines: list[int] = []
    looks: dict[object, int] = {}
    for cells, line in zip(table.rows, table.lines, strict=True):
        try:
            trial = _trial(block, row := Row(cells, table), home, names)
            if folder:
                _check_files(trial)
            if block.n_back and looks.setdefault(_looks(trial), line) != line:
                raise RowError("it looks like an earlier row, so it would match that. Remove one.")
            count = _count(block, row)
        except RowError as error:
            if block.table:
                raise mistake(f"{Path(block.table).name}, line {line}: {error}", "table") from None
            raise mistake(f"In this row, {error}", "rows", line) from None
        trials += [trial] * count
        lines += [line] * count
        if len(trials) * block.repeat > MAX_TRIALS:
            raise mistake(f"This makes over {MAX_TRIALS:,} trials. Lower the repeats.", "repeat")
    if len(trials) < (2 if block.n_back else 1):
        cause = "An n-back needs two rows or more." if block.n_back else "No row comes even once."
        raise mistake(f"{cause} Add some.", "table" if block.table else "rows")
    if not (block.kind or block.n_back) and any(trial.answer == "" for trial in trials):
        # Scored together, pressing nothing at all could pass for a good result.
        trials = [replace(trial, kind="go" if trial.answer else "no-go") for trial in trials]
    kinds = [trial.kind or line for trial, line in zip(trials, lines, strict=True)] * block.repeat
    lowest = shortest_limit(block.n_back.kinds() if block.n_back else kinds)
    if block.longest_run and block.longest_run < lowest:
        cause = f"No order of these trials has runs that short. Give {lowest} or more."
        raise mistake(cause, "longest_run")
    warnings = (*table.warnings, *_doubts(block, table, trials))
    return Reading(folder, tuple(trials) * block.repeat, tuple(kinds), target_key, warnings)


def _doubts(block: Written, table: Table, trials: list[Trial]) -> Iterator[str]:
    """What can be run, but was probably not meant."""
    place = f"In the block '{block.name}',"
    for name in dict.fromkeys(name for _, text in _templates(block) for name in columns_in(text)):
        if not any(row[name] for row in table.rows):
            yield f"{place} the column '{name}' is empty. Fill it in, if that is not meant."
    if (last := table.rows[-1][table.columns[0]]).casefold().rstrip(":") in ("total", "sum"):
        yield f"{place} the last row ('{last}') is a trial too. Remove it, if it is a total."
    spelt: dict[str, str] = {}
    for kind in dict.fromkeys(trial.kind for trial in trials):
        if (first := spelt.setdefault(spelling(kind).rstrip("."), kind)) != kind:
            yield f"{place} '{first}' and '{kind}' are two kinds. If not, spell them alike."


def _templates(block: Written) -> Iterator[tuple[Place, str | None]]:
    for at, screen in enumerate(block.screens):
        yield from ((("screens", at, key), text) for key, text in screen.templates().items())
    yield from ((("keys", at), key) for at, key in enumerate(block.keys))
    for at, button in enumerate(block.buttons):
        yield from ((("buttons", at, key), getattr(button, key)) for key in ("text", "key"))
    yield from (((key,), getattr(block, key)) for key in ("answer", "kind", "hint"))
    yield ("count_column",), block.count_column and f"{{{block.count_column.strip('{}')}}}"


def _check_columns(block: Written, table: Table) -> None:
    for place, template in _templates(block):
        for name in columns_in(template):
            if name not in table.columns:
                hint = suggestion(name, table.columns)
                raise mistake(f"The rows have no column '{name}'. {hint}", *place)


def _check_keys(block: Written) -> str:
    """A key that is the same for all rows is no row's fault. Gives an n-back's target key."""
    written: dict[Place, str | None] = {("keys", at): key for at, key in enumerate(block.keys)}
    written |= {("buttons", at, "key"): button.key for at, button in enumerate(block.buttons)}
    written["answer",] = block.answer
    if block.n_back:
        written |= {("n_back", k): getattr(block.n_back, k) for k in ("target_key", "other_key")}
    names = {}
    for place, key in written.items():
        try:
            filled_later = columns_in(key) and place[0] != "n_back"
            names[place] = "" if filled_later else key_name(key or "")
        except RowError as error:
            raise mistake(str(error), *place) from None
    target_key = names.get(("n_back", "target_key"), "")
    if block.n_back and target_key in ("", names["n_back", "other_key"]):
        raise mistake("Targets need a key of their own. Give one.", "n_back", "target_key")
    return target_key


def _trial(block: Written, row: Row, folder: Path, names: dict[str, str]) -> Trial:
    choices = [(key_name(row.fill(each.key)), row.fill(each.text)) for each in block.buttons]
    boxes, drawn = buttons([choice for choice in choices if all(choice)])
    keys = [*(key_name(row.fill(key)) for key in block.keys), *(box.key for box in boxes)]
    answer = key_name(row.fill(block.answer)) if block.answer else None
    kind = row.fill(block.kind)
    if block.n_back:
        answer, kind = key_name(block.n_back.other_key or ""), "non-target"
        keys += [key_name(block.n_back.target_key), answer]
    allowed = tuple(dict.fromkeys(filter(None, keys)))
    if keys and not allowed:
        raise RowError("there is no key to answer with. Fill one in.")
    if answer and answer not in allowed:
        raise RowError(f"the right key '{answer}' is not allowed. {suggestion(answer, allowed)}")
    if answer == "" and not block.window_closes:
        raise RowError(
            "no key is right, so the trial would never end. Give the key, or add 'deadline_s'."
        )
    hint: list[Element] = [footer(row.fill(block.hint))] if row.fill(block.hint) else []
    return Trial(
        tuple(screen.filled(row, folder) for screen in block.screens),
        block.stimulus_at,
        allowed,
        answer,
        kind,
        row.fill(block.screens[block.stimulus_at].content),
        {names[column]: cell for column, cell in row.cells.items()},
        boxes,
        (*drawn, *hint),
    )


def _looks(trial: Trial) -> object:
    return tuple((screen.elements, screen.sound) for screen in trial.screens)


def _count(block: Written, row: Row) -> int:
    count = row.number(block.count_column.strip("{}")) if block.count_column else 1.0
    if not (count.is_integer() and 0 <= count <= MAX_TRIALS):
        raise RowError(f"a row cannot come {count:g} times. Give a whole number, such as 4.")
    return int(count)


def _check_files(trial: Trial) -> None:
    for file in (file for screen in trial.screens for file in screen.files()):
        try:
            if file.is_file():
                continue
            hint = suggestion(file.name, sorted(other.name for other in file.parent.iterdir()))
        except (OSError, ValueError):
            hint = ""
        if not hint.startswith("Did"):
            hint = "Give its path from the folder of the file that holds the rows."
        raise RowError(f"there is no file {file}. {hint}")
