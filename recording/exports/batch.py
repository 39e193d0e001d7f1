"""The table of formats, and exporting several recordings in turn."""

import warnings
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path

from recording.errors import RecordingError
from recording.files import numbered, safe_name
from recording.formats import opened
from recording.formats.facts import Facts
from recording.model import Recording

Source = Recording | str | Path


@dataclass(frozen=True)
class Format:
    """A format whose module has `write(recording, path, warn) -> list[Path]`."""

    title: str
    module: str
    suffix: str = ""
    """Empty if the format is a folder that all recordings share."""
    tail: str = ""
    """What follows the recording's name in the name of its file."""


FORMATS = {
    "bids": Format("BIDS-EEG", "bids"),
    "edf": Format("EDF+", "edf", ".edf"),
    "fif": Format("FIF", "fif", ".fif", "_raw"),
    "csv": Format("CSV", "tables", ".csv", "_samples"),
}


class ExportError(RecordingError):
    """Some recordings were not exported. The files of the others are in `written`."""

    def __init__(self, failures: list[str], written: list[Path]) -> None:
        super().__init__("\n".join(failures))
        self.failures, self.written = failures, written


def export(
    sources: Source | Iterable[Source],
    format: str,
    out: str | Path,
    progress: Callable[[str], None] = lambda text: None,
    *,
    warn: Callable[[str], None] = warnings.warn,
    reader: Callable[[Path], Recording] | None = None,
    facts: Facts | None = None,
) -> list[Path]:
    """Export each source and list the new files. Raises `ExportError` last, if any failed.

    `out` is a file if there is one source and it has the format's suffix, and otherwise a folder.
    Files are read with `facts`, a session's samples piece by piece, unless a `reader` is given.
    """
    if format.lower() not in FORMATS:
        raise RecordingError(f"There is no format '{format}'. Choose {', '.join(FORMATS)}.")
    form, out = FORMATS[format.lower()], Path(out)
    queue = [sources] if isinstance(sources, Source) else list(sources)
    named = len(queue) == 1 and out.suffix.lower() == (form.suffix or None) and not out.is_dir()
    if not named and out.is_file():
        raise RecordingError(f"{out} is a file, and this export needs a folder. Name a folder.")
    write = import_module(f"{__package__}.{form.module}").write
    written: list[Path] = []
    failures: list[str] = []
    stems: set[str] = set()
    for number, source in enumerate(queue, 1):
        name = _name(source) if isinstance(source, Recording) else Path(source).name
        progress(f"Exporting {name} ({number} of {len(queue)})")
        path = out
        if form.suffix and not named:
            path = out / f"{_claim(Path(name).stem, stems)}{form.tail}{form.suffix}"
        say = partial(_about, name, warn)
        try:
            with _recording_of(source, reader, facts) as recording:
                for warning in recording.info.warnings:
                    say(warning)
                written += write(recording, path, say)
        except RecordingError as error:
            failures.append(f"{name} was not exported. {error}")
        except OSError as error:
            failures.append(
                f"{name} was not exported to {out}: {error.strerror or error}. Check the path, its "
                "permissions and the free space."
            )
        except MemoryError:
            failures.append(f"{name} was not exported: memory ran out. Export it as CSV.")
    if failures:
        raise ExportError(failures, written)
    return written


def _recording_of(
    source: Source, reader: Callable[[Path], Recording] | None, facts: Facts | None
) -> AbstractContextManager[Recording]:
    if isinstance(source, Recording):
        return nullcontext(source)
    return nullcontext(reader(Path(source))) if reader else opened(source, facts)


def _about(name: str, warn: Callable[[str], None], text: str) -> None:
    warn(f"{name}: {text}")


def _name(recording: Recording) -> str:
    info = recording.info
    parts = map(safe_name, (info.participant, info.protocol_name, info.started[:19]))
    return "_".join(filter(None, parts)) or "recording"


def _claim(stem: str, taken: set[str]) -> str:
    """A stem that no other source of this export has, even where letter case does not count."""
    stems = (path.stem for path in numbered(Path(f"{stem}.any")))
    free = next(stem for stem in stems if stem.casefold() not in taken)
    taken.add(free.casefold())
    return free
