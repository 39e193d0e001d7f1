"""One line of progress that rewrites itself, in a terminal and in a notebook alike."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


class Line:
    """An `analysis.workers.Progress`."""

    def __init__(self, shown: bool) -> None:
        self._shown, self._width, self._left = shown, 0, ""

    def __call__(self, stage: str, done: int, total: int) -> None:
        self._write(f"{stage}: {done} of {total}{self._left}")

    def time_left(self, seconds: float) -> None:
        """Shown with the next step."""
        self._left = f", about {seconds / 60:.0f} min left" if seconds >= 60 else ""

    def say(self, text: str) -> None:
        """A line that stays. With no text, the progress is only wiped."""
        self._write(text, "\n" if text else "\r")
        self._width = 0

    def _write(self, text: str, end: str = "") -> None:
        if self._shown:
            print(f"\r{text:<{self._width}}", end=end, file=sys.stderr, flush=True)
        self._width = len(text)


@contextmanager
def progress_line(shown: bool) -> Iterator[Line]:
    """On standard error, and gone at the end."""
    line = Line(shown)
    try:
        yield line
    finally:
        line.say("")
