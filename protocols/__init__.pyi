from .blocks.base import Block, Context, TimedBlock
from .blocks.rows import trial_row
from .display.screens import Circle, Image, Polygon, Rect, Screen, Text
from .interaction.events import TableRow
from .interaction.steps import Question, Show, Steps
from .reading.files import ProtocolFile, builtin_names, load
from .reading.parsing import ProtocolError
from .settings import Label, Line, Seconds, Settings, mistake

__all__ = [
    "Block",
    "Circle",
    "Context",
    "Image",
    "Label",
    "Line",
    "Polygon",
    "ProtocolError",
    "ProtocolFile",
    "Question",
    "Rect",
    "Screen",
    "Seconds",
    "Settings",
    "Show",
    "Steps",
    "TableRow",
    "Text",
    "TimedBlock",
    "builtin_names",
    "load",
    "mistake",
    "trial_row",
]
