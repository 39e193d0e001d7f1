"""A file of items, asked one to a screen, and scored."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import model_validator

from protocols.blocks.base import Block, Context
from protocols.blocks.rows import row
from protocols.display.layout import page
from protocols.display.screens import Screen
from protocols.interaction.entries import BACK, DECLINED, KEPT
from protocols.interaction.events import TableRow
from protocols.interaction.steps import Show, Shown, Steps
from protocols.questionnaires import files
from protocols.questionnaires.items import Item
from protocols.questionnaires.model import Questionnaire, Scale
from protocols.questionnaires.pages import end_page, item_page
from protocols.questionnaires.scoring import score
from protocols.settings import Label, Line, Seconds
from yamlfiles import mistake

_ANSWERS, _SCORES = "questionnaire_answers", "questionnaire_scores"


class QuestionnaireBlock(Block):
    """Items from a file, with scores. The participant can go back, and can decline an item."""

    example: ClassVar[dict[str, Any]] = {"builtin": "momentary-stress"}

    phase: Label = "rating"
    """What analysis groups by."""
    builtin: files.Builtin | None = None
    """A questionnaire that comes with StressLab. Give this or a file."""
    file: Line | None = None
    """Your own questionnaire: a YAML file, from the protocol's folder."""
    expected_s: Seconds = 60
    """Goes only into the estimate of the run's length."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.builtin and self.file:
            raise mistake("There is both a 'builtin' and a 'file'. Remove one.", "builtin")
        if not (self.builtin or self.file):
            raise mistake("There is nothing to ask. Give a 'file', or 'builtin: workload'.")
        if self.builtin and files.is_template(self.builtin):
            raise mistake(
                f"StressLab has the scoring of {self.builtin}, but not its licensed wording. In "
                f"the protocol's folder, run `stresslab protocol questionnaire {self.builtin}`, "
                "paste your wording into the copy, and name that as 'file' instead.",
                "builtin",
            )
        return self

    def estimate_s(self) -> float:
        return self.expected_s

    def files(self) -> dict[str, str]:
        return {"file": self.file} if self.file else {}

    def check(self, folder: Path) -> None:
        files.read(self._path(folder))

    def warnings(self, folder: Path) -> tuple[str, ...]:
        path = self._path(folder)
        form = files.as_checked(path)
        wordings = Counter((item.stem, item.text) for item in form.items)
        scored = {item.id for scale in form.scales for item in form.items_of(scale)}
        twins = [item.id for item in form.items if wordings[item.stem, item.text] > 1]
        idle = [item.id for item in form.items if item.reversed and item.id not in scored]
        doubts = {"read the same": twins, "are reversed, but in no scale": idle}
        return tuple(
            f"{path.name}: these items {doubt}: {', '.join(ids)}. Check them."
            for doubt, ids in doubts.items()
            if ids
        )

    def run(self, context: Context) -> Steps:
        form = files.as_checked(self._path(context.folder))
        sitting, first = _Sitting(self, form), -bool(form.instructions)
        index = first
        while index <= len(form.items):
            item = form.items[index] if 0 <= index < len(form.items) else None
            if item:
                show = item_page(form, index, sitting.response(item))
            elif index < 0:
                parts = page(None, form.instructions or "", context.texts.proceed, context.texts)
                show = Show(Screen("instructions", parts), keys=("space",))
            else:
                show = end_page(form)
            shown = yield show
            if shown.by == "cut":
                break
            if shown.key == BACK:
                index = max(index - 1, first)
            elif item or shown.key != DECLINED:
                index += 1
                if item and shown.key not in (KEPT, sitting.response(item)):
                    # Not `yield from`: the engine sends a value back for each row.
                    for logged in sitting.take(item, shown):  # noqa: UP028
                        yield logged
        for result in sitting.results(shown):  # noqa: UP028
            yield result

    def _path(self, folder: Path) -> Path:
        return folder / self.file if self.file else files.builtin_path(self.builtin or "")


class _Sitting:
    """The answers so far. Each goes into a log as it is given, since a crash leaves no results."""

    def __init__(self, block: Block, form: Questionnaire) -> None:
        self._block, self._form = block, form
        self._given: dict[str, Shown] = {}
        self._times: Counter[str] = Counter()

    def response(self, item: Item) -> str | None:
        return self._given[item.id].key if item.id in self._given else None

    def take(self, item: Item, shown: Shown) -> Iterator[TableRow]:
        self._given[item.id] = shown
        self._times[item.id] += 1
        yield self._answer(f"{_ANSWERS}_log", item, shown)
        for scale in self._form.scales:
            yield self._score(f"{_SCORES}_log", scale, shown)

    def results(self, last: Shown) -> Iterator[TableRow]:
        last = Shown(last.onset, last.end, "cut")
        for item in self._form.items:
            yield self._answer(_ANSWERS, item, self._given.get(item.id, last))
        for scale in self._form.scales:
            yield self._score(_SCORES, scale, last)

    def _row(self, table: str, shown: Shown, **values: Any) -> TableRow:
        own = {"questionnaire": self._form.name, "measures": self._form.measures}
        return row(table, self._block, shown, **own, **values)

    def _answer(self, table: str, item: Item, shown: Shown) -> TableRow:
        form = self._form
        status = {"": "unanswered", DECLINED: "declined"}.get(shown.key, "answered")
        answered = status == "answered"
        low, high = item.span or (item.low, item.high)
        options = item.options or filter(None, (item.low_text, item.high_text))
        return self._row(
            table,
            shown,
            item=item.id,
            type=item.type,
            instructions=(form.instructions or "") if item is form.items[0] else "",
            stem=item.stem or form.stem or "",
            question=item.text,
            options=" | ".join(options),
            low=low,
            high=high,
            reversed=item.reversed,
            scales=" ".join(scale.name for scale in form.scales if item in form.items_of(scale)),
            status=status,
            response=item.option(shown.key) if answered else "",
            value=item.value(shown.key) if answered else None,
            points=item.points(shown.key) if answered else None,
            changes=max(self._times[item.id] - 1, 0),
        )

    def _score(self, table: str, scale: Scale, shown: Shown) -> TableRow:
        responses = {name: one.key for name, one in self._given.items() if one.key != DECLINED}
        return self._row(
            table,
            Shown(shown.onset, shown.end, "cut"),  # A score has no response time.
            scale=scale.name,
            **asdict(score(self._form, scale, responses)),
            method=scale.method,
            most_missing=scale.most_missing,
            under_stress=scale.under_stress or "",
            finished=len(self._given) == len(self._form.items),
        )
