"""Telling eye and muscle components from the rest, and recognising those that a person judged."""

import re
from dataclasses import dataclass

import numpy as np

from analysis.cleaning.selection import is_frontal
from analysis.signals.review import Review
from analysis.spectrum import Floats
from recording.sites import site_name

_BY_THE_EYES = re.compile(r"(Fp|AF).*|(F|FT)(7|8|9|10)h?")
_FRONTAL_SHARE, _SLOW_SHARE, _SECOND_SITE, _EYE_UV = 0.6, 0.75, 0.25, 20.0
_FOCAL_SHARE, _FAST_RATIO = 0.6, 1.0
_SAME_PATTERN = 0.9


@dataclass(frozen=True)
class Component:
    """One independent component, and what the rules make of it."""

    pattern: dict[str, float]
    """Its RMS contribution to each channel in µV, with the largest positive."""
    freqs_hz: Floats
    power: Floats
    artefact: str
    """`eye`, `muscle`, or empty."""
    reason: str


def judged(pattern: dict[str, float], freqs_hz: Floats, power: Floats, peak: float) -> Component:
    """Apply the rules. `peak` is the height that the time course reaches, in its own RMS."""
    weights = np.array(list(pattern.values()))
    # A common average spreads the negative of a local source over the whole head.
    weights = np.abs(weights - np.median(weights))
    order = np.argsort(-weights)
    names, weights = [list(pattern)[at] for at in order], weights[order]
    shares = weights**2 / ((weights**2).sum() + 1e-30)
    frontal = shares[[is_frontal(name) for name in names]].sum()

    def band(low_hz: float, high_hz: float) -> Floats:
        return power[(freqs_hz >= low_hz) & (freqs_hz < high_hz)]

    slow = band(1, 5).sum() / band(1, 40).sum()
    # Medians, so that a narrow beta rhythm does not pass for muscle.
    fast = np.median(band(20, 40)) / np.median(band(4, 15))
    if (
        _BY_THE_EYES.fullmatch(site_name(names[0]) or "")
        and frontal >= _FRONTAL_SHARE
        and slow >= _SLOW_SHARE
        and weights[1] >= _SECOND_SITE * weights[0]
        and weights[0] * peak >= _EYE_UV
    ):
        artefact, reason = "eye", f"{frontal:.0%} frontal, {slow:.0%} of its power below 5 Hz"
    elif fast >= _FAST_RATIO and (focal := shares[:2].sum()) >= _FOCAL_SHARE:
        artefact = "muscle"
        reason = f"{focal:.0%} on two electrodes, {fast:.1f} times as strong at 20-40 as at 4-15 Hz"
    else:
        artefact, reason = "", "fits neither the eye nor the muscle rule"
    return Component(pattern, freqs_hz, power, artefact, f"Largest at {names[0]}; {reason}")


def recognise(pattern: dict[str, float], components: list[Component]) -> int | None:
    """The component that has this scalp pattern, whatever its sign, size and reference."""
    shared = [name for name in pattern if components and name in components[0].pattern]
    if len(shared) < 3:
        return None
    # Without its largest channel, a pattern is another pattern.
    if max(pattern, key=lambda name: abs(pattern[name])) not in shared:
        return None
    patterns = (pattern, *(component.pattern for component in components))
    table = np.array([[own[name] for name in shared] for own in patterns])
    table /= np.abs(table).max(axis=1, keepdims=True) + 1e-30
    table -= table.mean(axis=1, keepdims=True)
    table /= np.linalg.norm(table, axis=1, keepdims=True) + 1e-30
    likeness = np.abs(table[1:] @ table[0])
    return int(likeness.argmax()) if likeness.max() >= _SAME_PATTERN else None


def verdicts(review: Review, components: list[Component]) -> dict[int, bool]:
    """Whether to remove each component that a person judged. A later verdict prevails."""
    found = ((recognise(pattern, components), remove) for pattern, remove in review.components)
    return {index: remove for index, remove in found if index is not None}


def with_verdict(
    review: Review, components: list[Component], index: int, remove: bool | None
) -> Review:
    """A copy of the review with one component judged, or with None left to the rules."""
    kept = [entry for entry in review.components if recognise(entry[0], components) != index]
    if remove is not None:
        kept.append((components[index].pattern, remove))
    return review.model_copy(update={"components": kept})
