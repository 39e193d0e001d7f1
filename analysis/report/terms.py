"""The field's terms for the values that `results.json` holds, each with its explanation."""

import re

ALIGNMENT_NAMES = {
    "none": "no alignment",
    "balanced": "per-subject alignment",
    "centred": "per-subject mean-centring",
    "study": "per-study mean-centring",
    "rest": "baseline calibration",
}
TRANSDUCTIVE = (
    "The alignment is transductive: it uses all of a test participant's epochs, though none of "
    "their labels, and assumes that every class is among them."
)
ALIGNMENTS = {
    "none": "No per-subject alignment was used: the model was not adapted to test participants.",
    "centred": (
        "Unsupervised per-subject alignment (mean-centring) was applied: each participant's own "
        f"mean was subtracted from each feature. {TRANSDUCTIVE}"
    ),
    "balanced": (
        "Unsupervised per-subject alignment (class-balanced recentring) was applied: each "
        "participant's features were recentred on the midpoint between their classes. For a test "
        "participant, that midpoint was estimated from the model's own predictions, smoothed over "
        "time by a hidden Markov model, and the decision scores were shrunk towards the "
        f"participant's leading principal components. {TRANSDUCTIVE}"
    ),
}
"""For a methods paragraph."""
NESTED = "chosen inside each fold from "
"""How the `model` of a score begins if there was a choice."""

_VALIDATIONS = {
    "leave one participant out": (
        "leave-one-subject-out (LOSO) cross-validation",
        "each participant was scored by a model trained on all the others",
    ),
    r"(\d+) folds of unseen participants": (
        r"subject-wise \1-fold cross-validation",
        "each participant was scored by a model trained on the participants of the other folds",
    ),
    r"(\d+) contiguous stretches of time within one participant": (
        r"within-subject blocked \1-fold cross-validation",
        "each contiguous segment of time was scored by a model trained on the same participant's "
        "other segments",
    ),
}


def validation_term(validation: str) -> tuple[str, str]:
    """The name of an outcome's `validation`, and what it means. An unknown one keeps its name."""
    for pattern, (name, meaning) in _VALIDATIONS.items():
        if found := re.fullmatch(pattern, validation):
            return found.expand(name), meaning
    return validation, ""


def model_term(model: str) -> str:
    """An outcome's `model`, within a sentence."""
    return model.replace(NESTED, "selected by nested cross-validation from ")


def p_text(value: float) -> str:
    """A p-value as an equation."""
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves abbreviations as they are."""
    return text[:1].upper() + text[1:]
