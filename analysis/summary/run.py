"""The steps of a summary, in order."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.errors import AnalysisError
from analysis.study.admission import Admission
from analysis.summary.files import CODEBOOK, TABLES, write_tables
from analysis.summary.model import StudyTables
from analysis.summary.plan import Plan, load_plan
from analysis.summary.report import RESULTS, write_report
from analysis.summary.results import Results, analyse
from analysis.summary.tabulation import tabulate
from analysis.workers import Progress, workers
from recording.files import require_folder
from recording.studies.model import Dataset


@dataclass(frozen=True)
class Summary:
    """A study's tables and results, and where they were written."""

    tables: StudyTables
    results: Results
    report: Path
    files: list[Path]
    """The tables and their codebook."""


def summarize(
    dataset: Dataset,
    out: Path,
    *,
    folder: Path | None = None,
    without: Iterable[Path] = (),
    admission: Admission | None = None,
    remove_blinks: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    command: str = "",
) -> Summary:
    """Write a study's tables and report, as `results_of` and `save` do in turn."""
    prepare(out)
    results = results_of(dataset, folder, without, admission, remove_blinks, jobs, progress)
    tell = progress or (lambda *_: None)
    tell("Writing", 0, 1)
    summary = save(results, out, command)
    tell("Writing", 1, 1)
    return summary


def results_of(
    dataset: Dataset,
    folder: Path | None,
    without: Iterable[Path],
    admission: Admission | None,
    remove_blinks: bool,
    jobs: int | None,
    progress: Progress | None,
) -> Results:
    """`folder` holds the study's plan and its assay tables. Raises `AnalysisError`."""
    plan = load_plan(folder) if folder else Plan()
    with workers(jobs, None, progress) as team:
        tables = tabulate(
            dataset,
            plan.events,
            folder=folder,
            without=without,
            admission=admission,
            remove_blinks=remove_blinks,
            workers=team,
        )
    team.progress("Testing", 0, 1)
    return analyse(tables, plan)


def save(results: Results, out: Path, command: str = "") -> Summary:
    """An earlier summary's files are replaced only once all are whole. Raises `AnalysisError`."""
    prepare(out)
    tables = results.tables
    with TemporaryDirectory(prefix=".drafts-", dir=out) as drafts:
        (new := Path(drafts, "new")).mkdir()
        names = write_tables(tables, new)
        report = write_report(results, new, tables.name, command).relative_to(new)
        stale = [name for name in _earlier_files(out) if not (new / name).exists()]
        replace_all(new, out, Path(drafts, "old"))
    for name in stale:
        with suppress(OSError):
            (out / name).unlink()
    return Summary(tables, results, out / report, [out / name for name in names])


def prepare(out: Path) -> None:
    """Make the folder, and refuse one in which a summary would replace other files."""
    require_folder(out)
    taken = [name for name in TABLES if (out / name).exists()]
    codebook = out / CODEBOOK
    if taken and not (codebook.is_file() and b"blocks_wide.csv" in codebook.read_bytes()):
        raise AnalysisError(
            f"{out} has a file {taken[0]} that is not from an earlier summary, and would be "
            "replaced. Give --out another folder."
        )


def _earlier_files(out: Path) -> list[str]:
    """The numbered files of an earlier summary, of which this one may have fewer."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        listed = json.loads((out / RESULTS).read_text(encoding="utf-8"))["figures"]
        figures = (path.relative_to(out).as_posix() for path in out.glob("*/*.svg"))
        sheets = (path.name for path in out.glob("blocks_wide_*.csv"))
        codebook = (out / CODEBOOK).read_text(encoding="utf-8")
        return [*(n for n in figures if n in listed), *(n for n in sheets if f"\n{n}," in codebook)]
    return []


def replace_all(new: Path, out: Path, old: Path) -> None:
    """Move every file of `new` into `out`, or none: a spreadsheet may be holding one open."""
    moved: list[tuple[Path, Path]] = []
    try:
        for draft in sorted(path for path in new.rglob("*") if path.is_file()):
            target, aside = (place / draft.relative_to(new) for place in (out, old))
            for source, place in [(target, aside)] * target.is_file() + [(draft, target)]:
                place.parent.mkdir(parents=True, exist_ok=True)
                source.replace(place)
                moved.append((place, source))
    except BaseException as error:
        for place, source in reversed(moved):
            place.replace(source)
        if isinstance(error, OSError):
            raise AnalysisError(
                f"{target} cannot be replaced ({error.strerror}), so no file was. Close it in any "
                "program that has it open, or give --out another folder."
            ) from None
        raise
