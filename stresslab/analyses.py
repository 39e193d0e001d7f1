"""A recipe, run over a study."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from analysis.learning.outcomes import Outcome
from analysis.recipes import load_recipe
from analysis.recipes.model import Recipe
from analysis.report.study import verdict
from analysis.report.transfer import transfer_lines
from analysis.study import outputs, run
from recording.files import require_folder
from stresslab.arguments import Place, Told, call_text, path_of, require_jobs
from stresslab.errors import verb, warn, with_keywords
from stresslab.progress import progress_line
from stresslab.studies import AnyStudy, Study, Without, files_in, study_of
from userfolders import optional_folder


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """How well a task's classes can be told apart. `print` gives the headline and the cautions."""

    study: Study
    result: run.Analysis
    """All that was found, as `analysis.analyze` gives it."""
    call: str

    def __repr__(self) -> str:
        head = self.headline
        interval = " (95 % CI {:.2f} to {:.2f})".format(*head["ci95"]) if head["ci95"] else ""
        score = f"{head['balanced_accuracy']:.2f}{interval}, chance {head['chance']:.2f}"
        return (
            f"<Analysis {self.result.dataset.name}, {head['task']}: balanced accuracy {score}; "
            f"{len(self.cautions)} cautions>"
        )

    def __str__(self) -> str:
        found = self.result
        carried = transfer_lines(found.transfer) if found.transfer else []
        return with_keywords("\n".join([*verdict(found)[1], *carried, *self.cautions]))

    @property
    def headline(self) -> dict[str, Any]:
        """The one score to quote, as in results.json."""
        return self.result.headline

    @property
    def transfer(self) -> dict[str, Any] | None:
        """The same on the study of `test_on`."""
        return self.result.transfer.summary if self.result.transfer else None

    @property
    def cautions(self) -> list[str]:
        """What a reader must know before quoting the headline."""
        return self.result.cautions

    @property
    def features(self) -> pd.DataFrame:
        """A row for each epoch, as in features.csv."""
        table = self.result.gathered.table
        values = pd.DataFrame(table.values, columns=list(map(str, table.features)), copy=True)
        return pd.concat([pd.DataFrame(outputs.label_columns(table)), values], axis=1)

    @property
    def scores(self) -> pd.DataFrame:
        """The headline and the scores beside it. `role` says what each is: quote the first."""
        evaluation, controls = self.result.evaluation, self.result.controls
        aligned, head = evaluation.alignment, evaluation.headline
        rows = [_row("headline", head.chosen, aligned)]
        rows += [_row("candidate", one, aligned) for one in head.models if len(head.models) > 1]
        rows += [
            _row("other alignment", other.chosen, name)
            for name, other in evaluation.alignments.items()
        ]
        rows += [
            _row(f"control: {name}", one.outcome, one.alignment)
            for name, one in (controls.scores if controls else {}).items()
            if one.outcome
        ]
        if carried := self.result.transfer:
            rows.append(_row("transfer", carried.headline.outcome, carried.headline.alignment))
        rows += [_row("optimistic", one.chosen, "") for one in evaluation.paper]
        return pd.DataFrame(rows)

    @property
    def per_participant(self) -> pd.DataFrame:
        """The headline's `balanced_accuracy` for each `participant`."""
        scores = self.headline["per_participant"]
        return pd.DataFrame(list(scores.items()), columns=["participant", "balanced_accuracy"])

    def to_json(self) -> dict[str, Any]:
        """As in results.json, with the recipe's findings."""
        return self.result.to_json()

    @verb
    def save(self, out: Place) -> Path:
        """Write the command's three files into a folder, and give the report's path."""
        outputs.save(self.result, folder := path_of(out, "a folder's path"), self.call)
        return folder / outputs.REPORT


def _row(role: str, outcome: Outcome, alignment: str) -> dict[str, Any]:
    low, high = outcome.ci95 or (float("nan"),) * 2
    return {
        "role": role,
        "model": outcome.model,
        "validation": outcome.validation,
        "alignment": alignment,
        "balanced_accuracy": outcome.balanced_accuracy,
        "ci95_low": low,
        "ci95_high": high,
        "chance": 1 / len(outcome.classes),
    }


@verb
def analyze(
    study: AnyStudy,
    recipe: Place | Recipe,
    *,
    task: str | None = None,
    out: Place | None = None,
    without: Without = None,
    include_unusable: bool = False,
    include_rehearsals: bool = False,
    remove_blinks: bool = False,
    test_on: AnyStudy | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    cache: bool = True,
    progress: bool = True,
    **told: Unpack[Told],
) -> Analysis:
    """Run a recipe, such as `cross-participant` or a file, and validate it on held-out people.

    The keywords are the flags of `stresslab analyze`, whose cache it shares. With `out`, the result
    is saved there. Warns of each recording that is left out.
    """
    require_jobs(jobs)
    if not isinstance(recipe, Recipe) and (not isinstance(recipe, str) or recipe[:1] == "~"):
        recipe = path_of(recipe, "a recipe's name or path")
    steps = recipe if isinstance(recipe, Recipe) else load_recipe(recipe)
    opened, files = study_of(study, told), files_in(without)
    other = None if test_on is None else study_of(test_on, {})
    if out is not None:
        require_folder(path_of(out, "a folder's path"))
    with progress_line(progress) as line:
        found = run.analyze(
            opened.dataset.without(files),
            steps.removing_blinks() if remove_blinks else steps,
            task=task,
            jobs=jobs,
            cluster=cluster,
            cache=optional_folder("cache") if cache else None,
            progress=line,
            include_unusable=include_unusable,
            include_rehearsals=include_rehearsals,
            test_on=None if other is None else other.dataset,
            on_headline=line.say,
            on_time_left=line.time_left,
        )
    call = call_text(
        "analyze",
        opened.paths,
        recipe.name if isinstance(recipe, Recipe) else recipe,
        task=found.gathered.task.name,
        without=[*opened.unchosen, *files],
        include_unusable=include_unusable,
        include_rehearsals=include_rehearsals,
        remove_blinks=remove_blinks,
        test_on=None if other is None else other.paths,
        **opened.told,
    )
    analysis = Analysis(opened, found, call)
    if out is not None:
        analysis.save(out)
    for problem in found.gathered.left_out:
        warn(problem)
    for problem in found.transfer.test.gathered.left_out if found.transfer else []:
        warn(f"In the study tested on: {problem}")
    return analysis
