"""The sections of a report that give classification scores."""

from dataclasses import replace

from analysis.learning.outcomes import Comparison, Evaluation, Outcome
from analysis.learning.views import CALIBRATION_EPOCHS
from analysis.report import score_figures as figures
from analysis.report.sections import Grid, Picture, Section
from analysis.report.terms import ALIGNMENT_NAMES, validation_term

BALANCED_ACCURACY = "Balanced accuracy (95\N{NO-BREAK SPACE}%\N{NO-BREAK SPACE}CI)"
_OVERALL = {
    "accuracy": "Accuracy",
    "balanced_accuracy": "Balanced accuracy, pooled over epochs",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "precision": "Precision",
    "false_positive_rate": "False-positive rate",
    "f1_macro": "F1, macro",
    "f1_weighted": "F1, weighted",
    "mcc": "Matthews correlation (MCC)",
    "kappa": "Cohen's kappa",
    "roc_area": "ROC AUC",
    "pr_area": "Precision-recall AUC",
}
_PER_CLASS = {
    "sensitivity": "Sens.",
    "specificity": "Spec.",
    "precision": "Precision",
    "false_positive_rate": "FP rate",
    "f1": "F1",
    "mcc": "MCC",
    "roc_area": "ROC AUC",
    "pr_area": "PR AUC",
}


def scored(outcome: Outcome) -> str:
    """A score, with its interval if it has one."""
    spread = " ({:.2f} to {:.2f})".format(*outcome.ci95) if outcome.ci95 else ""
    return f"{outcome.balanced_accuracy:.2f}{spread}".replace(" ", "\N{NO-BREAK SPACE}")


def with_interval(outcome: Outcome) -> str:
    """The same, where nothing else says what the brackets hold."""
    return scored(outcome).replace("(", "(95 % CI ".replace(" ", "\N{NO-BREAK SPACE}"))


def score_sections(evaluation: Evaluation) -> list[Section]:
    """Scores, the detail of the headline, participants and subsets."""
    honest = "Held-out participants" if evaluation.unseen else "Held-out segments"
    sections = [_scores(evaluation, honest), _detail(evaluation, honest)]
    if evaluation.unseen:
        sections.append(_participants(evaluation))
    if evaluation.subsets:
        sections.append(_subsets(evaluation, honest))
    return sections


def _scores(evaluation: Evaluation, honest: str) -> Section:
    headline, paper = evaluation.headline, evaluation.paper
    rows = [(f"{honest} (primary result)", headline.chosen)]
    rows += [
        (f"{honest}, {ALIGNMENT_NAMES[n]}", c.chosen) for n, c in evaluation.alignments.items()
    ]
    for one in paper:
        rows.append((f"Optimistic: {one.chosen.validation}", one.chosen))
        if one.permuted_mean is not None:
            permuted = replace(one.chosen, balanced_accuracy=one.permuted_mean)
            rows.append(("The same, with labels permuted across participants", permuted))
    section = Section("Classification")
    section.parts += [
        Grid("", ["Validation", BALANCED_ACCURACY], [[n, scored(o)] for n, o in rows]),
        "Balanced accuracy is the share of epochs classified correctly, averaged over the classes, "
        "so unequal class sizes do not raise it. Brackets and bars give its 95 % confidence "
        "interval (CI).",
        Picture("", figures.scores_figure(rows, evaluation.chance)),
        "The optimistic scores suffer from data leakage, which inflates them. They are shown only "
        "for comparison with papers that validate this way. Shuffling epochs puts the same "
        "participant, seconds apart, in both the training and the test set, and the best model is "
        "picked afterwards. Such a score largely measures how well participants and moments are "
        "recognised. Do not report it as the method's performance.",
    ]
    if paper[0].permuted:
        section.parts.append(_permuted(paper[0]))
    if "rest" in evaluation.alignments:
        section.parts.append(
            "Baseline calibration is what the live stress index uses. It is causal (it uses past "
            "samples only): features are expressed relative to the participant's first "
            f"{CALIBRATION_EPOCHS} analysed epochs of rest, which are not scored. The scored rest "
            "is closer in time to that baseline than the task is, which can inflate this score."
        )
    if len(headline.models) > 1:
        schemes = [f"Optimistic: {one.chosen.validation}" for one in paper]
        cells = [
            [
                model.model,
                str(headline.choices.get(model.model, 0)),
                scored(model),
                *(scored(one.models[at]) for one in paper),
            ]
            for at, model in enumerate(headline.models)
        ]
        section.parts += [
            Grid("Each model", ["Model", "Folds that selected it", honest, *schemes], cells),
            "The primary result uses nested cross-validation: in each fold the model is selected "
            "on the training data alone, so the result can be below the best row here. Reporting "
            "that row instead would be selection bias.",
        ]
    return section


def _permuted(paper: Comparison) -> str:
    return (
        "The classes are groups of participants, so the optimistic validation was repeated with "
        "participants assigned to groups at random, which leaves no true effect. That scored "
        f"{min(paper.permuted):.2f} to {max(paper.permuted):.2f} (permutations: "
        f"{len(paper.permuted)}; the table has the mean), against "
        f"{paper.chosen.balanced_accuracy:.2f} for the true groups. Whatever it scores above "
        "chance comes from data leakage, such as recognising participants, and not from the "
        "classes."
    )


def _detail(evaluation: Evaluation, honest: str) -> Section:
    outcomes = [(honest, evaluation.headline.chosen)]
    outcomes.append(("Shuffled epochs (optimistic)", evaluation.paper[0].chosen))
    classes = outcomes[0][1].classes
    of = (
        (f"take '{classes[1]}' as the positive class")
        if len(classes) == 2
        else "are means over the classes"
    )
    overall = [
        [name, *(f"{outcome.metrics[key]:.3f}" for _, outcome in outcomes)]
        for key, name in _OVERALL.items()
    ]
    section = Section("Metrics")
    section.parts += [
        "These metrics are pooled over epochs, not averaged over participants. Sensitivity, "
        f"specificity and precision {of}. AUC is the area under the curve.",
        Grid("", ["Metric", *(title for title, _ in outcomes)], overall),
        Picture("Confusion matrices, in epochs", figures.confusion_figure(outcomes)),
        Picture(
            f"ROC and precision-recall curves: {honest.lower()}",
            figures.curves_figure(outcomes[0][1]),
        ),
    ]
    for title, outcome in outcomes:
        rows = [
            [name, str(own["epochs"]), *(f"{own[key]:.3f}" for key in _PER_CLASS)]
            for name, own in outcome.metrics["per_class"].items()
        ]
        caption = f"By class: {title.lower()}"
        section.parts.append(Grid(caption, ["Class", "Epochs", *_PER_CLASS.values()], rows))
    return section


def _participants(evaluation: Evaluation) -> Section:
    scores = evaluation.headline.per_participant
    above = sum(score > evaluation.chance for score in scores.values())
    cells = [f"{name}: {score:.2f}" for name, score in scores.items()]
    return Section(
        "Participants",
        [
            f"{above} of {len(scores)} are above chance. Each score is the mean recall of the "
            "classes that the participant has, from a model that was not trained on them.",
            Picture("", figures.participants_figure(scores, evaluation.chance)),
            "; ".join(cells) + ".",
        ],
    )


def _subsets(evaluation: Evaluation, honest: str) -> Section:
    def rates(outcome: Outcome) -> str:
        keys = ("accuracy", "sensitivity", "specificity")
        return "\N{NO-BREAK SPACE}/\N{NO-BREAK SPACE}".join(
            f"{outcome.metrics[k]:.2f}" for k in keys
        )

    rows = [
        [name, own.model.partition(" (")[0], scored(own), rates(own), scored(paper), rates(paper)]
        for name, pair in evaluation.subsets.items()
        for own, paper in zip(*pair, strict=True)
    ]
    first, shuffled = (outcomes[0] for outcomes in next(iter(evaluation.subsets.values())))
    each = "Acc. / sens. / spec."
    return Section(
        "Subsets",
        [
            "Balanced accuracy on subsets of the features or of the participants: by "
            f"{validation_term(first.validation)[0]}, and optimistically by "
            f"{shuffled.validation}. There is no correction for multiple comparisons, so some "
            "rows will be high by chance.",
            Grid("", ["Subset", "Model", honest, each, "Optimistic", each], rows, left=2),
        ],
    )
