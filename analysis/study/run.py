"""A recipe, run over a study from its files to its results."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from analysis.artefacts.controls import Controls, control_measures, run_controls
from analysis.check.wording import listed
from analysis.errors import UnsupportedError
from analysis.features.body import BODY
from analysis.learning.evaluation import evaluate
from analysis.learning.inference import FEW
from analysis.learning.outcomes import Evaluation
from analysis.recipes.files import load_recipe
from analysis.recipes.model import Recipe
from analysis.recipes.passband import within_passband
from analysis.recipes.tasks import confounds
from analysis.report.controls import control_cautions
from analysis.report.sections import Section
from analysis.study.admission import Admission
from analysis.study.cache import prune
from analysis.study.forecast import Forecast, passes_of
from analysis.study.gathering import Gathered, gather
from analysis.transfer.result import Transfer
from analysis.transfer.run import transfer
from analysis.workers import Progress, workers
from recording.studies import Dataset, open_study

RESULTS_VERSION = 1
_LIBRARIES = ("stresslab", "numpy", "scipy", "scikit-learn", "mne", "numba", "imbalanced-learn")


@dataclass(frozen=True)
class Analysis:
    """All that a run found."""

    dataset: Dataset
    recipe: Recipe
    gathered: Gathered
    evaluation: Evaluation
    findings: dict[str, Section]
    controls: Controls | None = None
    transfer: Transfer | None = None

    @property
    def headline(self) -> dict[str, Any]:
        """The one score to quote."""
        evaluation, chosen = self.evaluation, self.evaluation.headline.chosen
        return {
            "task": self.gathered.task.name,
            "model": chosen.model,
            "validation": chosen.validation,
            "alignment": evaluation.alignment,
            "balanced_accuracy": chosen.balanced_accuracy,
            "ci95": list(chosen.ci95 or ()),
            "chance": evaluation.chance,
            "p_value": evaluation.p_value,
            "unseen_participants": evaluation.unseen,
            "per_participant": evaluation.headline.per_participant,
        }

    @property
    def cautions(self) -> list[str]:
        """What a reader must know before quoting the headline."""
        rows, found = self.gathered.table.rows, cautions(self.gathered)
        classes = rows.groupby("participant")["label"].nunique()
        fitted = ", ".join(step.step for step in self.recipe.cleaning if step.adapts)
        apart = (rows.groupby("recording")["label"].nunique() == 1).mean() > 0.5
        if fitted and apart and classes.max() > 1:
            found.append(
                f"Cleaning ({fitted}) is fitted to each recording, and the classes are in "
                "separate recordings. Any difference in how it treats them, even one due to their "
                "length alone, is a confound."
            )
        lacking = (classes < len(self.gathered.table.classes)).sum()
        if lacking and self.evaluation.alignment != "none":
            found.append(
                f"Alignment assumes that a participant has every class, and {lacking} of "
                f"{len(classes)} do not. For them it takes away part or all of the class "
                "difference: see the score without alignment."
            )
        if self.controls:
            found += control_cautions(self.controls, self.evaluation, self.recipe)
        if self.transfer:
            other = self.transfer.test
            found += self.transfer.cautions
            found += [f"{other.dataset.name}: {one}" for one in cautions(other.gathered)]
        return found

    @property
    def notes(self) -> dict[str, list[str]]:
        """What was skipped, repaired or removed, each with the recordings that it holds for."""
        return {**self.gathered.notes, **{note: [] for note in self.evaluation.notes}}

    @property
    def versions(self) -> dict[str, str]:
        """Of the software that the figures depend on."""
        return versions()

    def to_json(self) -> dict[str, Any]:
        """The content of `results.json`. docs/analysis.md describes it."""
        evaluation, table = self.evaluation, self.gathered.table
        return {
            "format_version": RESULTS_VERSION,
            "headline": self.headline,
            **({"transfer": self.transfer.to_json()} if self.transfer else {}),
            "cautions": self.cautions,
            **(self.controls.to_json() if self.controls else {}),
            "classes": table.classes,
            "epochs": len(table.rows),
            "features": len(table.features),
            "metrics": evaluation.headline.chosen.metrics,
            "models": [model.to_json() for model in evaluation.headline.models],
            "choices": evaluation.headline.choices,
            "permutations": {"count": evaluation.permutations, "refitted": evaluation.refitted},
            "alignments": {
                name: other.to_json() | {"per_participant": other.per_participant}
                for name, other in evaluation.alignments.items()
            },
            "paper_schemes": [one.to_json() | {"optimistic": True} for one in evaluation.paper],
            "subsets": {
                name: {
                    "honest": [outcome.to_json() for outcome in honest],
                    "paper_scheme": [outcome.to_json() for outcome in shuffled],
                }
                for name, (honest, shuffled) in evaluation.subsets.items()
            },
            "findings": {name: section.values for name, section in self.findings.items()},
            "study": {"name": self.dataset.name, "kind": self.dataset.kind},
            "left_out": self.gathered.left_out,
            "notes": self.notes,
            "recipe": self.recipe.model_dump(mode="json"),
            "seed": self.recipe.seed,
            "versions": self.versions,
        }


def cautions(gathered: Gathered) -> list[str]:
    """What could make a score on these epochs mislead."""
    count, found = len(set(gathered.table.participants)), []
    if notices := sorted(gathered.notices):
        found.append(f"Not all of these are ordinary sessions: {'; '.join(notices)}.")
    if gathered.unusable:
        found.append(
            f"Included, though the check calls them not usable: {listed(gathered.unusable)}."
        )
    if any(feature.channel == BODY for feature in gathered.table.features):
        found.append(
            "The features include heart, skin or breathing: this is not a score of the EEG alone."
        )
    if count == 1:
        found.append(
            "There is one participant, so the score holds for that person alone. It does not "
            "generalise to anyone else."
        )
    elif count < FEW:
        found.append(
            f"There are only {count} participants. The confidence interval is wide, and even a "
            "real effect may not reach p < 0.05."
        )
    return found + confounds(gathered.table.rows)


def versions() -> dict[str, str]:
    """Of the software that results depend on."""
    return {name: metadata.version(name) for name in _LIBRARIES}


def analyze(
    study: str | Path | Sequence[Path] | Dataset,
    recipe: str | Path | Recipe,
    *,
    task: str | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    cache: Path | None = None,
    progress: Progress | None = None,
    include_unusable: bool = False,
    include_rehearsals: bool = False,
    test_on: str | Path | Sequence[Path] | Dataset | None = None,
    on_headline: Callable[[str], None] | None = None,
    on_time_left: Callable[[float], None] | None = None,
) -> Analysis:
    """Run a recipe. Raises `AnalysisError` or `RecordingError`, with the cause and the remedy.

    Features are kept in the folder `cache`, if there is one. With `test_on`, a model fitted to the
    study is also scored on that other one. `on_headline` is given the headline in a sentence as
    soon as it exists, and `on_time_left` an estimate in seconds as validation goes on.
    """
    recipe, cut = within_passband(recipe if isinstance(recipe, Recipe) else load_recipe(recipe))
    study, other = _opened(study), None if test_on is None else _opened(test_on)
    with workers(jobs, cluster, progress) as pool:
        admission = Admission(include_unusable, include_rehearsals)
        measures = [*recipe.findings, *control_measures(recipe)]
        measuring = recipe.model_copy(update={"findings": measures})
        gathered = gather(study, measuring, task, pool, cache, admission=admission)
        own = len(recipe.findings)
        gathered.measured, for_controls = gathered.measured[:own], gathered.measured[own:]
        # Before the long validation, since the other study may be refused.
        carried = None
        if other is not None:
            carried = transfer(study, other, recipe, gathered.task, pool, cache, admission)
        if cache:
            prune(cache)
        table, learning, timed = gathered.table, recipe.learning, pool
        if on_time_left:
            costs = passes_of(table, learning, sham=any(one.arrays for one in for_controls[-1]))
            timed = replace(pool, progress=Forecast(costs, pool.progress, on_time_left))
        tell = on_headline or (lambda _: None)
        evaluation = evaluate(table, learning, recipe.seed, timed, lambda so: tell(_so_far(so)))
        controls = run_controls(table, for_controls, recipe, evaluation, timed)
    gathered.notes |= {note: [] for note in cut}
    findings: dict[str, Section] = {}
    for done, (finding, measured) in enumerate(
        zip(recipe.findings, gathered.measured, strict=True)
    ):
        pool.progress("Writing the report", done, len(recipe.findings))
        name = f"{finding.step}-{done + 1}" if finding.step in findings else finding.step
        try:
            with threadpool_limits(1):
                findings[name] = finding.report(gathered.table, measured, recipe.seed)
        except UnsupportedError as error:
            gathered.notes[f"Skipped {finding.step}: {error}"] = []
    return Analysis(study, recipe, gathered, evaluation, findings, controls, carried)


def _so_far(evaluation: Evaluation) -> str:
    chosen = evaluation.headline.chosen
    interval = " (95 % CI {:.2f} to {:.2f})".format(*chosen.ci95) if chosen.ci95 else ""
    on = "held-out participants" if evaluation.unseen else "held-out time of one participant"
    aligned = ", with per-subject alignment" * (evaluation.alignment != "none")
    return (
        f"Balanced accuracy on {on}{aligned}: {chosen.balanced_accuracy:.2f}{interval}; chance is "
        f"{evaluation.chance:.2f}. Wait for the controls and cautions before quoting it."
    )


def _opened(study: str | Path | Sequence[Path] | Dataset) -> Dataset:
    if isinstance(study, Dataset):
        return study
    return open_study(Path(study) if isinstance(study, str) else study)
