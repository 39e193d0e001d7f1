"""A recording as a recipe's cleaning leaves it, in the form that the browser shows. No Qt."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from analysis.cleaning.base import clean
from analysis.cleaning.components import Component
from analysis.cleaning.ica import Ica
from analysis.errors import UnsupportedError
from analysis.signals.epochs import Mask
from analysis.signals.review import Review
from analysis.signals.signal import Signal
from recording.model import Recording
from recording.sites import position

_SOURCE_RATE_HZ = 125
_NO_ICA = (
    "This recipe has no ica step, so there is nothing to review. Choose the recipe statistical, "
    "or copy this one and add {step: ica} to its cleaning."
)


@dataclass
class Components:
    """The components of a recipe's last ICA step."""

    found: list[Component]
    removed_by_rule: list[bool]
    sources: NDArray[np.float32]
    """(samples / stride, components), in units of their RMS."""
    stride: int
    sites: dict[str, tuple[float, float] | None]


@dataclass
class Preview:
    """`data` is (samples, EEG channels) in µV, and NaN where there is no signal."""

    data: NDArray[np.float32]
    usable: Mask
    bad_channels: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    components: Components | str = ""
    """Or why there are none."""


def preview(recording: Recording, review: Review, recipe: str | Path) -> Preview:
    """Clean as an analysis does."""
    from analysis.recipes import load_recipe

    steps = load_recipe(recipe).cleaning
    signal = Signal.of(recording, review)
    components: Components | str = _NO_ICA
    for step in steps:
        if not isinstance(step, Ica):
            clean(signal, [step])
            continue
        try:
            components = _apply_ica(step, signal)
        except UnsupportedError as error:
            signal.notes.append(components := f"Skipped {step.step}: {error}")
    data = np.full(signal.data.shape[::-1], np.nan, np.float32)
    for segment in signal.segments:
        data[segment] = signal.data[:, segment].T
    notes = signal.notes if steps else ["This recipe has no cleaning step."]
    return Preview(data, signal.usable, signal.bad_channels, notes, components)


def _apply_ica(step: Ica, signal: Signal) -> Components:
    found = step.decompose(signal)
    stride = max(int(signal.rate_hz // _SOURCE_RATE_HZ), 1)
    sources = (found.unmixing @ signal.data[:, ::stride]).T.astype(np.float32, order="C")
    step.subtract(signal, found)
    by_rule = [component.artefact in step.remove for component in found.components]
    sites = {name: position(name) for name in found.components[0].pattern}
    return Components(found.components, by_rule, sources, stride, sites)
