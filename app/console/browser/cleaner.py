"""Cleaning in a child process: it holds no lock that the window needs, and can be ended at once.

The two ends exchange pickles over the child's own anonymous pipes.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from analysis.errors import AnalysisError
from analysis.signals.review import Review
from app.children import start_module
from app.console.browser.preview import Preview, preview
from recording.model import Recording

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Cleaner:
    """One thread calls `clean`; any may call `stop`. The child is kept, as it starts slowly."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self.turn = 0
        """How often it was stopped. A call that was queued in an earlier turn does nothing."""

    def clean(self, turn: int, recording: Recording, review: Review, recipe: str | Path) -> Preview:
        """Wait for the child's answer. Raises `AnalysisError`."""
        with self._lock:
            if turn != self.turn:
                raise AnalysisError("Cleaning was stopped.")
            child = self._child = self._child or _start()
        assert child.stdin and child.stdout
        try:
            pickle.dump((recording, review, recipe), child.stdin, pickle.HIGHEST_PROTOCOL)
            child.stdin.flush()
            answer: Preview | str = pickle.load(child.stdout)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            with self._lock:
                self._child = None
            _end(child)
            raise AnalysisError(
                "The cleaning process ended, most likely for lack of memory. Close other programs "
                "and choose the recording again."
            ) from None
        if isinstance(answer, str):
            raise AnalysisError(answer)
        return answer

    def stop(self) -> None:
        """End the child, and with it any call that waits."""
        with self._lock:
            child, self._child = self._child, None
            self.turn += 1
        if child:
            _end(child)


def _start() -> subprocess.Popen[bytes]:
    return start_module(
        "app.console.browser.cleaner",
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # As in an analysis, so that both find the same components.
        env=os.environ | _ONE_THREAD,
    )


def _end(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):
            pipe.close()


def _answer(recording: Recording, review: Review, recipe: str | Path) -> Preview | str:
    try:
        return preview(recording, review, recipe)
    except AnalysisError as error:
        return str(error)
    except Exception as error:
        return f"It could not be cleaned ({error!r})."


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the answers.
    with suppress(EOFError, OSError):
        while True:
            pickle.dump(_answer(*pickle.load(sys.stdin.buffer)), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()


if __name__ == "__main__":
    _serve()
