"""Channels that copy each other, and channels that alternate between two electrodes."""

from collections import Counter, deque
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analysis.quality.contact import AIR_UV, SPAN_S
from analysis.quality.ticks import median, tick_means
from analysis.spectrum import Floats, hann
from recording.model import Device, Recording

COPY_BELOW = 0.015
_EXACT_BELOW = 0.001
_DAISY_BELOW, _DAISY_SLOW_BELOW = 0.5, 0.2
_SPANS = 7
_FAINTEST_UV = 0.5
ALTERNATING_ABOVE = 2.5
_BAND_HZ = (4.0, 24.0)
"""Above most of a blink, and below mains and most muscle noise."""
_OWN_UV = 4.0
"""What an electrode is expected to have to itself, however much all of them share."""
_MIRROR_HZ, _BESIDE_MIRROR_HZ = (2.0, 12.0), (22.0, 34.0)
_FAINTEST_MIRROR_SHARE = 0.01
_LOWEST_RATE_HZ = 100.0
_MOST_NAMED = 8

Pair = tuple[int, int]
_ALTERNATING: Pair = (-1, -1)
_DAISY_PAIRS = [(channel, channel + 8) for channel in range(8)]


@dataclass(frozen=True)
class Likeness:
    """The measures of one span of signal."""

    distance: Floats
    """(channels, channels): near 0 for a copy, about 1 for a usual pair, inf if not judged."""
    alternation: float
    """About 1 or less, unless the channels alternate."""
    dealt_out: float
    """Below 1 if channels 9-16 copy 1-8, even roughly."""


@dataclass(frozen=True)
class Copying:
    """What was found over a whole recording."""

    pairs: dict[Pair, float]
    """Positions among the EEG channels, and the share of the time in which the two were one."""
    alternating_share: float
    replayed_bridges: list[Pair]
    """Bridges that came with a replayed file, and so are no fault of this session."""


def likeness(data: Floats, rate_hz: float) -> Likeness:
    """Measure (samples, EEG channels). Flat, wild and incomplete channels are not judged."""
    size, channels = data.shape
    distance = np.full((channels, channels), np.inf)
    with np.errstate(invalid="ignore", over="ignore"):
        tapered = (data - data.mean(axis=0)) * _taper(size)
        waves = np.fft.rfft(tapered, axis=0).astype(np.complex128) * (4 / (3**0.5 * size))
        power = waves.real**2 + waves.imag**2
    freqs_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    band = _within(freqs_hz, _BAND_HZ)
    power_uv2 = power[band].sum(axis=0)
    moving = np.isfinite(power_uv2) & (power_uv2 > _FAINTEST_UV**2)
    judged = np.flatnonzero(moving & (power_uv2 < AIR_UV**2))
    if len(judged) > 1 and rate_hz > 2 * _BAND_HZ[1]:
        distance[np.ix_(judged, judged)] = _distance(
            waves[band][:, judged], freqs_hz[band] / rate_hz, power_uv2[judged]
        )
    alternation = _alternation(power[:, moving], freqs_hz, rate_hz)
    return Likeness(distance, alternation, _dealt_out(data, distance, moving, rate_hz))


@lru_cache(maxsize=8)
def _taper(size: int) -> Floats:
    return hann(size)[:, None].astype(np.float32)


def _distance(waves: np.ndarray, cycles_per_sample: Floats, power_uv2: Floats) -> Floats:
    """What one channel leaves unexplained of another, over what the rest of the head leaves.

    Correlation alone will not do: a loose reference takes that of every pair close to 1.
    """
    waves = waves / np.sqrt(power_uv2)
    # Each frequency gets the same say, so that no shared rhythm or blink decides.
    waves /= np.sqrt((np.abs(waves) ** 2).mean(axis=1, keepdims=True)) + 1e-12
    waves /= np.linalg.norm(waves, axis=0)
    # Where one stream is dealt out to two sets of channels, the copy is half a sample late.
    late = waves * np.exp(1j * np.pi * cycles_per_sample)[:, None]
    parts, late_parts = (np.vstack([one.real, one.imag]) for one in (waves, late))
    level, shifted = (parts.T @ parts) ** 2, (parts.T @ late_parts) ** 2
    unexplained = np.maximum(1 - np.maximum(level, np.maximum(shifted, shifted.T)), 0)
    usual = np.maximum(median(unexplained.T), np.minimum(_OWN_UV**2 / power_uv2, 1))
    distance: Floats = unexplained / np.minimum.outer(usual, usual)
    np.fill_diagonal(distance, np.inf)
    return distance


def _alternation(power: Floats, freqs_hz: Floats, rate_hz: float) -> float:
    """Alternating puts a mirror image of the EEG below Nyquist, where a spectrum never rises."""
    channels = power.shape[1]
    if not channels or rate_hz < _LOWEST_RATE_HZ:
        return 0.0
    # Medians over frequency, so that a mains line does not count.
    own, mirror, beside = (
        median(power[_within(axis_hz, band_hz)])
        for axis_hz, band_hz in (
            (freqs_hz, _MIRROR_HZ),
            (rate_hz / 2 - freqs_hz, _MIRROR_HZ),
            (rate_hz / 2 - freqs_hz, _BESIDE_MIRROR_HZ),
        )
    )
    rise = float(median(mirror / (np.maximum(beside, _FAINTEST_MIRROR_SHARE * own) + 1e-12)))
    # The median of a few channels scatters more, so it has to rise further.
    rise **= min(channels / 6, 1) ** 0.5
    # Unequal offsets alternate at Nyquist itself, and show even under muscle noise.
    swing_uv = float(median(power[-1]) * 3 / 4) ** 0.5 if rate_hz > 2 * _LOWEST_RATE_HZ else 0.0
    return float(max(rise, ALTERNATING_ABOVE * swing_uv / AIR_UV))


def _within(freqs_hz: Floats, band_hz: tuple[float, float]) -> np.ndarray:
    return (freqs_hz >= band_hz[0]) & (freqs_hz <= band_hz[1])


class CopyWatch:
    """Takes one span after another, and reports what lasts."""

    def __init__(self, device: Device) -> None:
        self.size = 2 * max(round(SPAN_S * device.rate_hz / 2), 1)
        """The samples in a span."""
        self.found: set[Pair] = set()
        self.replayed_bridge: set[Pair] = set()
        self.nearest, self.alternation = np.inf, 0.0
        """The lasting measures, each as a multiple of its limit."""
        self._device = device
        self._spans: deque[Likeness] = deque(maxlen=_SPANS)

    def take(self, span: Floats) -> None:
        """Judge (`size`, EEG channels)."""
        self._spans.append(likeness(span, self._device.rate_hz))
        if len(self._spans) < 2:
            return
        distances = np.array([one.distance for one in self._spans])
        exact = distances[-2:].max(axis=0) / _EXACT_BELOW
        # One artefact can make two electrodes alike for some seconds, but not exactly so.
        lasting = exact
        if len(distances) == _SPANS:
            lasting = np.minimum(exact, distances.max(axis=0) / COPY_BELOW)
        rises = [self._spans[at].alternation / ALTERNATING_ABOVE for at in (-2, -1)]
        self.nearest, self.alternation = float(lasting.min(initial=np.inf)), min(rises)
        begun, held = _pairs(lasting < 1), _pairs(distances[-2:].min(axis=0) < COPY_BELOW)
        dealt = [self._spans[at].dealt_out for at in (-2, -1)]
        self.nearest = min(self.nearest, max(dealt))
        for pairs, ratio in ((begun, max(dealt)), (held, min(dealt))):
            pairs.update(_DAISY_PAIRS if ratio < 1 else ())
        for pairs, rise in ((begun, min(rises)), (held, max(rises))):
            pairs.update([_ALTERNATING] * (rise > 1))
        found = begun | (held & (self.found | self.replayed_bridge))
        # Nobody can wipe the gel from a replayed file.
        bridge = len(found) == 1 and _ALTERNATING not in found and distances.min() >= _EXACT_BELOW
        self.replayed_bridge = found if bridge and self._device.kind == "replayed" else set()
        self.found = found - self.replayed_bridge

    def spans_alike(self, pair: Pair) -> int:
        """In how many of the latest spans a finding held."""
        if pair == _ALTERNATING:
            return sum(one.alternation > ALTERNATING_ABOVE for one in self._spans)
        return max(sum(bool(one.distance[pair] < COPY_BELOW) for one in self._spans), 2)

    def fault(self, names: list[str]) -> str:
        """What is wrong now and its remedy, or nothing."""
        if _ALTERNATING in self.found:
            return f"{ALTERNATING} {ALTERNATING_REMEDY}"
        pairs = sorted(self.found)
        return f"{copies_text(pairs, names)}. {copies_remedy(pairs, names)}" if pairs else ""


def _dealt_out(data: Floats, distance: Floats, moving: np.ndarray, rate_hz: float) -> float:
    """Whether six of channels 1-8 are much nearer to their fellow in 9-16 than to any other.

    No head has that pattern, so it is enough in the band, or in the offsets and slow waves,
    which are all that muscle noise leaves of such a copy.
    """
    if len(distance) != 2 * len(_DAISY_PAIRS):
        return np.inf
    slow = tick_means(data, rate_hz)
    apart_uv = np.abs(slow[:, :, None] - slow[:, None]).mean(axis=0)
    apart_uv[~np.outer(moving, moving) | np.eye(len(moving), dtype=bool)] = np.inf
    first, second = np.array(_DAISY_PAIRS).T
    ratios = []
    for measure, usual, limit in (
        (distance, 1.0, _DAISY_BELOW),
        (apart_uv, AIR_UV * 10, _DAISY_SLOW_BELOW),
    ):
        own, others = measure[first, second], measure[first]
        others[first, second] = np.inf
        ratios.append(np.sort(own / np.clip(others.min(axis=1), 1e-6, usual))[5] / limit)
    return float(min(ratios))


def _pairs(marked: np.ndarray) -> set[Pair]:
    return {(first, second) for first, second in np.argwhere(marked).tolist() if first <= second}


ALTERNATING = "Each channel alternates between two electrodes, sample by sample."
ALTERNATING_REMEDY = (
    "A Cyton with a Daisy does that when it is read as a plain Cyton: choose the board with Daisy."
)


def find_copies(recording: Recording) -> Copying:
    """Go through a recording as the live monitor does."""
    watch, columns = CopyWatch(recording.device), recording.device.eeg_indices
    counts: Counter[Pair] = Counter()
    bridges: set[Pair] = set()
    starts = range(0, len(recording.data) - watch.size + 1, watch.size) if columns else range(0)
    for start in starts:
        watch.take(recording.data[start : start + watch.size][:, columns])
        # A finding also covers the spans that it took to be sure of it.
        for pair in watch.found - counts.keys():
            counts[pair] = watch.spans_alike(pair) - 1
        counts.update(watch.found)
        bridges |= watch.replayed_bridge
    shares = {pair: count / len(starts) for pair, count in sorted(counts.items())}
    alternating_share = shares.pop(_ALTERNATING, 0.0)
    return Copying(shares, alternating_share, sorted(bridges))


def groups_of(pairs: list[Pair]) -> list[list[int]]:
    """The sets of channels that carry one signal each."""
    groups: list[set[int]] = []
    for pair in map(set, pairs):
        joined = pair.union(*(group for group in groups if group & pair))
        groups = [group for group in groups if not group & pair] + [joined]
    return sorted(map(sorted, groups))


def copies_text(pairs: list[Pair], names: list[str]) -> str:
    """Name the channels, without a full stop."""
    groups = [
        " = ".join(names[at] for at in group[:_MOST_NAMED]) + " = …" * (len(group) > _MOST_NAMED)
        for group in groups_of(pairs)
    ]
    more = f" and {len(groups) - _MOST_NAMED} more" * (len(groups) > _MOST_NAMED)
    return f"Channels copy each other: {', '.join(groups[:_MOST_NAMED])}{more}"


def copies_remedy(pairs: list[Pair], names: list[str]) -> str:
    """The likeliest cause, and what to do about it."""
    if len(set(pairs) & set(_DAISY_PAIRS)) >= 6:
        return "A Cyton does that when it is read as one with a Daisy: choose the plain Cyton."
    return "Wipe away gel or sweat between the electrodes, and check the leads and the profile."
