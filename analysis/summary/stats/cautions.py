"""What else could account for a summary's contrasts."""

import math
from collections import Counter

from analysis.artefacts.activity import ALPHA, LEAST_DB, LEAST_PER_MINUTE
from analysis.summary.stats.contrasts import Contrast
from analysis.summary.stats.design import Design

_ARTEFACTS = {
    "blinks_per_min": (
        "blinks",
        "per min",
        LEAST_PER_MINUTE,
        ("delta", "theta", "alpha_frontal", "alpha_asymmetry"),
    ),
    "muscle_db": ("muscle", "dB", LEAST_DB, ("beta", "gamma")),
}
_ADVICE = {
    "blinks": (
        "Blinks raise delta and theta power and contaminate frontal measures, so they could "
        "account for the rows marked “blinks”. See whether those hold with and without "
        "--remove-blinks."
    ),
    "muscle": (
        "Muscle activity raises beta and gamma power, so it could account for the rows marked "
        "“muscle”. See whether the result holds in the lower bands."
    ),
}


def artefact_cautions(contrasts: list[Contrast]) -> list[str]:
    """Marks each EEG contrast in which blinks or muscle differ too, and says so."""
    eeg = [one for one in contrasts if one.outcome.family == "eeg"]
    tested = [c for c in contrasts if c.outcome.key in _ARTEFACTS and math.isfinite(c.estimate.p)]
    found = []
    for key, (word, unit, least, bands) in _ARTEFACTS.items() if eeg else ():
        own = [one for one in contrasts if one.outcome.key == key]
        if not own:
            found.append(
                f"This study cannot be checked for {word}, which could be mistaken for EEG effects."
            )
        differing = [
            one
            for one in own
            if abs(one.estimate.value) >= least
            # A difference that is the very same in everyone has no p, but is a difference.
            and (one.estimate.p * len(tested) < ALPHA or "same" in one.estimate.problem)
        ]
        names = {one.name for one in differing}
        for one in eeg:
            if one.name in names and one.outcome.key.startswith(bands):
                one.caution = word
        if differing:
            first, more = differing[0], len(differing) - 1
            size = f"{first.estimate.value:+.1f} {unit}".replace("-", "−")
            others = f", and in {more} more contrast{'s' * (more > 1)}" if more else ""
            found.append(
                f"{word.capitalize()} changed too: {size} in “{first.name}”{others}. "
                + _ADVICE[word]
            )
    return found


def design_cautions(design: Design) -> list[str]:
    """Where the design leaves a difference with two explanations."""
    found, orders = [], Counter(design.order)
    if design.paired and len(design.participants) > 1 and min(orders[1], orders[-1]) < 2:
        found.append(
            "The order of the conditions was not counterbalanced, or is not recorded. So "
            "condition is confounded with practice and elapsed time."
        )
    if design.eyes_differ:
        found.append(
            "The eyes were closed in one phase and open in another. Opening them lowers alpha by "
            "itself, so eye state is confounded with the task."
        )
    if design.conditions and design.others:
        found.append(f"These conditions are in the tables only: {', '.join(design.others)}.")
    elif len(design.others) > 1:
        found.append(
            f"The task's conditions are pooled: {', '.join(design.others)}. To compare two of "
            "them, name them under 'conditions' in summary.yaml, in the study's folder."
        )
    return found
