"""The screens of a trial: as the protocol gives them, and filled from one row."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from protocols.display.layout import FIXATION, fitted
from protocols.display.screens import FOREGROUND, Element, Image, Text
from protocols.settings import MAX_DURATION_S, MIN_DURATION_S, Line, Seconds, Settings
from protocols.trials.table import Row, RowError, Template
from yamlfiles import mistake, spelling, suggestion

_PLACES = {
    "centre": (0.0, 0.0),
    "center": (0.0, 0.0),
    "left": (-0.33, 0.0),
    "right": (0.33, 0.0),
    "top": (0.0, 0.2),
    "bottom": (0.0, -0.2),
}
_TEXT_HEIGHT, _TEXT_ROOM, _PICTURE_HEIGHT, _BESIDE_WIDTH = 0.1, 0.45, 0.45, 0.6
_LONGEST_FROM_A_COLUMN_S = 60
"""More is taken for milliseconds."""
_EMPTY = ("fixation", "blank")


@dataclass(frozen=True)
class Filled:
    """One screen of one row."""

    name: str
    elements: tuple[Element, ...] = ()
    sound: Path | None = None
    duration_s: float | None = None
    jitter_s: float = 0.0

    @property
    def is_filler(self) -> bool:
        """Whether it only passes time between stimuli."""
        return self.name in _EMPTY

    def length_s(self, random: Random) -> float | None:
        """Its length in one trial."""
        return self.duration_s and self.duration_s + random.uniform(0, self.jitter_s)

    def files(self) -> list[Path]:
        """Its picture or sound."""
        pictures = [element.path for element in self.elements if isinstance(element, Image)]
        return [*pictures, self.sound] if self.sound else pictures


class TrialScreen(Settings):
    """One screen of each trial."""

    show: Literal["fixation", "text", "picture", "sound", "blank"]
    """What it shows. A sound is heard over the fixation circle."""
    content: Template | None = None
    """The text, or the picture's or sound's file. {word} stands for the column 'word'."""
    duration_s: Seconds | None = None
    """Its length. Without one, a stimulus stays until the answer, and a sound plays to its end."""
    jitter_s: Annotated[float, Field(ge=0, le=MAX_DURATION_S)] = 0
    """Up to this much is added at random."""
    duration_column: Line | None = None
    """The column that gives the length in seconds, instead."""
    colour: Template | None = None
    """Of text: a name such as red, a code such as #ff5544, or a {column}."""
    size: Annotated[float, Field(ge=0.01, le=1)] | None = None
    """The height of letters (0.1) or of a picture (0.45), where the window's is 1."""
    position: Template | None = None
    """centre, left, right, top, bottom, or a {column}."""
    stimulus: bool = False
    """Answers are timed from this screen. By default that is the last text, picture or sound."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.show in _EMPTY and self.content:
            raise mistake(f"A {self.show} screen has no content. Change 'show'.", "content")
        if self.show not in _EMPTY and not self.content:
            raise mistake(f"Say which {self.show}, such as {{word}} for that column.", "content")
        for key in ("colour", "size", "position"):
            suits = self.show == "text" or (self.show == "picture" and key != "colour")
            if getattr(self, key) and not suits:
                raise mistake(f"A {self.show} screen has no {key}. Remove it.", key)
        if self.duration_s and self.duration_column:
            raise mistake("Give either 'duration_s' or 'duration_column'.", "duration_column")
        if self.jitter_s and not self.timed:
            raise mistake("Jitter is added to a length. Add 'duration_s'.", "jitter_s")
        return self

    @property
    def timed(self) -> bool:
        """Whether it has a length of its own."""
        return bool(self.duration_s or self.duration_column)

    @property
    def has_content(self) -> bool:
        """Whether it is a text, a picture or a sound."""
        return self.show not in _EMPTY

    def templates(self) -> dict[str, str | None]:
        """What may name columns, by key."""
        length = self.duration_column and f"{{{self.duration_column.strip('{}')}}}"
        own = {key: getattr(self, key) for key in ("content", "colour", "position")}
        return own | {"duration_column": length}

    def filled(self, row: Row, folder: Path) -> Filled:
        """An empty cell shows nothing, as in a catch trial. Raises `RowError`."""
        screen = Filled(self.show, (), None, self._duration_s(row), self.jitter_s)
        content = row.fill(self.content)
        file = folder / content.replace("\\", "/")
        x, y = _place(row.fill(self.position))
        width = _BESIDE_WIDTH if x else Text.wrap
        if self.show == "sound" and not (content or self.timed):
            raise RowError("it has no sound, so that screen has no end. Give it a 'duration_s'.")
        if self.show in ("fixation", "sound"):
            return replace(screen, elements=FIXATION, sound=file if content else None)
        if not content:
            return screen
        if self.show == "picture":
            picture = Image(file, width, self.size or _PICTURE_HEIGHT, x, y)
            return replace(screen, elements=(picture,))
        height = self.size or fitted(content, y, _TEXT_ROOM, _TEXT_HEIGHT).height
        text = Text(content, x, y, height, _colour(row.fill(self.colour)), width)
        return replace(screen, elements=(text,))

    def _duration_s(self, row: Row) -> float | None:
        if not self.duration_column:
            return self.duration_s
        length_s = row.number(self.duration_column.strip("{}"))
        if not MIN_DURATION_S <= length_s <= _LONGEST_FROM_A_COLUMN_S:
            raise RowError(
                f"{length_s:g} cannot be a screen's length. Give {MIN_DURATION_S} to "
                f"{_LONGEST_FROM_A_COLUMN_S} seconds, not milliseconds."
            )
        return length_s


def _place(written: str) -> tuple[float, float]:
    if (name := spelling(written) or "centre") not in _PLACES:
        raise RowError(f"'{written[:40]}' is no position. {suggestion(name, _PLACES)}")
    return _PLACES[name]


def _colour(written: str) -> str:
    from PIL import ImageColor

    if not written:
        return FOREGROUND
    try:
        red, green, blue = ImageColor.getrgb(re.sub(r"[\s_-]", "", written))[:3]
    except ValueError:
        red = green = blue = 256
    if max(red, green, blue) > 255:
        raise RowError(
            f"'{written[:40]}' is no colour. Give an English name such as red, or a code "
            "such as #ff5544."
        )
    return f"#{red:02x}{green:02x}{blue:02x}"
