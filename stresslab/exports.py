"""Recordings in the formats that other tools read."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Unpack

from recording import Recording, RecordingError, exports, read
from recording.studies.folders import recordings_in
from stresslab.arguments import Place, Told, each, facts_of, path_of, paths_of, refuse_facts
from stresslab.errors import verb, warn
from stresslab.sessions import already_read
from stresslab.studies import AnyStudy, already_open

_WANTED = "the path of a recording or a folder, what read() or open_study() gave, or a list of them"


@verb
def export(files: AnyStudy, format: str, out: Place, **told: Unpack[Told]) -> list[Path]:
    """Write recordings as `bids`, `edf`, `fif` or `csv`, and list the new files.

    `out` is a folder, or for one recording a file of that format. No file is overwritten. If some
    fail, the others are written, and an `ExportError` has `failures` and `written`.
    """
    facts = facts_of(told)
    sources: list[Path | Recording] = []
    # A study's own table labels its recordings, so each is read as the study reads it.
    loads: list[Callable[[], Recording]] = []
    opened = False
    for item in [files] if already_open(files) is not None else each(files):
        if (study := already_open(item)) is not None:
            sources += [entry.path for entry in study.dataset.entries]
            loads += [entry.load for entry in study.dataset.entries]
        elif session := already_read(item):
            sources.append(session.path or session.recording)
            loads += [partial(getattr, session, "recording")] * bool(session.path)
        else:
            paths = recordings_in(paths_of(item, _WANTED))
            sources += paths
            loads += [partial(read, path, facts) for path in paths]
            continue
        refuse_facts(told)
        opened = True
    if not sources:
        raise RecordingError(f"There is nothing to export. Give {_WANTED}.")
    reader = (lambda _: loads.pop(0)()) if opened else None
    target = path_of(out, "the path of a file or a folder")
    return exports.export(sources, format, target, warn=warn, reader=reader, facts=facts)
