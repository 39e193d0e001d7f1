"""One problem from an item bank, read or heard (Troyee et al.)."""

from collections.abc import Generator
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Literal

from protocols.blocks.base import Context
from protocols.blocks.rows import trial_row
from protocols.blocks.spoken import SpeakingBlock
from protocols.display.layout import FIXATION, fitted, footer
from protocols.display.screens import Element, Image, Screen
from protocols.interaction.steps import Entry, Question, Show, Shown, Sound, Steps, Stop
from protocols.problems.answers import is_right
from protocols.problems.banks import BUNDLED, BankError, Item, check_media, read_bank, shortage
from protocols.settings import Label, Line
from yamlfiles import mistake, suggestion

_PRESENTING_S = 40.0
_SOLVING_S = 10.0


class WordProblem(SpeakingBlock):
    """A problem that the participant has never met, read or heard once, with a typed answer."""

    example: ClassVar[dict[str, Any]] = {
        "level": "easy",
        "hint": "Type your answer, then press Enter.",
    }

    phase: Label = "task"
    """What analysis groups by."""
    level: Label
    """Which of the bank's levels to draw from. The bundled bank has easy, medium and hard."""
    present: Literal["visual", "audio"] = "visual"
    """Show the problem's text and image, or play it once."""
    bank: Line | None = None
    """A CSV or XLSX file, from the protocol's folder. Without it the bundled bank is used."""
    hint: Line
    """Says to type and press Enter."""

    def estimate_s(self) -> float:
        return _PRESENTING_S + _SOLVING_S

    def files(self) -> dict[str, str]:
        return {"bank": self.bank} if self.bank else {}

    def other_files(self, folder: Path) -> tuple[str, ...]:
        items = read_bank(self._path(folder.absolute())).items
        files = (file for item in items for file in (item.image, item.sound) if file)
        # The other levels too, so that a copy of the bank is whole.
        return tuple(
            file.relative_to(folder.absolute()).as_posix()
            for file in dict.fromkeys(files)
            if file.is_relative_to(folder.absolute()) and file.is_file()
        )

    def warnings(self, folder: Path) -> tuple[str, ...]:
        return read_bank(self._path(folder)).warnings

    def check(self, folder: Path) -> None:
        try:
            check_media(self._path(folder), self.pool(folder))
        except BankError as error:
            raise mistake(str(error), "bank" if self.bank else "level") from None

    def pool(self, folder: Path) -> tuple[Item, ...]:
        """The bank's items that suit this block. Raises `BankError` if there are none."""
        path = self._path(folder)
        items = read_bank(path).items
        level = [item for item in items if item.has_level(self.level)]
        if not level:
            hint = suggestion(self.level, sorted({item.level for item in items})[:20])
            raise BankError(f"{path.name} has no problem of level '{self.level}'. {hint}")
        medium = "sound" if self.present == "audio" else "image"
        if usable := tuple(item for item in level if item.text or getattr(item, medium)):
            return usable
        raise BankError(
            f"{path.name}, line {level[0].line}: no '{self.level}' problem has a 'text' or "
            f"'{medium}'. Fill one in, or change 'present'."
        )

    def sounds(self, folder: Path) -> tuple[Sound, ...]:
        return tuple(map(self._sound, self.pool(folder))) if self.present == "audio" else ()

    def run(self, context: Context) -> Steps:
        pool = self.pool(context.folder)
        shuffled = context.random(f"items/{context.participant}").sample(pool, len(pool))
        unseen = [item for item in shuffled if item.id not in context.seen_items]
        # A problem that is cut by a pause could be solved during it, so another takes its place.
        for trial, item in enumerate(unseen, 1):
            context.seen_items.add(item.id)
            shown = yield from self._present(item, {"trial": trial, "item": item.id})
            yield trial_row(
                self,
                shown,
                is_right(shown.key, item.answer),
                trial=trial,
                item=item.id,
                problem=item.text or item.id,
                answer=item.answer_text,
            )
            if shown.by != "cut" or shown.key:
                return
        # Not reached when the block was skipped: its next screen ends it.
        yield Show(Screen("blank"), 0.1)
        yield Stop(shortage([self], context.folder, context.seen_items))

    def _present(self, item: Item, detail: dict[str, Any]) -> Generator[Show, Shown, Shown]:
        entry = Entry(digits_only=not isinstance(item.answer, str), y=-0.29)
        if self.present == "visual":
            question = Question(item.answer_text, self.level, self.estimate_s())
            screen = Screen("problem", (*_visible(item), footer(self.hint)))
            return (yield Show(screen, entry=entry, question=question, detail=detail))
        question = Question(item.answer_text, self.level, _SOLVING_S)
        screen = Screen("listen", FIXATION)
        heard = yield Show(screen, sound=self._sound(item), question=question, detail=detail)
        if heard.by == "cut":
            return heard
        screen = Screen("answer", (*FIXATION, footer(self.hint)))
        typed = yield Show(screen, entry=entry, question=question, detail=detail)
        return replace(typed, onset=heard.onset)

    def _path(self, folder: Path) -> Path:
        return folder / self.bank if self.bank else BUNDLED

    def _sound(self, item: Item) -> Sound:
        return item.sound or self.speak(item.text)


def _visible(item: Item) -> tuple[Element, ...]:
    if not item.image:
        return (fitted(item.text, 0.125, 0.65, 0.04),)
    if not item.text:
        return (Image(item.image, height=0.66, y=0.125),)
    return (fitted(item.text, 0.35, 0.22, 0.036), Image(item.image, height=0.43, y=0.01))
