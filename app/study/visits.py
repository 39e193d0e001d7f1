"""A visit is a session file. Nothing else is kept, so nothing can disagree with the files."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from protocols import ProtocolError
from protocols.reading.parsing import parse
from protocols.structure.model import Visits
from recording import RecordingError, hdf5
from recording.attaching.superseding import superseded
from recording.model import Marker, SessionInfo
from recording.prompts import read_prompts

if TYPE_CHECKING:
    from analysis.index import IndexModel


@dataclass(frozen=True)
class Visit:
    """One run of one participant."""

    path: Path
    info: SessionInfo
    started: datetime

    @cached_property
    def series(self) -> Visits | None:
        """The visits that its protocol belongs to."""
        try:
            return parse(self.info.protocol_text).visits if self.info.protocol_text else None
        except ProtocolError:  # Such as a block type whose plug-in is not installed here.
            return None

    @cached_property
    def items(self) -> frozenset[str]:
        """The items that were shown, answered or not."""
        return frozenset(str(m.detail["item"]) for m in self._markers() if "item" in m.detail)

    @cached_property
    def unfinished_block(self) -> int | None:
        """The index of the block at which the run was interrupted; None if it got to its end.

        One past the last block, if only prompts were left.
        """
        if self.info.outcome == "completed":
            return None
        index = self.info.start_block
        for marker in self._markers():
            if marker.kind == "block_start":
                index = int(marker.detail["index"])
            elif marker.kind == "block_end" and marker.detail.get("outcome") != "stopped":
                index += 1
        if index < len(self.info.planned):
            return index
        return len(self.info.planned) if any(p.open for p in read_prompts(self.path)) else None

    @cached_property
    def model(self) -> "IndexModel | None":
        """The model that gave its stress index, if it had one."""
        from analysis.index import IndexModel

        return IndexModel.stored_in(hdf5.read(self.path))

    def _markers(self) -> list[Marker]:
        return hdf5.read_markers(self.path)


def visits_in(folder: Path) -> tuple[list[Visit], list[str]]:
    """The visits in a folder and its subfolders, oldest first, and what could not be read."""
    found, problems = [], []
    for path in sorted([*folder.glob("*.h5"), *folder.glob("*/*.h5")], key=lambda p: len(p.parts)):
        try:
            visit = read_visit(path)
        except (hdf5.ForeignFileError, hdf5.NewerFileError) as error:
            problems.append(f"Not counted as a visit: {error}")
        except (RecordingError, OSError):
            problems.append(f"{path.name} cannot be read, so it is not counted as a visit.")
        else:
            if not visit.info.timing_test:
                found.append(visit)
    outdated = superseded({visit.path: visit.info for visit in found})
    visits: dict[str, Visit] = {}
    for visit in found:
        if visit.path not in outdated:
            visits.setdefault(visit.info.id, visit)  # A backup is not a second visit.
    return sorted(visits.values(), key=lambda visit: visit.started), problems


def read_visit(path: Path) -> Visit:
    """The visit in a session file, which is read again only if it changed."""
    return _visit(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=4096)
def _visit(path: Path, modified_ns: int) -> Visit:
    info = hdf5.read_info(path)
    started = (
        datetime.fromisoformat(info.started)
        if info.started
        else datetime.fromtimestamp(modified_ns / 1e9)
    )
    return Visit(path, info, started.astimezone())
