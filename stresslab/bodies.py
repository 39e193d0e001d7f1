"""Heart, skin and breathing in one recording."""

from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from analysis.body import Body as Measured
from analysis.body import Measures, measure
from analysis.body.account import lines_of, values_of
from analysis.body.model import Cycles
from stresslab.arguments import Told
from stresslab.errors import verb, warn, with_keywords
from stresslab.sessions import OneRecording, Session, read

_SERIES = ("heart_rate_bpm", "scl_us", "breathing_rate_per_min")


@dataclass(frozen=True, repr=False, eq=False)
class Body:
    """Times are seconds from the first sample. `print` gives the command's lines."""

    session: Session
    result: Measured
    """All that was found, as `analysis.body` gives it."""

    def __repr__(self) -> str:
        found = self.overall[list(_SERIES)].dropna()
        parts = [f"{name} {value:.1f}" for name, value in found.items()] or ["nothing measurable"]
        return f"<Body {self.session.name}: {', '.join(parts + self.session.recording.notices)}>"

    def __str__(self) -> str:
        return with_keywords("\n".join(lines_of(self.result, self.session.recording)))

    @property
    def overall(self) -> pd.Series:
        """The measures of the whole recording. NaN is not measurable, and `reasons` says why."""
        return pd.Series(self.result.overall().row(), dtype=float)

    @property
    def reasons(self) -> dict[str, str]:
        """Why a measure of the whole recording is missing, by its name."""
        return self.result.overall().reasons

    @property
    def blocks(self) -> pd.DataFrame:
        """The same measures for each block, with its `reasons`."""
        measures = list(Measures(0).row())
        columns = ["name", "phase", "start_s", *measures, "reasons"]
        frame = pd.DataFrame(self.to_json()["blocks"], columns=columns)
        return frame.astype(dict.fromkeys(measures, float))

    @property
    def beats(self) -> pd.DataFrame:
        """Each heartbeat, the interval that it ends (NaN across a gap), and if that is `corrected`.

        A corrected interval is an artefact or ectopic, and has no part in the variability.
        """
        beats = self.result.beats
        return self._cycles(beats).assign(corrected=beats.corrected if beats else False)

    @property
    def breaths(self) -> pd.DataFrame:
        """Each breath, and the interval that it ends."""
        return self._cycles(self.result.breathing)

    @property
    def skin_responses(self) -> pd.DataFrame:
        """Each skin conductance response's onset and rise."""
        values = self.to_json()
        found = {"time_s": values["responses_s"], "amplitude_us": values["responses_us"]}
        return pd.DataFrame(found, dtype=float)

    @property
    def course(self) -> pd.DataFrame:
        """Heart rate, skin level and breathing rate at each second: means over 10, 2 and 30 s."""
        series = {name: self.result.series(name) for name in _SERIES}
        times_s = pd.Index(series[_SERIES[0]][0] - self.result.start, name="time_s")
        return pd.DataFrame({name: values for name, (_, values) in series.items()}, times_s)

    def to_json(self) -> dict[str, Any]:
        """What `stresslab body --json` prints, but for the file's name."""
        return values_of(self.result, self.session.recording)

    def _cycles(self, found: Cycles | None) -> pd.DataFrame:
        times_s, lengths_s = (
            (found.time - self.result.start, found.interval_s) if found else ([], [])
        )
        return pd.DataFrame({"time_s": times_s, "interval_s": lengths_s}, dtype=float)


@verb
def body(file: OneRecording, **told: Unpack[Told]) -> Body:
    """Measure heart, skin and breathing, with the review's corrections.

    The keywords are those of `read`.
    """
    session = read(file, **told)
    found = measure(session.recording, session.review)
    for sense, why in found.problems.items():
        warn(f"{session.name}: {sense}: {why}.")
    return Body(session, found)
