"""How commands print: results on standard output, progress and problems on standard error."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial, wraps
from typing import Annotated, Any, ParamSpec

import typer
from rich.console import Console

from app.interrupts import interrupted

_P = ParamSpec("_P")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
terminal = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def plain(text: str) -> str:
    """Text from a file, with nothing left in it that a terminal would obey."""
    return _CONTROL.sub("?", text)


def tell(text: str, style: str | None = None) -> None:
    """Say something that is not the result."""
    terminal.print(plain(text), style=style)


def warn(text: str) -> None:
    """Say something that the user should act on."""
    tell(f"Warning: {text}", "yellow")


class Meter:
    """Shows how far work has come. Called with the stage, how much is done and how much there is.

    Without a terminal it prints lines, which the console reads: `STAGE: DONE of ALL`,
    `Primary result: ...` and `Time left: ...`.
    """

    def __init__(self, update: Callable[..., None] | None = None) -> None:
        self._update, self._left = update, ""

    def __call__(self, stage: str, done: int, total: int) -> None:
        if self._update:
            self._update(description=plain(stage), completed=done, total=total)
        else:
            tell(f"{stage}: {done} of {total}")

    def headline(self, text: str) -> None:
        """Say the main result while the rest is still being worked out."""
        tell(f"Primary result: {text}", "bold")

    def time_left(self, seconds: float) -> None:
        """Show an estimate, no more exactly than it deserves."""
        about = f"{seconds / 60:.0f} min" if seconds > 90 else f"{(seconds // 10 + 1) * 10:.0f} s"
        if (left := f"Time left: about {about}") != self._left:
            self._left = left
            if self._update:
                self._update(left=left)
            else:
                tell(left)


@contextmanager
def progress() -> Iterator[Meter]:
    """A bar on a terminal, and elsewhere a line for each step."""
    if not terminal.is_terminal:
        yield Meter()
        return
    from rich import progress as bars

    name = bars.TextColumn("{task.description}", markup=False)
    left = bars.TextColumn("{task.fields[left]}", markup=False)
    parts = name, bars.BarColumn(), bars.MofNCompleteColumn(), left
    with bars.Progress(*parts, console=terminal, transient=True) as bar:
        yield Meter(partial(bar.update, bar.add_task("Starting", total=None, left="")))


def result(as_json: bool, values: dict[str, Any], lines: Iterable[str]) -> None:
    """Print the result of a command, for a program or for a person."""
    print(json.dumps(values, default=str) if as_json else plain("\n".join(lines)))


def _expected() -> tuple[type[Exception], ...]:
    """Imported only once a command has failed: their packages are slow to load."""
    from analysis.errors import AnalysisError
    from app.session.plan import SessionError
    from drivers import DeviceError
    from protocols import ProtocolError
    from recording import RecordingError
    from spreadsheets import TableError
    from stimuli.link import StimulusError

    of_sessions = SessionError, DeviceError, ProtocolError, StimulusError
    return *of_sessions, AnalysisError, RecordingError, TableError


def _about_file(error: OSError) -> str:
    if isinstance(error, IsADirectoryError):
        return f"{error.filename2 or error.filename} is a folder, not a file. Name a file."
    return (
        f"Cannot use {error.filename or 'a file'}: {error.strerror or error}. Check the path, its "
        "permissions and the free space."
    )


def explained(command: Callable[_P, None]) -> Callable[_P, None]:
    """Make a command end an expected failure with its message rather than a traceback."""

    @wraps(command)
    def guarded(*args: _P.args, **kwargs: _P.kwargs) -> None:
        try:
            return command(*args, **kwargs)
        except typer.Exit:
            raise
        except Exception as error:
            if interrupted():
                raise KeyboardInterrupt from None
            if isinstance(error, _expected()):
                message = str(error)
            elif isinstance(error, OSError):
                message = _about_file(error)
            else:
                raise
        tell(f"Error: {message}", "red")
        if kwargs.get("as_json"):
            print(json.dumps({"error": message}))
        raise typer.Exit(1)

    return guarded
