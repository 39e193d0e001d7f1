"""Whether rest and task can be told apart in this session."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.check.clean import CleanSignal
from analysis.learning import within_session as validation
from analysis.signals.epochs import Indices, Mask, mask_of, runs
from analysis.signals.repeats import repeated
from analysis.spectrum import Floats
from recording.model import Block, Recording

FEWEST_EPOCHS = 6
_MOST_FOLDS = 5
_LONG_CLASS_S = 60.0


@dataclass(frozen=True)
class Score:
    """The result on held-out stretches of time."""

    balanced_accuracy: float
    ci95: tuple[float, float]
    chance: float
    p_value: float
    shifts: int
    shifted_95th: float
    rest_recall: float
    task_recall: float
    rest_epochs: int
    task_epochs: int
    epoch_s: float
    folds: int
    recovery_as_rest: float | None
    """The share of recovery epochs, never trained on, that are taken for rest."""
    times_s: Floats
    labels: Mask
    decisions: Floats


@dataclass(frozen=True)
class Classification:
    """A score, or the reason that there is none."""

    score: Score | None
    text: str
    repeated_s: float
    caveats: list[str]


def classify(clean: CleanSignal) -> Classification:
    """Validate rest against task on contiguous stretches, using each source sample once."""
    recording = clean.recording
    rest, task, recovery = _contrast(recording.blocks)
    if not recording.blocks:
        text = (
            "Not computed: this recording has no blocks, so rest and task are not labelled. A "
            "study table can label its segments for analysis."
        )
        return Classification(None, text, 0, [])
    if not rest or not task:
        lacking = " and no ".join(n for n, b in (("rest", rest), ("task", task)) if not b)
        return Classification(None, f"Not computed: this session has no {lacking} block.", 0, [])

    # A sample first played during practice, say, is still new here. Recovery takes what is left.
    classes, later = mask_of(recording, rest + task), mask_of(recording, recovery)
    copies = repeated(recording.data, runs(classes) + runs(later), clean.columns or None)
    fresh, count = np.ones(len(classes), bool), np.count_nonzero(classes)
    fresh[classes], fresh[later] = ~copies[:count], ~copies[count:]
    repeated_s = float((~fresh & classes & clean.usable).sum()) / recording.rate_hz
    repeated_s *= bool(clean.columns)

    for epoch_s in (2.0, 1.0):
        groups = [clean.starts(blocks, epoch_s, fresh) for blocks in (rest, task, recovery)]
        if min(len(groups[0]), len(groups[1])) * epoch_s >= _LONG_CLASS_S:
            break
    if min(len(groups[0]), len(groups[1])) < FEWEST_EPOCHS:
        text = (
            f"Not computed: it needs {FEWEST_EPOCHS} s of clean, unrepeated EEG in each class, and "
            f"there are {len(groups[0])} s of rest and {len(groups[1])} s of task."
        )
        return Classification(None, text, repeated_s, [])
    # The matrices are small: threads would only fight the recorder for the cores.
    with threadpool_limits(1):
        score = _score(clean, groups, epoch_s)
    text = _reading(score)
    if {block.eyes for block in rest} != {block.eyes for block in task}:
        text += " The eyes were closed in one class only, which alone can give such a score."
    caveats = _caveats(recording, sorted(rest + task, key=lambda block: block.start), score)
    return Classification(score, text, repeated_s, caveats)


def _contrast(blocks: list[Block]) -> list[list[Block]]:
    """Rest, task and recovery, with the eyes the same in all where the protocol allows."""
    for eyes in ({"open"}, {"closed"}, {"open", "closed"}):
        groups = [
            [block for block in blocks if block.phase == phase and block.eyes in eyes]
            for phase in ("rest", "task", "recovery")
        ]
        if groups[0] and groups[1]:
            break
    return groups


def _features(clean: CleanSignal, starts: Indices, epoch_s: float) -> Floats:
    powers = clean.band_powers(starts, epoch_s, clean.bands)
    return np.log10(np.hstack(list(powers.values()), dtype=np.float64) + 1e-9)


def _score(clean: CleanSignal, groups: list[Indices], epoch_s: float) -> Score:
    rest, task, recovery = groups
    starts = np.sort(np.concatenate([rest, task]))
    labels = np.isin(starts, task)
    features = _features(clean, starts, epoch_s)
    folds = min(_MOST_FOLDS, len(rest) // 2, len(task) // 2)
    layout = starts, clean.size(epoch_s), folds
    decisions = validation.held_out_decisions(validation.shrinkage_lda, features, labels, *layout)
    decide = validation.relabelled_lda(features, *layout)
    accuracy = validation.balanced_accuracy(labels, decisions > 0)
    null = validation.shifted_scores(
        lambda shifted: validation.balanced_accuracy(shifted, decide(shifted) > 0), labels
    )
    recovery_as_rest = None
    if len(recovery) >= FEWEST_EPOCHS:
        later = validation.shrinkage_lda(features, labels, _features(clean, recovery, epoch_s))
        recovery_as_rest = float((later <= 0).mean())
    rest_recall, task_recall = validation.recalls(labels, decisions > 0)
    return Score(
        balanced_accuracy=accuracy,
        ci95=validation.interval95(labels, decisions),
        chance=0.5,
        p_value=(1 + int((null >= accuracy - 1e-12).sum())) / (1 + len(null)),
        shifts=len(null),
        shifted_95th=float(np.quantile(null, 0.95)),
        rest_recall=rest_recall,
        task_recall=task_recall,
        rest_epochs=len(rest),
        task_epochs=len(task),
        epoch_s=epoch_s,
        folds=folds,
        recovery_as_rest=recovery_as_rest,
        times_s=clean.recording.time[starts] - clean.recording.time[0] + epoch_s / 2,
        labels=labels,
        decisions=decisions,
    )


def _reading(score: Score) -> str:
    low, high = score.ci95
    if low <= score.chance:
        finding = "That is not reliably above chance."
    elif score.p_value > 0.05:
        finding = (
            "That is above chance, but the permutation test is not significant: time-shifted "
            "labels can score as high."
        )
    else:
        finding = "The EEG differs between rest and task in this session."
    return (
        f"Balanced accuracy {score.balanced_accuracy:.2f} (95 % CI {low:.2f} to {high:.2f}; "
        f"chance level {score.chance:.2f}; permutation test, p = {score.p_value:.3f}). {finding}"
    )


def _caveats(recording: Recording, blocks: list[Block], score: Score) -> list[str]:
    caveats = []
    if recording.device.kind != "real":
        caveats.append(
            f"The EEG is {recording.device.kind}: the score describes that signal, not a response "
            "to this run's stimuli."
        )
    if len(list(groupby(block.phase for block in blocks))) <= 2:
        caveats.append(
            "Class is confounded with time: each is one block, so anything that changed between "
            "them, such as drying gel, a shifted headset or fatigue, counts as a difference. "
            "Neither the confidence interval nor the p-value can rule out such drift."
        )
    else:
        caveats.append("Slow drift, such as drying gel or fatigue, can add to the score.")
    if score.recovery_as_rest is not None and score.recovery_as_rest < 0.5:
        caveats.append(
            "Most of the recovery is classified as task, which points to drift or a lasting effect."
        )
    if min(score.rest_epochs, score.task_epochs) * score.epoch_s < _LONG_CLASS_S:
        caveats.append("A class has under a minute of clean EEG, so the score is imprecise.")
    return [
        *caveats,
        "Key presses, reading, blinks and muscle tension differ between rest and task. They are "
        "not removed, and may be what the classifier detects.",
        "This score shows that the EEG differs, not that the participant was stressed. For that, "
        "see the manipulation check above, and compare the stress condition with the control.",
        "The score holds for this person in this session, and does not generalise to any other.",
    ]
