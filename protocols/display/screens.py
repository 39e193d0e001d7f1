"""What the participant sees, as plain data that PsychoPy and the console both draw.

Lengths are fractions of the window's height. The origin is its centre, and y points up.
Colours are `#rrggbb`.
"""

from dataclasses import dataclass
from pathlib import Path

BACKGROUND = "#202124"
FOREGROUND = "#e8eaed"
GOOD = "#6fcf7f"
BAD = "#ff6b5e"
MUTED = "#9aa0a6"


@dataclass(frozen=True)
class Text:
    """Plain text, centred on (x, y) and wrapped at `wrap`. `height` is the font size."""

    text: str
    x: float = 0.0
    y: float = 0.0
    height: float = 0.045
    colour: str = FOREGROUND
    wrap: float = 1.15


@dataclass(frozen=True)
class Circle:
    """A disc, or a ring if it is not filled."""

    radius: float
    x: float = 0.0
    y: float = 0.0
    colour: str = FOREGROUND
    filled: bool = True


@dataclass(frozen=True)
class Rect:
    """A rectangle centred on (x, y)."""

    width: float
    height: float
    x: float = 0.0
    y: float = 0.0
    colour: str = FOREGROUND
    filled: bool = True
    anchor: tuple[int, int] = (0, 0)
    """Where (x, y) is measured from, whatever the window's shape: (-1, 1) is its top left."""


@dataclass(frozen=True)
class Polygon:
    """A closed shape through these (x, y) points."""

    points: tuple[tuple[float, float], ...]
    colour: str = FOREGROUND
    filled: bool = True


@dataclass(frozen=True)
class Image:
    """A picture file, as large as fits in the box with its proportions kept."""

    path: Path
    width: float = 1.2
    height: float = 0.7
    x: float = 0.0
    y: float = 0.0


Element = Text | Circle | Rect | Polygon | Image


@dataclass(frozen=True)
class Screen:
    """Elements drawn in order. `name` goes into the onset marker, as `screen/<name>`."""

    name: str
    elements: tuple[Element, ...] = ()
    background: str = BACKGROUND
