"""One recording."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, Unpack

import pandas as pd

import recording as recordings
from analysis.errors import AnalysisError
from analysis.signals.review import Review
from recording import Recording, RecordingError
from recording.model import Stream
from recording.roles import some
from stresslab.arguments import Place, Told, each, facts_of, path_of, refuse_facts
from stresslab.errors import verb, warn
from stresslab.frames import table_frame, table_names, zero_of

if TYPE_CHECKING:
    import mne

    from stresslab.epoching import Reviewed


@dataclass(frozen=True, repr=False, eq=False)
class Session:
    """A recording in memory. Times in its data frames are seconds from the first sample."""

    recording: Recording
    """The arrays and facts as they are stored, with times on the recording computer's clock."""
    path: Path | None = None
    _origin: Any = field(default=None)
    """The facts that it was read with, or its study and its entry there."""

    def __repr__(self) -> str:
        own = self.recording
        parts = [
            f"{len(own.channels)} channels at {own.rate_hz:g} Hz",
            f"{own.duration_s:,.0f} s",
            f"{len(own.markers)} markers",
            *[f"{len(own.gaps)} gaps"] * bool(own.gaps),
            *own.notices,
        ]
        return f"<Session {self.name}: {', '.join(parts)}>"

    @property
    def name(self) -> str:
        """The file's name, or without a file the participant's code."""
        return self.path.name if self.path else self.participant

    @property
    def participant(self) -> str:
        """The participant's code."""
        return self.recording.info.participant

    @property
    def rate_hz(self) -> float:
        """The sampling rate."""
        return self.recording.rate_hz

    @property
    def review(self) -> Review:
        """What a person marked in the signal browser, as it is stored now."""
        return Review.of(self.path) if self.path else Review()

    @property
    def channels(self) -> pd.DataFrame:
        """`name`, `type`, `unit`, the `original` label, and `stream` for a further device's."""
        holders = self._holders()
        rows = [
            channel.model_dump() | {"stream": name, "rate_hz": holder.device.rate_hz}
            for name, holder in holders.items()
            for channel in holder.device.channels
        ]
        return pd.DataFrame(rows, columns=["name", "type", "unit", "original", "stream", "rate_hz"])

    @property
    def markers(self) -> pd.DataFrame:
        """`time_s`, `label`, the block and its labels, `trial`, and a column for each detail."""
        return self.table("markers")

    @property
    def blocks(self) -> pd.DataFrame:
        """A row for each unbroken stretch of a block: a pause makes two."""
        return self.table("blocks")

    @property
    def trials(self) -> pd.DataFrame:
        """A row for each trial. One during which keys could not arrive is `invalid`."""
        return self.table("trials")

    @property
    def ratings(self) -> pd.DataFrame:
        """A row for each rating: `scale`, `value`, `low`, `high`."""
        return self.table("ratings")

    @property
    def gaps(self) -> pd.DataFrame:
        """Where samples are missing, and why."""
        return self.table("gaps")

    def table(self, name: str) -> pd.DataFrame:
        """Any table of the session, such as `questionnaire_scores` or `notes`."""
        if name not in (names := table_names(self.recording)):
            raise RecordingError(f"{self.name} has no table '{name}'. It has {some(names, 30)}.")
        return table_frame(self.recording, name)

    def samples(self, stream: str = "") -> pd.DataFrame:
        """The EEG's samples, or a further device's, by `time_s`. Across a gap the time jumps."""
        holders = self._holders()
        if stream not in holders:
            have = some(list(self.recording.streams)) if self.recording.streams else "none"
            raise RecordingError(f"{self.name} has no stream '{stream}'. It has {have}.")
        holder = holders[stream]
        times_s = pd.Index(holder.time - zero_of(self.recording), name="time_s")
        names = [channel.name for channel in holder.device.channels]
        return pd.DataFrame(holder.data, times_s, names, copy=True)

    @verb
    def to_mne(self) -> "mne.io.BaseRaw":
        """An annotated Raw in volts. Gaps are filled, and marked bad with what the review marks."""
        return self._reviewed().raw()

    @verb
    def epochs(
        self,
        markers: str | Iterable[str],
        tmin: float = -0.2,
        tmax: float = 0.8,
        *,
        raw: "mne.io.BaseRaw | None" = None,
        **options: Any,
    ) -> "mne.Epochs":
        """Epochs around the markers of one label or several, in which `*` stands for any text.

        `metadata` has each marker's block, detail and trial. An epoch that touches a gap or a bad
        stretch is dropped with a warning, and `drop_log` says why. `raw` is what `to_mne` gave,
        after any filtering or cleaning. `options` go to `mne.Epochs`, such as `reject` or `picks`.
        """
        if not tmin <= tmax:
            raise AnalysisError(f"tmin={tmin} is not before tmax={tmax}. Give both in seconds.")
        return self._reviewed().epochs(list(map(str, each(markers))), (tmin, tmax), raw, options)

    def _holders(self) -> dict[str, Recording | Stream]:
        return {"": self.recording, **self.recording.streams}

    def _reviewed(self) -> "Reviewed":
        from stresslab.epoching import Reviewed

        return Reviewed(self.recording, self.review, lambda text: warn(f"{self.name}: {text}"))


class _OfSession(Protocol):
    @property
    def session(self) -> Session: ...


OneRecording = Place | Session | Recording | _OfSession


@verb
def read(file: OneRecording, **told: Unpack[Told]) -> Session:
    """Read a session file, or a recording in any format that StressLab imports.

    `rate`, `unit`, `channels`, `board` and `stream` say what a file leaves unsaid. Raises
    `RecordingError`: a `MissingFactsError` if one of those would help.
    """
    if session := already_read(file):
        refuse_facts(told)
        return session
    path, facts = path_of(file, "a recording's path, or what read() gave"), facts_of(told)
    return announced(Session(recordings.read(path, facts), path, facts))


def already_read(given: object) -> Session | None:
    """The session that a result is of."""
    if isinstance(given, Recording):
        return Session(given)
    found = given if isinstance(given, Session) else getattr(given, "session", None)
    return found if isinstance(found, Session) else None


def announced(session: Session) -> Session:
    """Having warned of what was amiss in its file."""
    for text in session.recording.info.warnings:
        warn(f"{session.name}: {text}")
    return session
