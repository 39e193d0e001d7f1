"""One measure in two parts of a session, and how far apart noise alone could put them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.spectrum import Floats

COUNT_DEVIATIONS = 2.576
"""The 99 % limit for counts. It is that strict since the answer rests on several measures."""
Direction = Literal["rose", "fell", "no clear change", "not judged"]
_FEWEST_VALUES = 3
_TERMS = {
    "heart_rate_bpm": ("Heart rate", "bpm"),
    "scr_per_min": ("Skin conductance responses", "per min"),
    "breathing_rate_per_min": ("Breathing rate", "per min"),
}
"""The field's label and unit, where they differ from those that programs read in the JSON."""
_T_995 = {np.inf: 2.576, 20: 2.845, 10: 3.169, 6: 3.707, 4: 4.604, 3: 5.841, 2: 9.925}
"""Student's t by degrees of freedom. Importing SciPy for it would slow every check."""


def column_heading(name: str, label: str, unit: str) -> str:
    """A measure with its unit, for a table."""
    label, unit = _TERMS.get(name, (label, unit))
    return f"{label}, {unit}" if unit else label


@dataclass(frozen=True)
class Change:
    """From the baseline to the task. Values are in `unit`, and None where there is none."""

    name: str
    label: str
    unit: str
    baseline: float | None
    task: float
    margin: float | None
    """A change up to this size is taken for noise or drift."""
    expected: int = 0
    """1 or -1 where stress raises or lowers it, and 0 where it has no part in the answer."""
    against: str = "rest"
    during: str = "the task"
    recovery: float | None = None
    digits: int = 1
    remark: str = ""
    """Why there is no margin."""

    @property
    def title(self) -> str:
        """What people read in place of `label`."""
        return _TERMS.get(self.name, (self.label, self.unit))[0]

    @property
    def heading(self) -> str:
        """The title with its unit."""
        return column_heading(self.name, self.label, self.unit)

    @property
    def change(self) -> float | None:
        """Task less baseline."""
        return None if self.baseline is None else self.task - self.baseline

    @property
    def sign(self) -> int:
        """Of a change beyond the margin, and otherwise 0."""
        if self.change is None or self.margin is None or abs(self.change) <= self.margin:
            return 0
        return 1 if self.change > 0 else -1

    @property
    def direction(self) -> Direction:
        """In words."""
        if self.change is None or self.margin is None:
            return "not judged"
        return "rose" if self.sign > 0 else "fell" if self.sign else "no clear change"

    @property
    def recovered_share(self) -> float | None:
        """How much of a clear change was undone in recovery. Over 1 is past the baseline."""
        if self.recovery is None or not self.sign or not self.change:
            return None
        return (self.task - self.recovery) / self.change

    def figure(self, value: float | None, sign: str = "") -> str:
        """A value of this measure, rounded."""
        if value is None:
            return "–"
        return f"{round(value, self.digits) + 0.0:{sign}.{self.digits}f}".replace("-", "−")

    def amount(self, value: float | None, sign: str = "") -> str:
        """The same with its unit. A difference of percentages is in points."""
        unit = _TERMS.get(self.name, (self.label, self.unit))[1]
        unit = "percentage points" if unit == "%" and sign else unit
        return f"{self.figure(value, sign)} {unit}".strip()

    @property
    def recovery_text(self) -> str:
        """How far it came back, if it had moved."""
        if (share := self.recovered_share) is None:
            return ""
        if share >= 0.995:
            return "fully recovered"
        return f"{share * 100:.0f} % recovered" if share >= 0.005 else "not recovered"

    @property
    def text(self) -> str:
        """All of it in a line."""
        text = f"{self.amount(self.task)} in {self.during}"
        if self.baseline is not None:
            text = f"{self.figure(self.baseline)} in {self.against}, {text}"
            text += f" ({self.amount(self.change, '+')})"
        if self.direction == "not judged":
            text += f"; not judged, as {self.remark}."
        else:
            text += f"; {self.direction}, with a noise margin of {self.figure(self.margin)}."
        if self.recovery is not None:
            back = ", ".join(filter(None, (self.figure(self.recovery), self.recovery_text)))
            text += f" Recovery: {back}."
        return f"{self.title}: {text}"


def noise_margin(baseline: Sequence[Floats], task: Sequence[Floats]) -> float | None:
    """The 99 % limit of the difference of two means, if the task went on like the baseline.

    Each side is a series for each block. The noise is the baseline's alone, since a surge and its
    fading are part of a response. Values that resemble their neighbours count as fewer. None with
    too few values.
    """
    counts = [sum(map(len, side)) for side in (baseline, task)]
    if min(counts) < _FEWEST_VALUES:
        return None
    count, blocks = counts[0], [values for values in baseline if len(values)]
    if count < _FEWEST_VALUES * len(blocks):
        blocks = [np.concatenate(blocks)]
    residuals = [values - values.mean() for values in blocks]
    if not (squares := sum(float(own @ own) for own in residuals)):
        return 0.0
    alike = sum(float(own[1:] @ own[:-1]) for own in residuals) / squares
    # A short series understates its autocorrelation (Marriott and Pope 1954).
    alike = float(np.clip(alike + (1 + 3 * alike) * len(blocks) / count, 0, 0.99))
    each = (1 + alike) / (1 - alike)  # So many values are worth one.
    # A block's mean takes more of the variance with it, the more alike its values are.
    variance = squares / max(count - len(blocks) * each, (count - len(blocks)) / 2)
    freedom = min(count - len(blocks), max(count / each, 4))
    limit = np.interp(1 / freedom, [1 / known for known in _T_995], list(_T_995.values()))
    return float(limit * np.sqrt(variance * sum(min(each / n, 1) for n in counts)))
