"""What a cleaning step is."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from analysis.errors import UnsupportedError
from analysis.signals.signal import Signal
from analysis.steps import Step


class Cleaning(Step):
    """Works on one recording, and knows no label."""

    adapts: ClassVar[bool] = False
    """Whether it is fitted to the recording, and so can leave each with a mark of its own."""

    @abstractmethod
    def apply(self, signal: Signal) -> None:
        """Change the signal in place, or leave it as it is and raise `UnsupportedError`."""


def clean(signal: Signal, steps: Iterable[Cleaning]) -> Signal:
    """Apply the steps in order, and note any that the data cannot support."""
    for step in steps:
        try:
            step.apply(signal)
        except UnsupportedError as error:
            signal.notes.append(f"Skipped {step.step}: {error}")
    return signal
