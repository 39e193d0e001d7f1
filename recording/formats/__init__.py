"""Readers of recordings, chosen by how a file begins and by its suffix.

Each reader module has `read(path, facts) -> Contents`, and `assembly` makes a recording of that.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path

from recording.errors import RecordingError, folder_error
from recording.formats.facts import Facts
from recording.formats.limits import check_file
from recording.formats.recognition import (
    SESSION,
    SUFFIXES,
    format_of,
    is_recording_folder,
    main_file,
)
from recording.model import Recording

__all__ = ["SUFFIXES", "read"]

# Their labels come straight from an experiment, in which `boundary` may mean anything.
_FREE_LABELS = ("xdf", "text")


def read(path: str | Path, facts: Facts | None = None) -> Recording:
    """Read a session file, or import any other recording.

    Raises `RecordingError` with the cause and remedy: a `MissingFactsError` if `facts` can help.
    """
    return _read(Path(path), facts or Facts(), None)


@contextmanager
def opened(path: str | Path, facts: Facts | None = None) -> Iterator[Recording]:
    """As `read`, for work that takes `data` in pieces: a session's stays in its file meanwhile."""
    with ExitStack() as closer:
        yield _read(Path(path), facts or Facts(), closer)


def _read(path: Path, facts: Facts, closer: ExitStack | None) -> Recording:
    try:
        if path.is_dir() and not is_recording_folder(path):
            raise folder_error(path)
        if not (path.is_file() or path.is_dir()):
            raise RecordingError(f"There is no file {path}. Check the name and the folder.")
        if path.suffix == ".journal":
            raise RecordingError(
                f"{path} is an unfinished recording. Run `stresslab recover` on its folder first."
            )
        path = main_file(path)
        reader = format_of(path).partition(":")[0]
        if reader == SESSION:
            from recording.formats.session import read_session

            return read_session(path, facts, closer)
        from recording.formats.assembly import assemble
        from recording.formats.bids_events import take_bids_events
        from recording.formats.pauses import take_pauses

        facts.check()
        for file in filter(Path.is_file, path.glob("*.bin") if path.is_dir() else [path]):
            check_file(file)
        contents = import_module(f"{__name__}.{reader}").read(path, facts)
        take_bids_events(contents, path)
        if path.name.startswith("sub-"):
            from recording.formats.bids_physio import take_bids_body

            take_bids_body(contents, path)
        if reader not in _FREE_LABELS:
            take_pauses(contents)
        return assemble(path, contents, facts)
    except (RecordingError, ImportError):
        raise
    except MemoryError as error:
        raise RecordingError(
            f"{path} does not fit into this computer's memory. Export it in shorter parts."
        ) from error
    except PermissionError as error:
        raise RecordingError(
            f"{path} cannot be opened ({error.strerror}). Close any program that has it open, "
            "and check that you may read it."
        ) from error
    except Exception as error:  # The libraries' parsers fail on damaged bytes in every way.
        raise RecordingError(
            f"{path} is damaged, or is not what its name says ({str(error)[:200] or repr(error)}). "
            "Copy or export it again from its source."
        ) from error
