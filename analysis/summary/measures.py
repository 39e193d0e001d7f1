"""The measures that every study can have, and how they were taken."""

import math
import re
from contextlib import suppress
from statistics import fmean

from analysis.check.rhythms import EPOCH_S
from analysis.check.signal import KEPT_SHARE
from analysis.errors import UnsupportedError
from analysis.features.asymmetry import frontal_pair
from analysis.quality.contact import ARTEFACT_UV
from analysis.spectrum import BANDS
from analysis.summary.averaging import FILTER, REJECT_UV, TIMES_S
from analysis.summary.model import Measure
from analysis.summary.scalp import LEAST_BLINKS_S, LEAST_POWER_S

REGIONS = {
    "frontal": ("Fp, AF and F sites", r"(Fp|AFp|AF|AFF|F|FFC)(\d+|z)h?"),
    "central": ("FC, C and CP sites", r"(FC|FCC|C|CCP|CP)(\d+|z)h?"),
    "temporal": ("FT, T and TP sites", r"(FFT|FT|FTT|T|TTP|TP|TPP)\d+h?"),
    "posterior": ("P, PO and O sites", r"(CPP|P|PPO|PO|POO|O|OI|I)(\d+|z)h?"),
    "scalp": ("electrodes", r"(?s).*"),
}
"""Each in words, and as a pattern of site names."""


def _power(band: str, region: str) -> Measure:
    low_hz, high_hz = BANDS[band]
    meaning = (
        f"Mean power from {low_hz:g} to under {high_hz:g} Hz, or to half the sampling rate, over "
        f"the clean epochs and the participant's good {REGIONS[region][0]}. It needs "
        f"{LEAST_POWER_S:g} s."
    )
    return Measure(f"{region.capitalize()} {band} power", "µV²", "eeg", meaning, log=True)


_VARIABILITY = {
    "rmssd_ms": ("RMSSD", "ms", "Root mean square of successive differences of {}. It needs 45 s."),
    "sdnn_ms": ("SDNN", "ms", "Standard deviation of {}. It needs 110 s."),
    "hf_ms2": ("HF power", "ms²", "Power of {} from 0.15 to 0.4 Hz. It needs 50 s unbroken."),
}
MEASURES = {
    **{f"{band}_{region}_uv2": _power(band, region) for band in BANDS for region in REGIONS},
    "alpha_asymmetry": Measure(
        "Frontal alpha asymmetry",
        "ln ratio",
        "eeg",
        "ln(right) − ln(left) alpha power at F4 and F3, or the headset's nearest frontal pair.",
    ),
    "blinks_per_min": Measure(
        "Blink rate",
        "per minute",
        "artefact",
        f"Blinks at the foremost electrodes, before any removal. It needs {LEAST_BLINKS_S:g} s.",
    ),
    "muscle_db": Measure(
        "Muscle activity",
        "dB over 1 µV²",
        "artefact",
        "Raw power at 30 to 45 Hz and, if the rate allows, 65 to 95 Hz, at the rim of the scalp.",
    ),
    "heart_rate_bpm": Measure(
        "Heart rate", "beats per minute", "heart", "Mean heart rate. It needs 5 s."
    ),
    **{
        name: Measure(title, unit, "heart", meaning.format("normal heartbeat intervals"), log=True)
        for name, (title, unit, meaning) in _VARIABILITY.items()
    },
    **{
        f"pulse_{name}": Measure(
            f"Pulse {title}", unit, "heart", meaning.format("a pulse sensor's intervals"), log=True
        )
        for name, (title, unit, meaning) in _VARIABILITY.items()
    },
    "scl_us": Measure("Skin conductance level", "µS", "skin", "Mean skin conductance."),
    "scr_per_min": Measure(
        "Skin conductance responses", "per minute", "skin", "Rate of responses. It needs 20 s."
    ),
    "breathing_rate_per_min": Measure(
        "Breathing rate", "per minute", "breathing", "Mean rate of breaths. It needs 15 s."
    ),
    "accuracy_percent": Measure(
        "Accuracy", "%", "performance", "Right answers among scored trials. A time-out is wrong."
    ),
    "response_time_s": Measure(
        "Response time",
        "s",
        "performance",
        "Median over scored trials with a right or wrong answer.",
    ),
}


def regional(
    power_uv2: dict[str, dict[str, float]], channels: set[str], montage: list[str]
) -> dict[str, float]:
    """The EEG's columns, from the power by band and electrode at these channels."""
    found = {}
    for band, own in power_uv2.items():
        for region, (_, sites) in REGIONS.items():
            if values := [p for n, p in own.items() if n in channels and re.fullmatch(sites, n)]:
                found[f"{band}_{region}_uv2"] = fmean(values)
    # By the montage, so that a bad electrode does not move the measure to another pair.
    with suppress(UnsupportedError):
        alpha, (left, right) = power_uv2.get("alpha", {}), frontal_pair(montage)
        if all(site in channels and alpha.get(site, 0) > 0 for site in (left, right)):
            found["alpha_asymmetry"] = math.log(alpha[right] / alpha[left])
    return found


def methods(remove_blinks: bool, evoked: bool) -> list[str]:
    """Sentences for a methods paragraph."""
    bands = ", ".join(f"{name} {low:g}–{high:g} Hz" for name, (low, high) in BANDS.items())
    regions = "; ".join(f"{n}: {words}" for n, (words, _) in REGIONS.items() if n != "scalp")
    blinks = "were replaced by nearby blink-free EEG" if remove_blinks else "were not removed"
    sentences = [
        "The EEG kept its recording reference. An electrode that was readable for under "
        f"{100 * KEPT_SHARE:.0f} % of a session, of its rest or of its task, or was marked as "
        "bad, was excluded from all of that participant's band powers.",
        f"Blocks were segmented into epochs of {EPOCH_S:g} s, and those with a dropout, lost "
        f"contact or a peak-to-peak amplitude over {ARTEFACT_UV:g} µV were rejected. Blinks "
        f"{blinks}.",
        f"Power ({bands}; at most to half the sampling rate) was estimated from Hann-windowed "
        "spectra, interpolated across line noise, and was averaged over epochs and regions "
        f"({regions}).",
    ]
    if evoked:
        sentences.append(
            f"For event-related potentials the EEG was band-pass filtered from {FILTER.low_hz:g} "
            f"to {FILTER.high_hz:g} Hz (zero phase), epoched from {1000 * TIMES_S[0]:.0f} to "
            f"{1000 * TIMES_S[-1]:.0f} ms around each marker, and baseline-corrected to the mean "
            "before it. Epochs with a dropout, a blink or a peak-to-peak amplitude over "
            f"{REJECT_UV:g} µV were rejected."
        )
    return sentences
