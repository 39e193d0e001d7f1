"""The methods paragraph of a report, made from the recipe that was run."""

from analysis.check.wording import counted
from analysis.learning.models import Ensemble
from analysis.learning.outcomes import Evaluation
from analysis.learning.passes import INNER_FOLDS
from analysis.report.terms import ALIGNMENTS, NESTED, validation_term
from analysis.study.run import Analysis


def methods(analysis: Analysis) -> str:
    """To paste into a paper. Steps that were skipped in every recording are left out."""
    recipe, table, evaluation = analysis.recipe, analysis.gathered.table, analysis.evaluation
    recordings = table.rows["recording"].nunique()
    skipped: dict[str, set[str]] = {}
    for note, names in analysis.notes.items():
        if note.startswith("Skipped "):
            step = note.removeprefix("Skipped ").partition(":")[0]
            skipped.setdefault(step, set()).update(names or table.rows["recording"])

    def told(steps: list) -> list[str]:
        counts = [(step, len(skipped.get(step.step, ()))) for step in steps]
        return [
            step.describe()
            + f" This step was skipped in {counted(count, 'recording')}." * bool(count)
            for step, count in counts
            if count < recordings
        ]

    sizes = [f"{(table.labels == k).sum():,} {name}" for k, name in enumerate(table.classes)]
    sentences = [
        f"EEG from {counted(len(evaluation.headline.per_participant), 'participant')} "
        f"({counted(recordings, 'recording')}) was analysed with StressLab "
        f"{analysis.versions['stresslab']}.",
        *told(recipe.cleaning),
        recipe.epochs.describe(),
        *told(recipe.features),
        f"This gave {len(table.rows):,} epochs ({', '.join(sizes)}) with {len(table.features):,} "
        f"feature{'s' * (len(table.features) != 1)} each.",
        ALIGNMENTS[evaluation.alignment] * (evaluation.unseen or evaluation.alignment != "none"),
        *told(recipe.learning.steps),
        _classifier(evaluation),
        *dict.fromkeys(_ensemble(m) for m in recipe.learning.models if isinstance(m, Ensemble)),
        *_validation(evaluation),
        *dict.fromkeys(
            f"The optimistic comparison ({scheme.describe()}) used these steps instead: "
            + " ".join(told(scheme.steps))
            for scheme in recipe.learning.paper
            if scheme.steps
        ),
        *told(recipe.findings),
        *(analysis.controls.describe() if analysis.controls else ()),
    ]
    return " ".join(filter(None, sentences))


def _classifier(evaluation: Evaluation) -> str:
    model = evaluation.headline.chosen.model
    if len(evaluation.headline.models) == 1:
        return f"Epochs were classified using the {model} classifier."
    return (
        f"The classifier was selected by nested cross-validation ({INNER_FOLDS} inner folds within "
        f"each training set) from {model.removeprefix(NESTED)}."
    )


def _ensemble(model: Ensemble) -> str:
    mirrored = ", and were augmented by swapping left and right electrodes" * model.mirror
    return (
        "The ensemble had one classifier per feature set, weighted by its cross-validated ROC AUC "
        f"within the training set. Training epochs were evenly subsampled if there were over "
        f"{model.most_epochs:,}{mirrored}."
    )


def _validation(evaluation: Evaluation) -> list[str]:
    name, meaning = validation_term(evaluation.headline.chosen.validation)
    unit = "participant" if evaluation.unseen else "segment"
    apart = ", apart from the alignment," * (evaluation.alignment != "none")
    null = (
        "the whole model was refitted for each"
        if evaluation.refitted
        else "held-out predictions were kept fixed, and the null distribution was widened by √2 "
        "to allow for the dependence between folds"
    )
    return [
        f"Performance was estimated by {name}{f': {meaning}' * bool(meaning)}.",
        f"To prevent data leakage, the classifier and every learned feature transformation{apart} "
        "were fitted to the training folds only.",
        "The measure of performance was balanced accuracy (the mean of the per-class recalls; "
        f"chance level {evaluation.chance:.2f}), with {unit}s weighted equally.",
        f"Its 95 % confidence interval was a Wilson interval on the effective number of {unit}s, "
        "widened for the dependence between folds.",
        f"It was compared with chance by a one-sided permutation test ({evaluation.permutations:,} "
        f"permutations, in which a {unit}'s epochs of one class were relabelled together; {null}).",
    ]
