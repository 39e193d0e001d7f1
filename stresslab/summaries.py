"""A study's tables and contrasts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from analysis.study.admission import Admission
from analysis.summary import run
from analysis.summary.codebook import COLUMNS, columns_of
from analysis.summary.files import wide
from analysis.summary.results import Results
from analysis.summary.stats.contrasts import CONTRAST_COLUMNS
from stresslab.arguments import Place, Told, call_text, path_of, require_jobs
from stresslab.errors import verb, warn, with_keywords
from stresslab.progress import progress_line
from stresslab.studies import AnyStudy, Study, Without, files_in, study_of


class _Table:
    """One of the study's tables, as a copy: what a user does to it must not reach the report."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name, self.__doc__ = name, f"As in {name}.csv. `codebook` describes the columns."

    def __get__(self, summary: "Summary", owner: type | None = None) -> pd.DataFrame:
        return self if summary is None else getattr(summary.result.tables, self._name).copy()


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """Each table is the one in the file of its name. `print` gives the primary contrasts."""

    study: Study
    result: Results
    """All that was found, as `analysis.summary` gives it."""
    call: str

    visits = _Table()
    blocks = _Table()
    trials = _Table()
    questionnaires = _Table()
    samples = _Table()
    sample_summaries = _Table()
    exclusions = _Table()

    def __repr__(self) -> str:
        tables = self.result.tables
        parts = [f"{count} {name}" for name, count in tables.counts.items()]
        parts += [f"{len(self.result.contrasts)} contrasts", *tables.notices]
        return f"<Summary {tables.name}: {', '.join(parts)}>"

    def __str__(self) -> str:
        return with_keywords("\n".join([repr(self), *self.result.headlines(), *self.cautions]))

    @property
    def cautions(self) -> list[str]:
        """What a reader must know before quoting a contrast."""
        return [*self.result.tables.notes, *self.result.cautions, *self.result.eeg_cautions]

    @property
    def contrasts(self) -> pd.DataFrame:
        """Each estimate with its interval, corrected p and effect size, as in contrasts.csv."""
        rows = [one.to_row() for one in self.result.contrasts]
        return pd.DataFrame(rows, columns=list(CONTRAST_COLUMNS))

    @property
    def blocks_wide(self) -> pd.DataFrame:
        """`blocks` with a row for each participant."""
        return wide(self.result.tables)[0]

    @property
    def evoked(self) -> pd.DataFrame:
        """The event-related means: a row for each visit, event, channel and time."""
        columns = ["participant", "visit", "event", "channel", "trials", "time_s", "amplitude_uv"]
        frames = [
            pd.DataFrame(dict(zip(columns, (*about, one.times_s, mean_uv), strict=True)))
            for one in self.result.tables.evoked
            for channel, mean_uv in zip(one.channels, one.mean_uv, strict=True)
            for about in [(one.participant, one.visit, one.event, channel, one.trials)]
        ]
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=columns)

    @property
    def codebook(self) -> pd.DataFrame:
        """The `unit` and `meaning` of each `column` of each `table`."""
        rows = [
            (table, name, column.unit, column.meaning)
            for table in COLUMNS
            for name, column in columns_of(self.result.tables, table).items()
        ]
        rows += [("contrasts", name, "", meaning) for name, meaning in CONTRAST_COLUMNS.items()]
        return pd.DataFrame(rows, columns=["table", "column", "unit", "meaning"])

    def to_json(self) -> dict[str, Any]:
        """The design, the cautions and the tests, as in results.json."""
        return self.result.to_json()

    @verb
    def save(self, out: Place) -> Path:
        """Write the command's files into a folder, and give the report's path."""
        return run.save(self.result, path_of(out, "a folder's path"), self.call).report


@verb
def summarize(
    study: AnyStudy,
    *,
    out: Place | None = None,
    without: Without = None,
    include_unusable: bool = False,
    include_rehearsals: bool = False,
    remove_blinks: bool = False,
    jobs: int | None = None,
    progress: bool = True,
    **told: Unpack[Told],
) -> Summary:
    """Measure every block of a study, and test the contrasts that its design allows.

    The keywords are the flags of `stresslab summarize`. With `out`, the result is saved there.
    Warns of each recording that is left out.
    """
    require_jobs(jobs)
    opened, files = study_of(study, told), files_in(without)
    if out is not None:
        run.prepare(path_of(out, "a folder's path"))
    admission = Admission(include_unusable, include_rehearsals)
    with progress_line(progress) as line:
        results = run.results_of(
            opened.dataset, opened.folder, files, admission, remove_blinks, jobs, line
        )
    call = call_text(
        "summarize",
        opened.paths,
        without=[*opened.unchosen, *files],
        include_unusable=include_unusable,
        include_rehearsals=include_rehearsals,
        remove_blinks=remove_blinks,
        **opened.told,
    )
    summary = Summary(opened, results, call)
    if out is not None:
        summary.save(out)
    for problem in results.tables.left_out:
        warn(problem)
    return summary
