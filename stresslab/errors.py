"""What the verbs raise and warn of, in the words of Python and not of the command line."""

import re
import sys
import warnings
from collections.abc import Callable
from functools import wraps
from types import FrameType
from typing import ParamSpec, TypeVar

from analysis.errors import AnalysisError
from recording.errors import RecordingError
from recording.exports import ExportError
from recording.formats.facts import MissingFactsError
from recording.formats.typed_facts import reworded
from spreadsheets.errors import TableError
from stresslab.shadows import PACKAGES, refuse_shadows

__all__ = [
    "AnalysisError",
    "ExportError",
    "MissingFactsError",
    "RecordingError",
    "StressLabWarning",
    "TableError",
]

_P = ParamSpec("_P")
_T = TypeVar("_T")
_SWITCH = re.compile(r"(?<![\w-])--(include-unusable|include-rehearsals|remove-blinks)\b")
_OPTION = re.compile(r"(?<![\w-])--(recipe|task|without|jobs|model|out|test-on)\b")


class StressLabWarning(UserWarning):
    """Something was left out, filled in or amiss. The result stands, with that reservation."""


def with_keywords(text: str) -> str:
    """A message with each flag put as the keyword that stands for it."""
    text = _SWITCH.sub(lambda flag: f"{flag[1].replace('-', '_')}=True", text)
    return reworded(_OPTION.sub(lambda flag: f"{flag[1].replace('-', '_')}=", text), "{}=")


def warn(text: str) -> None:
    """Warn at the user's own line."""
    frame: FrameType | None = sys._getframe()
    level, ours = 1, ("stresslab", *PACKAGES)
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ours:
        frame, level = frame.f_back, level + 1
    warnings.warn(with_keywords(text), StressLabWarning, stacklevel=level)


def verb(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """For all that a user calls. Its imports are ours, and its errors name keywords."""

    @wraps(function)
    def guarded(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        refuse_shadows()
        try:
            return function(*args, **kwargs)
        except (AnalysisError, RecordingError, TableError) as error:
            error.args = (with_keywords(str(error)),)
            raise
        except OSError as error:
            if not hasattr(error, "__notes__"):
                error.add_note("Check the path, its permissions and the free space.")
            raise

    return guarded
