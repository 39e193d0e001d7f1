"""The common average reference."""

from typing import Literal

from pydantic import Field

from analysis.cleaning.base import Cleaning
from analysis.cleaning.selection import good_rows
from analysis.signals.signal import Signal


class CommonAverage(Cleaning):
    """Takes the mean of the good channels off each of them. Bad channels are left as they are."""

    step: Literal["common-average"] = "common-average"
    min_channels: int = Field(8, ge=2, le=256)
    """The mean of a few electrodes is mostly their own signal."""

    def apply(self, signal: Signal) -> None:
        rows = good_rows(signal, self.min_channels)
        mean = sum(signal.data[row] for row in rows) / len(rows)
        for row in rows:
            signal.data[row] -= mean

    def describe(self) -> str:
        return "Good channels were re-referenced to their common average."
