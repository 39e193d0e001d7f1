"""The part of a report that gives the test on another study."""

from analysis.check.wording import listed
from analysis.features.band_power import describe_bands
from analysis.report import score_figures as figures
from analysis.report.scores import BALANCED_ACCURACY, scored, with_interval
from analysis.report.sections import Grid, Picture, Section
from analysis.report.terms import ALIGNMENT_NAMES, ALIGNMENTS, model_term, p_text
from analysis.transfer.matching import FARTHEST_CM
from analysis.transfer.result import Transfer
from analysis.transfer.steps import BASELINE_BANDS

_ALIGNMENTS = ALIGNMENTS | {
    "study": (
        "Unsupervised per-study alignment (mean-centring) was applied, since each participant is "
        "in one class: each study's own mean was subtracted from each feature. The alignment is "
        "transductive: it uses the test study's epochs, though none of their labels, and assumes "
        "similar class proportions in both studies."
    ),
    "balanced": (
        f"{ALIGNMENTS['balanced']} Each participant's features were also scaled by their own "
        "spread."
    ),
}
_OTHER_TASKS = (
    "The score holds only for these classes as the two studies induced them. It may not "
    "generalise to other tasks: the baseline model, trained on eegmat's mental arithmetic, scores "
    "0.38 on a Stroop task, which is below chance."
)


def transfer_found(transfer: Transfer) -> bool:
    """Whether the classes of the other study can be told apart."""
    own = transfer.headline
    return own.p_value <= 0.05 and (own.outcome.ci95 or (0, 0))[0] > transfer.chance


def transfer_lines(transfer: Transfer) -> list[str]:
    """The result in sentences."""
    own, found = transfer.headline, transfer_found(transfer)
    return [
        f"Tested on {transfer.test.dataset.name}: balanced accuracy {with_interval(own.outcome)}",
        f"That is {'' if found else 'not reliably '}above chance (chance level "
        f"{transfer.chance:.2f}; permutation test, {p_text(own.p_value)}). Cross-dataset "
        f"validation on {len(transfer.pairs)} matched electrode sites, with unsupervised "
        f"{ALIGNMENT_NAMES[own.alignment]} (transductive: it uses the test epochs, but not their "
        f"labels). Without alignment: {scored(transfer.unaligned.outcome)}. Baseline model (band "
        f"power): {scored(transfer.baseline.outcome)}. The result may not generalise to other "
        "tasks.",
    ]


def transfer_section(transfer: Transfer) -> Section:
    """Scores beside the baseline's, participants, what was matched, and the method."""
    train, test, own = transfer.train, transfer.test, transfer.headline
    rows = [
        (f"{who}, {ALIGNMENT_NAMES[score.alignment]}", score)
        for who, score in (
            ("Recipe", own),
            ("Baseline model", transfer.baseline),
            ("Recipe", transfer.unaligned),
            ("Baseline model", transfer.unaligned_baseline),
        )
    ]
    cells = [[name, scored(score.outcome), p_text(score.p_value)] for name, score in rows]
    each = own.per_participant
    above = sum(score > transfer.chance for score in each.values())
    better = sum(each[name] > score for name, score in transfer.baseline.per_participant.items())
    section = Section(f"Test on {test.dataset.name}")
    section.parts += [
        f"Cross-dataset (external) validation: one model was trained on {train.dataset.name} and "
        f"tested on {test.dataset.name}, whose labels were used only for scoring. {_OTHER_TASKS}",
        Grid("", ["Model", BALANCED_ACCURACY, "Permutation test"], cells),
        Picture("", figures.scores_figure([(n, s.outcome) for n, s in rows], transfer.chance)),
        Picture("Participants tested", figures.participants_figure(each, transfer.chance)),
        f"{above} of {len(each)} are above chance, and {better} score higher than with the "
        "baseline model. "
        + "; ".join(f"{name}: {score:.2f}" for name, score in each.items())
        + ".",
        _matched(transfer),
        _method(transfer),
    ]
    notes = [
        [note, side.dataset.name + (f": {listed(names)}" if names else "")]
        for side in (train, test)
        for note, names in [
            *side.gathered.notes.items(),
            *((p, []) for p in side.gathered.left_out),
        ]
    ]
    if notes:
        section.parts.append(Grid("Notes on the test", ["What was done", "Where"], notes, 2))
    if test.dataset.credit:
        section.parts.append(f"Data tested on: {test.dataset.credit}")
    return section


def _matched(transfer: Transfer) -> Grid:
    sides = transfer.train, transfer.test
    same = ", ".join(pair.site for pair in transfer.pairs if pair.site == pair.other) or "none"
    rows = [["Same sites", same, same]]
    rows += [
        [f"Paired, {pair.distance_cm:g} cm apart", pair.site, pair.other]
        for pair in transfer.pairs
        if pair.site != pair.other
    ]
    rows += [
        ["Unmatched sites, dropped", *(", ".join(side.dropped) or "none" for side in sides)],
        ["Sampling rate", *(f"{side.rate_hz:g} Hz" for side in sides)],
        ["Participants", *(str(len(set(side.table.participants))) for side in sides)],
        ["Epochs", *(f"{len(side.table.rows):,}" for side in sides)],
    ]
    rows += [
        [f"Class '{name}'", *(listed(side.conditions[name]) for side in sides)]
        for name in transfer.train.table.classes
    ]
    columns = ["", f"Trained on {sides[0].dataset.name}", f"Tested on {sides[1].dataset.name}"]
    return Grid("What was matched", columns, rows, 3)


def _method(transfer: Transfer) -> str:
    reference = "their common average" if transfer.averaged else "each headset's own reference"
    return (
        f"Electrode sites were matched one to one, nearest first, within {FARTHEST_CM:g} cm. Only "
        "the matched sites were preprocessed, by the recipe's steps, and referenced to "
        f"{reference}. Features were computed at {transfer.rate_hz:g} Hz, so no band reaches "
        f"above {transfer.rate_hz / 2:g} Hz. {_ALIGNMENTS[transfer.headline.alignment]} Model: "
        f"{model_term(transfer.headline.outcome.model)}, with all model selection done on the "
        "training study. The baseline model was logistic regression on the same epochs' z-scored "
        f"log power ({describe_bands(BASELINE_BANDS)}). The 95 % confidence intervals and "
        "permutation tests treat the test participants as the sample, and the trained model as "
        "fixed."
    )
