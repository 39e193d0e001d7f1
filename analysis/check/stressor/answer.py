"""The answer, from whatever the session has."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from analysis.body.summary import Body
from analysis.check.signal import ASIDE_PHASES
from analysis.check.stressor.change import Change
from analysis.check.stressor.contrast import Contrast
from analysis.check.stressor.physiology import QUANTITIES, body_changes, sources_of
from analysis.check.stressor.reports import performance_changes, rating_changes, scales
from recording.model import Recording, Row
from recording.questionnaires import self_reports

Answer = Literal["response", "mixed", "no clear response", "cannot tell"]
_DERIVED = ("change", "direction", "recovered_share", "text")


@dataclass(frozen=True)
class Stressor:
    """What changed from rest to the task. It has no part in the verdict."""

    answer: Answer
    text: str
    changes: list[Change]
    not_measured: dict[str, str]
    """Why, by what was not."""
    notes: list[str]
    """What is simulated or replayed, and what was corrected or assumed."""
    sources: list[str]
    blocks: list[Row]
    """The body's measures in each block."""
    body: Body = field(repr=False, compare=False)
    not_compared: list[str] = field(default_factory=list)
    """Those of `not_measured` that have values, which the page shows, but not on both sides."""

    def to_json(self) -> dict[str, Any]:
        """Without the curves."""
        changes = [asdict(c) | {key: getattr(c, key) for key in _DERIVED} for c in self.changes]
        own = {name: value for name, value in vars(self).items() if name != "body"}
        return own | {"changes": changes}

    @property
    def lacking(self) -> str:
        """What could not be compared or was not measured at all, and why, in sentences."""
        sentences = []
        for lead, has_values in (("Measured, but not compared", True), ("Not measured", False)):
            by_reason: dict[str, list[str]] = {}
            for name, why in self.not_measured.items():
                if (name in self.not_compared) == has_values:
                    by_reason.setdefault(why, []).append(name)
            if parts := [f"{', '.join(names)} ({why})" for why, names in by_reason.items()]:
                sentences.append(f"{lead}: {'; '.join(parts)}.")
        return " ".join(sentences)

    @property
    def headline(self) -> str:
        """The question with its answer."""
        return f"Manipulation check: Did the stressor work? {self.text}"

    def summary(self) -> list[str]:
        """Plain lines for a terminal."""
        lines = [*self.notes, *(change.text for change in self.changes), self.lacking]
        return [self.headline, *(f"  {line}" for line in lines if line)]


def stressor(recording: Recording, body: Body, trials: list[Row], notes: list[str]) -> Stressor:
    """`trials` are as the check judged them."""
    contrast, autopilot = Contrast.of(recording.blocks), recording.info.autopilot
    changes, not_measured, not_compared = _of_body(recording, body, contrast)
    ratings = self_reports(recording)
    if not (rated := list(rating_changes(ratings, contrast, autopilot))):
        not_measured["ratings"] = "none after the task" if scales(ratings) else "not recorded"
        not_compared += ["ratings"] * bool(scales(ratings))
    if not (performed := list(performance_changes(trials, autopilot))):
        not_measured["performance"] = "no scored trials"
    changes += rated + performed
    sources, pretences = _sources(recording, body)
    notes = [*pretences, *notes, *body.notes]
    if (beats := body.beats) and (beats.added or beats.removed):
        notes.append(
            f"Beats corrected in the review: {beats.added} added, {beats.removed} removed."
        )
    answer, text = _answer(changes, contrast, not_measured)
    if pretended := sorted(set(_kinds(recording, body).values()) - {"real"}):
        text += f" This is {' and '.join(pretended)} signal."
    blocks = _blocks(body)
    return Stressor(answer, text, changes, not_measured, notes, sources, blocks, body, not_compared)


def _of_body(
    recording: Recording, body: Body, contrast: Contrast
) -> tuple[list[Change], dict[str, str], list[str]]:
    changes, lacking = [], {}
    for found in body_changes(recording, body, contrast):
        if isinstance(found, Change):
            changes.append(found)
        else:
            lacking[found[0]] = found[1]
    measured = {q.sense for q in QUANTITIES if any(q.name == c.name for c in changes)}
    not_measured: dict[str, str] = {}
    not_compared, whole = [], body.overall()
    for quantity, why in lacking.items():
        name = _lowered(quantity.label) if quantity.sense in measured else quantity.sense
        not_measured.setdefault(name, why)
        drawn = np.isfinite(body.series(quantity.name)[1]).any()
        if name not in not_compared and (drawn or getattr(whole, quantity.name) is not None):
            not_compared.append(name)
    return changes, not_measured, not_compared


def _lowered(label: str) -> str:
    return label[0].lower() + label[1:]


def _answer(
    changes: list[Change], contrast: Contrast, not_measured: dict[str, str]
) -> tuple[Answer, str]:
    judged = [change for change in changes if change.expected and change.direction != "not judged"]
    if not judged:
        whys = [not_measured.get(sense) for sense in ("heart", "skin")]
        whys = [why for why in whys if why not in (None, "not recorded", contrast.lack)]
        whys += [f"{_lowered(c.title)} is not judged, as {c.remark}" for c in changes if c.expected]
        nothing = "no heart signal, skin signal or rating of stress can be compared with rest"
        text = "; ".join(filter(None, [contrast.lack, *whys[:2]])) or nothing
        return "cannot tell", f"Cannot tell: {text}."

    def told(some: list[Change]) -> str:
        return "; ".join(
            f"{_lowered(c.title)} {c.direction} by {c.amount(abs(c.change or 0))}" for c in some
        )

    along, against = ([c for c in judged if c.sign == side * c.expected] for side in (1, -1))
    span = f"from rest to {contrast.during}"
    if along and against:
        return "mixed", f"Mixed, {span}: {told(along)}; but {told(against)}."
    if along:
        return "response", f"There was a response {span}: {told(along)}."
    if against:
        return "no clear response", f"No stress response {span}: {told(against)}."
    names = ", ".join(f"{_lowered(c.title)} {c.amount(c.change, '+')}" for c in judged)
    return "no clear response", f"No clear response {span}. Within the noise margin: {names}."


def _kinds(recording: Recording, body: Body) -> dict[str, str]:
    """Whether each sense that was measured is real, simulated or replayed."""
    return {
        sense: (recording.streams[source.stream] if source.stream else recording).device.kind
        for sense, source in sources_of(body).items()
    }


def _sources(recording: Recording, body: Body) -> tuple[list[str], list[str]]:
    whole, kinds = body.overall(), _kinds(recording, body)
    sources = [
        f"{sense.capitalize()} signal: channel {source}, "
        f"{(getattr(whole, f'{sense}_usable_share') or 0) * 100:.0f} % usable."
        for sense, source in sources_of(body).items()
    ]
    pretences = [
        f"{kind.capitalize()}: {', '.join(senses)}. That is not a response to this run's stimuli."
        for kind in ("simulated", "replayed")
        if (senses := [sense for sense, own in kinds.items() if own == kind])
    ]
    return sources, pretences


def _blocks(body: Body) -> list[Row]:
    if not sources_of(body):
        return []
    if not body.blocks:
        return [{"block": "whole recording", "phase": ""} | body.overall().row()]
    return [
        {"block": block.name, "phase": block.phase} | measures.row()
        for block, measures in body.by_block()
        if block.phase not in ASIDE_PHASES
    ]
