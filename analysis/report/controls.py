"""What a report says of blinks, muscle and the control scores."""

import math

from analysis.artefacts.activity import ByClass
from analysis.artefacts.controls import Controls
from analysis.artefacts.sham import LONGEST_SIDE_S
from analysis.findings.significance import shown_p
from analysis.learning.outcomes import Evaluation
from analysis.recipes.model import Recipe
from analysis.report.scores import BALANCED_ACCURACY, scored
from analysis.report.sections import Grid, Part, Section
from analysis.report.terms import ALIGNMENT_NAMES, NESTED

_CONTROLS = {
    "eyes": "Eye activity alone",
    "muscle": "Muscle activity alone",
    "sham": "Sham (early vs late rest)",
}
_MEASURES = {"blinks": "Blink rate", "muscle": "Muscle power"}
_UNITS = {"blinks": "per min", "muscle": "dB"}
_CHECKED = {"blinks": "blinks", "muscle": "muscle activity"}


def control_lines(controls: Controls) -> list[str]:
    """The control scores and the activity by class, to stand beside the headline."""
    scores = [
        f"{_CONTROLS[name].lower()} {scored(one.outcome) if one.outcome else 'not available'}"
        for name, one in controls.scores.items()
    ]
    measures = [
        f"{_MEASURES[name].lower()} ({_UNITS[name]}) {_means(found)}"
        for name, found in controls.activity.items()
        if found.classes
    ]
    lines = [f"Control analyses (ideally at chance): {', '.join(scores)}."]
    return [*lines, f"Before cleaning: {'; '.join(measures)}."] if measures else lines


def control_cautions(controls: Controls, evaluation: Evaluation, recipe: Recipe) -> list[str]:
    """Where the classes differ in something other than the brain, or that cannot be seen."""
    removed, found = any(step.step == "blinks" for step in recipe.cleaning), []
    remedy = (
        "Blinks were removed, but other eye movements were not."
        if removed
        else "This is a confound: blinks raise frontal delta and theta power. Run the analysis "
        "again with --remove-blinks."
    )
    advice = {
        "blinks": remedy,
        "muscle": (
            "This is a confound: muscle activity raises beta and gamma power. See whether the "
            "result holds in the lower frequency bands."
        ),
    }
    for (name, own), alone in zip(controls.activity.items(), ("eyes", "muscle"), strict=True):
        control = controls.scores[alone]
        if differing := [test["p_corrected"] for test in own.tests if test["differs"]]:
            p = f"p = {shown_p(min(differing))}".replace("= <", "<")
            found.append(
                f"The classes differ in {_CHECKED[name]}: {_means(own)} {_UNITS[name]} ({p}). "
                + advice[name]
            )
        elif not own.classes:
            found.append(f"This study cannot be checked for {_CHECKED[name]}. {own.problem}")
        lowest = (evaluation.headline.chosen.ci95 or (0, 0))[0]
        # The eyes are scored with their blinks, which the headline may never have seen.
        if control.outcome and control.above_chance and not (removed and alone == "eyes"):
            score = control.outcome.balanced_accuracy
            if score >= lowest > evaluation.chance:
                found.append(
                    f"{_CONTROLS[alone]} reached {score:.2f}, which is within or above the "
                    "primary result's confidence interval. So that result is not, by itself, "
                    "evidence of a difference in brain activity."
                )
    if (sham := controls.scores["sham"]).outcome and sham.above_chance:
        found.append(
            f"The sham analysis tells early from late rest, at {scored(sham.outcome)}. So signal "
            "drift and elapsed time are confounds: they could be what is classified."
        )
    return found


def control_section(controls: Controls, evaluation: Evaluation) -> Section:
    """The scores in one table, and the activity by class in another."""
    headline, people = evaluation.headline.chosen, len(evaluation.headline.per_participant)
    model = "nested selection" if headline.model.startswith(NESTED) else headline.model
    rows = [
        [
            "Primary result",
            model,
            ALIGNMENT_NAMES[evaluation.alignment],
            str(people),
            scored(headline),
        ]
    ]
    rows += [
        [_CONTROLS[name], o.model, ALIGNMENT_NAMES[one.alignment], str(one.participants), scored(o)]
        for name, one in controls.scores.items()
        if (o := one.outcome)
    ]
    parts: list[Part] = [
        Grid("", ["Analysis", "Model", "Alignment", "Participants", BALANCED_ACCURACY], rows, 3),
        *(
            f"{_CONTROLS[n]}: no score. {c.problem}"
            for n, c in controls.scores.items()
            if c.problem
        ),
        "These analyses ask whether artefacts or drift could explain the primary result. The eye "
        "(ocular) and muscle (EMG) controls classify the same epochs in the same folds, before "
        "cleaning, from artefact features alone: blinks and 1-4 Hz power near the eyes, or power "
        "above 30 Hz. Some of that power is neural, so a high score shows what could explain the "
        "result, not what does. The sham applies the recipe itself to the first and the last "
        f"{LONGEST_SIDE_S:g} s (at most) of a rest block, and should score near 0.50.",
    ]
    for name, found in controls.activity.items():
        parts += _activity(name, found)
    return Section("Control analyses", parts)


def _activity(name: str, found: ByClass) -> list[Part]:
    if not found.classes:
        return [f"{_MEASURES[name]} cannot be measured. {found.problem}"]
    rows = [
        [label, str(own["participants"]), _shown(own["mean"]), _shown(own["sd"])]
        for label, own in found.classes.items()
    ]
    columns = [
        "Class",
        "Participants",
        f"Mean ({found.unit.replace('a minute', 'per min').replace('over', 're')})",
        "SD",
    ]
    bands = f", at {' and '.join(found.bands_hz)} Hz" if found.bands_hz else ""
    tests = [
        f"{test['second']} − {test['first']}: {test['difference']:+z.2f}, Bonferroni-corrected p "
        + f"= {shown_p(test['p_corrected'])}".replace("= <", "<")
        for test in found.tests
    ]
    text = f"Measured on {', '.join(found.sites)}{bands}. "
    text += (
        f"By t-test across participants, {'; '.join(tests)}."
        if tests
        else "There are too few participants to test a difference."
    )
    if name == "blinks" and not any(own["mean"] >= 2 for own in found.classes.values()):
        text += (
            " So few blinks suggest closed eyes, files that were cleaned earlier, or a reference "
            "that hides them."
        )
    caption = f"{_MEASURES[name]} by class, before cleaning"
    return [Grid(caption, columns, rows), f"{text} {found.problem}".strip()]


def _means(found: ByClass) -> str:
    return ", ".join(f"{name} {_shown(own['mean'])}" for name, own in found.classes.items())


def _shown(value: float) -> str:
    return f"{value:z.1f}" if math.isfinite(value) else "–"
