"""Band power in each phase, and how alpha answers closing the eyes."""

from dataclasses import dataclass

import numpy as np

from analysis.check.clean import CleanSignal
from analysis.check.signal import ASIDE_PHASES, stretches
from analysis.spectrum import BANDS, Floats, band_powers
from recording.model import Block

EPOCH_S = 1.0
REACTIVE_RATIO = 1.2
_FEWEST_EPOCHS = 3


@dataclass(frozen=True)
class PhasePower:
    """The mean over a phase's epochs and the kept electrodes."""

    label: str
    seconds: float
    bands_uv2: dict[str, float]
    change_from_rest: dict[str, float] | None
    """(P − Prest) / Prest, against the first rest, with the eyes open if there is one."""
    freqs_hz: Floats
    spectrum: Floats


@dataclass(frozen=True)
class AlphaReactivity:
    """Alpha power with eyes closed over that with eyes open, and a sentence that explains it."""

    ratio: float | None
    text: str


def phase_powers(clean: CleanSignal) -> list[PhasePower]:
    """One entry for each phase, level and state of the eyes that has a clean epoch."""
    groups: dict[str, list[Block]] = {}
    blocks = [block for block in stretches(clean.recording) if block.phase not in ASIDE_PHASES]
    for block in blocks:
        varies = any(b.phase == block.phase and b.condition != block.condition for b in blocks)
        groups.setdefault(_label(block, varies), []).append(block)
    found = {}
    for label, blocks in groups.items():
        if len(starts := clean.starts(blocks, EPOCH_S)):
            freqs_hz, spectrum = clean.mean_spectrum(starts, EPOCH_S)
            bands = {n: float(p) for n, p in band_powers(freqs_hz, spectrum, clean.bands).items()}
            found[label] = (len(starts) * EPOCH_S, bands, freqs_hz, spectrum)
    rests = [label for label in found if groups[label][0].phase == "rest"]
    baseline = min(rests, key=lambda label: groups[label][0].eyes == "closed", default=None)
    rest = found[baseline][1] if baseline else None
    return [
        PhasePower(
            label,
            seconds,
            bands,
            {name: bands[name] / max(rest[name], 1e-12) - 1 for name in bands}
            if rest and label != baseline
            else None,
            freqs_hz,
            spectrum,
        )
        for label, (seconds, bands, freqs_hz, spectrum) in found.items()
    ]


def alpha_reactivity(clean: CleanSignal) -> AlphaReactivity:
    """Compare closed with open eyes, within the calibration where there is one."""
    quiet = [b for b in clean.recording.blocks if b.phase in ("calibration", "rest", "recovery")]
    groups = []
    for eyes in ("closed", "open"):
        blocks = [block for block in quiet if block.eyes == eyes]
        if not blocks:
            return AlphaReactivity(None, f"Not measured: this session has no eyes-{eyes} block.")
        starts = clean.starts([b for b in blocks if b.phase == "calibration"], EPOCH_S)
        groups.append(starts if len(starts) >= _FEWEST_EPOCHS else clean.starts(blocks, EPOCH_S))
    if min(map(len, groups)) < _FEWEST_EPOCHS or "alpha" not in clean.bands:
        return AlphaReactivity(
            None,
            f"Not measured: it needs {_FEWEST_EPOCHS * EPOCH_S:g} s of clean EEG with the eyes "
            "closed, and as much with them open.",
        )
    names = [clean.recording.channels[column] for column in clean.columns]
    posterior = [index for index, name in enumerate(names) if name.startswith(("O", "P"))]
    sites = posterior or list(range(len(names)))
    closed, opened = (
        float(np.median(clean.band_powers(starts, EPOCH_S, BANDS)["alpha"][:, sites].mean(1)))
        for starts in groups
    )
    ratio = closed / max(opened, 1e-12)
    text = (
        f"Alpha power with the eyes closed is {ratio:.1f} times that with the eyes open "
        f"({closed:.1f} vs {opened:.1f} µV² at {', '.join(names[i] for i in sites)}). "
    )
    if ratio >= REACTIVE_RATIO:
        return AlphaReactivity(
            ratio, text + "That is the rise expected of real EEG (the Berger effect)."
        )
    if posterior:
        return AlphaReactivity(
            ratio, text + "A rise was expected, though some people show little: check the contact."
        )
    return AlphaReactivity(ratio, text + "The rise is often weak away from the back of the head.")


def _label(block: Block, with_condition: bool) -> str:
    words = [block.phase or block.name]
    if block.phase == "task":
        words += [block.level, block.condition]
    elif with_condition:
        words.append(block.condition)
    if block.eyes == "closed":
        words.append("(eyes closed)")
    return " ".join(filter(None, words))
