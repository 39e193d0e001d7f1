"""What the check found."""

import math
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.check.behaviour import LevelScore
from analysis.check.classify import Classification
from analysis.check.incidents import Remark
from analysis.check.index import IndexFinding
from analysis.check.prompts import PromptReport
from analysis.check.rhythms import AlphaReactivity, PhasePower
from analysis.check.signal import SignalQuality
from analysis.check.stressor.answer import Stressor
from analysis.check.verdict import Verdict
from recording.model import Attachment, Row


@dataclass
class CheckResult:
    """The verdict on a session, and everything that its page shows."""

    participant: str
    protocol: str
    duration_s: float
    verdict: Verdict
    reasons: list[str]
    notices: list[str]
    quality: SignalQuality
    levels: list[LevelScore]
    ratings: list[Row]
    band_power: list[PhasePower]
    alpha_reactivity: AlphaReactivity
    classification: Classification
    remarks: list[Remark]
    warnings: list[str] = field(default_factory=list)
    """What was amiss in an imported file, or left out of it."""
    index: IndexFinding | None = None
    """None if the session has no model, and none was given."""
    report_path: Path | None = None
    """The saved page. None after `check`, and where it could not be saved."""
    report_error: str = ""
    html: str = ""
    """The page itself, which `check_file` gives even where it could not be saved."""
    channel_notes: list[str] = field(default_factory=list)
    """Which signals are not EEG and why, and the reference. They have no part in the verdict."""
    stressor: Stressor | None = None
    """Did the stressor work? The size of a response has no part in the verdict either."""
    questionnaire_scores: list[Row] = field(default_factory=list)
    questionnaire_answers: list[Row] = field(default_factory=list)
    attached: Attachment | None = None
    """How the EEG was aligned, if another program recorded it."""
    attachable: bool = False
    """Whether the run sent trigger codes, and nothing is attached to it."""
    prompts: list[PromptReport] = field(default_factory=list)
    endurance: list[str] = field(default_factory=list)
    """How long each `endurance` block lasted, and what ended it."""

    @property
    def balanced_accuracy(self) -> float | None:
        """Rest against task. Where it is None, `classification.text` says why."""
        score = self.classification.score
        return score.balanced_accuracy if score else None

    def to_json(self) -> dict[str, Any]:
        """The findings as strict JSON values, without the curves behind the figures."""
        fields = asdict(replace(self, index=None, stressor=None))
        fields["stressor"] = self.stressor.to_json() if self.stressor else None
        fields["index"] = self.index.to_json() if self.index else None
        fields["attached"] = self.attached and self.attached.model_dump()
        del fields["html"], fields["report_path"]
        head = {
            "verdict": self.verdict,
            "balanced_accuracy": self.balanced_accuracy,
            "report": str(self.report_path) if self.report_path else None,
        }
        return head | _plain(fields)

    def summary(self) -> list[str]:
        """Plain lines for a terminal."""
        lines = [f"Verdict: {self.verdict}", *(f"  {reason}" for reason in self.reasons)]
        if self.notices:
            lines.append(f"Not an ordinary session: {'; '.join(self.notices)}")
        lines += [f"Warning: {text}" for text in self.warnings if text not in self.reasons]
        lines += self.stressor.summary() if self.stressor else []
        lines += self.channel_notes
        if self.attached:
            lines.append(self.attached.summary)
        said = " ".join(self.reasons)
        lines += [r.line() for r in self.remarks if r.kind == "note" or r.text not in said]
        lines += [*self.endurance, *(prompt.line() for prompt in self.prompts)]
        for level in self.levels:
            line = f"{level.label}: {level.correct} of {level.trials} correct"
            if level.median_response_s is not None:
                line += f", median RT {level.median_response_s:.2f} s"
            lines.append(line + f", {level.invalid} invalid and not scored" * bool(level.invalid))
        lines += map(_score_line, self.questionnaire_scores)
        lines.append(f"Alpha reactivity: {self.alpha_reactivity.text}")
        lines.append(f"Rest vs task: {self.classification.text}")
        if self.classification.repeated_s:
            lines.append(f"  {self.classification.repeated_s:.1f} s of repeated signal left out.")
        if self.classification.score:
            lines.append("  Drift, movement and effort add to this score. For stress, see above.")
        if self.index:
            lines += self.index.summary()
        if self.report_path or self.report_error:
            lines.append(self.report_error or f"Report: {self.report_path}")
        return ["".join(c if c.isprintable() else " " for c in line) for line in lines]


def _score_line(row: Row) -> str:
    value = "no score" if row["value"] is None else f"{row['value']:.5g}"
    return (
        f"{row['name']} in {row['block']}: {value} ({row['low']:.5g} to {row['high']:.5g}; "
        f"{row['answered']} of {row['items']} items answered)"
    )


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {k: _plain(v) for k, v in value.items() if not isinstance(v, np.ndarray)}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
