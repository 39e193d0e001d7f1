"""The air filter of Hatwar et al. 2023, as a step."""

from typing import Literal

from analysis.cleaning.base import Cleaning
from analysis.cleaning.selection import good_rows
from analysis.quality.contact import AIR_UV
from analysis.signals.signal import Signal


class Air(Cleaning):
    """Leaves out the stretches in which an electrode is off. One that mostly is, is bad instead."""

    step: Literal["air"] = "air"

    def apply(self, signal: Signal) -> None:
        if not signal.off.size:
            return
        # While the whole headset is off, no electrode is worse than the others.
        worn = signal.usable & ~signal.off[good_rows(signal)].all(axis=0)
        for row in good_rows(signal):
            if 2 * signal.off[row, worn].sum() > worn.sum():
                signal.bad_channels.append(name := signal.channels[row])
                signal.notes.append(
                    f"{name} was marked bad: mostly off the skin, saturated or flat."
                )
        lost = signal.usable & signal.off[good_rows(signal)].any(axis=0)
        if lost.any():
            signal.usable &= ~lost
            signal.notes.append(
                "Segments with an electrode off the skin, saturated or flat were rejected."
            )

    def describe(self) -> str:
        return (
            "Segments in which an electrode had lost contact (sustained amplitude over "
            f"{AIR_UV:g} µV), was saturated or was flat were rejected."
        )
