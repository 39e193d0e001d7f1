"""Work spread over processes or a Dask cluster, through joblib."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed, parallel_config
from joblib.externals.loky import process_executor

from analysis.errors import AnalysisError

Progress = Callable[[str, int, int], None]
"""Told what is being done, how much of it is done, and how much there is."""
_T = TypeVar("_T")
_MOST_DEFAULT_JOBS = 8
_MOST_GROWTH_BYTES = 2**30


@dataclass(frozen=True)
class Workers:
    """Results come in order, and only a few calls are in hand at a time."""

    jobs: int = 1
    progress: Progress = lambda *_: None

    def each(self, stage: str, work: Callable[..., _T], calls: Sequence[Any]) -> Iterator[_T]:
        """`work(*call)` for each of the calls."""
        self.progress(stage, 0, len(calls))
        parallel = Parallel(self.jobs, return_as="generator", batch_size=1, initializer=_let_grow)
        try:
            with _deaf_children() if self.jobs > 1 else nullcontext():
                results = parallel(delayed(work)(*call) for call in calls)
            for done, result in enumerate(results, 1):
                self.progress(stage, done, len(calls))
                yield result
        except process_executor.TerminatedWorkerError:
            raise AnalysisError(
                "A worker was killed, most likely for lack of memory. Run it again with fewer "
                "--jobs; the features computed so far are kept."
            ) from None


def _let_grow() -> None:
    """joblib takes 300 MB of growth for a leak, and replaces the worker. It has no setting for it.

    The libraries and what folds keep for each other come to more than that.
    """
    process_executor._MAX_MEMORY_LEAK_SIZE = _MOST_GROWTH_BYTES


@contextmanager
def workers(jobs: int | None, cluster: str | None, progress: Progress | None) -> Iterator[Workers]:
    """By default one process a core. `cluster` is the address of a Dask scheduler."""
    with ExitStack() as stack:
        if cluster:
            stack.enter_context(_connect(cluster))
            stack.enter_context(parallel_config("dask"))
        jobs = -1 if cluster else jobs or min(cpu_count(), _MOST_DEFAULT_JOBS)
        # joblib starts workers with `python -m`, which would import a researcher's own files.
        if "PYTHONSAFEPATH" not in os.environ:
            os.environ["PYTHONSAFEPATH"] = "1"
            stack.callback(os.environ.pop, "PYTHONSAFEPATH")
        yield Workers(jobs, progress) if progress else Workers(jobs)


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes started here never hear Ctrl-C, not even while they load. Their parent ends them.

    The parent hears it afterwards, so that no worker is left half started.
    """
    with ExitStack() as stack:
        handler = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is threading.main_thread() and callable(handler):
            heard: list[Any] = []
            stack.callback(lambda: heard and handler(*heard[0]))
            signal.signal(signal.SIGINT, lambda *details: heard.append(details))
            stack.callback(signal.signal, signal.SIGINT, handler)
        if sys.platform == "win32":
            import ctypes

            ignore = ctypes.windll.kernel32.SetConsoleCtrlHandler
            ignore(None, True)
            stack.callback(ignore, None, False)
        else:
            from multiprocessing import resource_tracker

            from joblib.externals.loky.backend import resource_tracker as loky_tracker

            # Starting either of these unblocks the signal.
            resource_tracker.ensure_running()
            loky_tracker.ensure_running()
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise AnalysisError(
            "A cluster needs Dask. Install StressLab's `cluster` extra: pip install distributed"
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise AnalysisError(
            f"No Dask scheduler answers at {address} ({error}). Give its address, such as "
            "tcp://HOST:8786."
        ) from None
    if not client.nthreads():
        client.close()
        raise AnalysisError(f"The cluster at {address} has no worker. Start one: dask worker")
    return client
