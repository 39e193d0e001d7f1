"""Warnings about the unit of EEG from a source that may state it wrongly, or not at all."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from recording.scale import scale_of
from recording.sites import microvolts_per

_PLAUSIBLE_UV = (0.2, 3000.0)


def unit_warnings(
    sent: NDArray[np.float64], gains: NDArray[np.float64], unknown: Iterable[str], rate_hz: float
) -> list[str]:
    """`sent` holds some EEG as it came, and `gains` takes each of its columns to µV.

    `unknown` is what the source said of those columns whose unit nobody has given.
    """
    warnings = []
    if units := set(unknown):
        said = ", ".join(sorted(f"'{unit}'" for unit in units if unit))
        warnings.append(
            f"The stream gives {f'the unit {said}' if said else 'no unit'} for its EEG, which "
            "is taken as µV. Set the unit in a device profile, or add ,unit=uV to the spec."
        )
    for gain in np.unique(gains):
        scale = scale_of(sent, np.flatnonzero(gains == gain).tolist(), rate_hz)
        if scale.allows(gain, _PLAUSIBLE_UV):
            continue
        remedy = "Check the electrodes, and the unit in the headset's own software."
        if scale.unit and microvolts_per(scale.unit) != gain:
            remedy = (
                f"If the electrodes are on, the unit is wrong: try unit={scale.unit} in the spec "
                "or the profile."
            )
        size = scale.swing if scale.swing * gain < _PLAUSIBLE_UV[0] else scale.size
        warnings.append(f"The EEG measures {size * gain:.2g} µV, which is implausible. {remedy}")
    return warnings


def unused_unit(unit: str) -> str:
    """The warning for a unit that was given and applies to nothing."""
    return (
        f"The unit {unit} was not used: it is for EEG channels that have no unit of their own in "
        "the profile, and there is none. Set each channel's type and unit in a device profile."
    )
