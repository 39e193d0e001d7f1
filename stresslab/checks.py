"""The check of one recording."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from analysis.check import CheckResult
from analysis.check import check as checked
from analysis.check.behaviour import LevelScore
from analysis.check.signal import ElectrodeQuality
from analysis.check.stressor.change import Change
from analysis.errors import AnalysisError
from analysis.index import IndexModel
from analysis.quality.survey import survey
from analysis.signals.review import Review
from recording.files import safe_name
from stresslab.arguments import Place, Told, path_of
from stresslab.errors import verb, warn, with_keywords
from stresslab.sessions import OneRecording, Session, read


@dataclass(frozen=True, repr=False, eq=False)
class Check:
    """Whether a session is usable, and what it shows. `print` gives the command's lines."""

    session: Session
    result: CheckResult
    """All that was found, as `analysis.check` gives it."""

    def __repr__(self) -> str:
        said = "; ".join([self.verdict, *self.result.notices])
        return f"<Check {self.session.name}: {said}{''.join(f'. {r}' for r in self.reasons[:1])}>"

    def __str__(self) -> str:
        return with_keywords("\n".join(self.result.summary()))

    @property
    def verdict(self) -> str:
        """`usable`, `usable with warnings`, `not usable` or `awaiting EEG`."""
        return self.result.verdict

    @property
    def reasons(self) -> list[str]:
        """For any verdict but `usable`."""
        return self.result.reasons

    @property
    def balanced_accuracy(self) -> float | None:
        """Rest against task, if the session has enough of both."""
        return self.result.balanced_accuracy

    @property
    def channels(self) -> pd.DataFrame:
        """Each electrode's share of time that read as EEG, its commonest fault, and if `kept`."""
        rows = map(asdict, self.result.quality.electrodes)
        return pd.DataFrame(rows, columns=_columns(ElectrodeQuality, "name"))

    @property
    def band_power(self) -> pd.DataFrame:
        """A row for each phase and band: `power_uv2`, and `change_from_rest` as a share."""
        rows = [
            (phase.label, band, power_uv2, (phase.change_from_rest or {}).get(band), phase.seconds)
            for phase in self.result.band_power
            for band, power_uv2 in phase.bands_uv2.items()
        ]
        columns = ["phase", "band", "power_uv2", "change_from_rest", "seconds"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def performance(self) -> pd.DataFrame:
        """Accuracy and response time at each level of the task."""
        return pd.DataFrame(map(asdict, self.result.levels), columns=_columns(LevelScore))

    @property
    def changes(self) -> pd.DataFrame:
        """The manipulation check: heart, skin, ratings and performance, from rest to task."""
        stressor = self.result.stressor
        rows = stressor.to_json()["changes"] if stressor else []
        return pd.DataFrame(rows, columns=[*_columns(Change), "change", "direction", "text"])

    @property
    def stress_index(self) -> pd.DataFrame:
        """Each reading of the index. There is none without a model."""
        found = self.result.index and self.result.index.prediction
        rows = [(r.time, r.value, r.state, r.reason) for r in (found.readings if found else [])]
        return pd.DataFrame(rows, columns=["time_s", "index", "state", "reason"])

    def to_json(self) -> dict[str, Any]:
        """What `stresslab check --json` prints."""
        return self.result.to_json()

    @verb
    def save(self, out: Place) -> Path:
        """Write the report to an `.html` file, or into a folder, named by participant and file."""
        from analysis.check.page import check_page
        from analysis.report.page import save

        path, session = path_of(out, "the path of a file or a folder"), self.session
        if path.suffix.lower() not in (".html", ".htm"):
            stem, who = Path(session.name).stem, safe_name(session.participant)
            # A study may have P01/rest.edf beside P02/rest.edf.
            path /= f"{stem if who in stem else f'{who}_{stem}'}.check.html"
        path.parent.mkdir(parents=True, exist_ok=True)
        recording = session.recording
        save(check_page(self.result, recording, survey(recording), session.name), path)
        return path


def _columns(kind: type, *first: str) -> list[str]:
    """Named, so that a table with no rows has them too."""
    return list(dict.fromkeys([*first, *(field.name for field in fields(kind))]))


@verb
def check(
    file: OneRecording, model: Place | IndexModel | None = None, **told: Unpack[Told]
) -> Check:
    """Say whether a recording is usable. `model`, from `stresslab train`, adds the stress index.

    The other keywords are those of `read`.
    """
    if model is not None and not isinstance(model, IndexModel):
        model = IndexModel.load(path_of(model, "the path of a model"))
    session = read(file, **told)
    try:
        review = session.review
    except AnalysisError as error:
        warn(f"The review is not used. {error}")
        review = Review()
    result = checked(session.recording, model, review)
    if result.index and result.index.problem:
        warn(f"{session.name} has no stress index. {result.index.problem}")
    return Check(session, result)
