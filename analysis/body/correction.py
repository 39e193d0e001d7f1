"""Missed, extra and ectopic beats: a person's corrections, then Lipponen and Tarvainen's (2019)."""

from collections.abc import Sequence

import numpy as np

from analysis.body.filters import running
from analysis.body.model import Beats, Floats, Mask, Source, Span, touching
from analysis.body.rhythm import LONGEST_INTERVAL_S
from analysis.signals.review import SAME_BEAT_S

_ALPHA, _C1, _C2 = 5.2, 0.13, 0.17
_THRESHOLD_SHARES = (0.1, 0.35)
"""Bounds, as shares of the usual interval. Without them a very steady heart has its ordinary
changes corrected, and frequent ectopic beats raise the threshold above themselves."""


def corrected_beats(
    source: Source,
    time: Floats,
    interval_s: Floats,
    added: Sequence[float] = (),
    removed: Sequence[float] = (),
    holes: Sequence[Span] = (),
) -> Beats:
    """Apply a person's corrections, and classify the intervals."""
    interval_s, before = interval_s.copy(), len(time)
    for moment in removed:
        at = int(np.abs(time - moment).argmin()) if len(time) else None
        if at is not None and abs(time[at] - moment) <= SAME_BEAT_S:
            interval_s[at + 1 : at + 2] += interval_s[at]
            time, interval_s = np.delete(time, at), np.delete(interval_s, at)
    fewer = len(time)
    for moment in added:
        if not (np.abs(time - moment) <= SAME_BEAT_S).any():
            at = int(np.searchsorted(time, moment))
            time, interval_s = np.insert(time, at, moment), np.insert(interval_s, at, np.nan)
            for end in range(max(at, 1), min(at + 2, len(time))):
                broken = touching(time[end - 1 : end], time[end : end + 1], list(holes))[0]
                interval_s[end] = np.nan if broken else time[end] - time[end - 1]
    interval_s[interval_s > LONGEST_INTERVAL_S] = np.nan
    count, corrected = np.ones(len(time)), np.zeros(len(time), bool)
    known = np.flatnonzero(np.isfinite(interval_s))
    if len(known) > 3:
        count[known], corrected[known] = classify(interval_s[known], np.diff(known) == 1)
    # How many beats a longer interval hides is a guess.
    interval_s[count > 2] = np.nan
    corrected &= np.isfinite(interval_s)
    return Beats(source, time, interval_s, count, corrected, len(time) - fewer, before - fewer)


def classify(interval_s: Floats, joined: Mask) -> tuple[Floats, Mask]:
    """The heart cycles in each interval, and whether it is not normal.

    `joined` says whether each interval but the first directly follows the one before.
    """
    # Of pairs, or in bigeminy the median would be either the short or the long interval.
    usual_s = running((interval_s + np.r_[interval_s[1], interval_s[:-1]]) / 2, 5)
    change_s = np.r_[0, np.where(joined, np.diff(interval_s), 0)]
    change = change_s / _threshold_s(change_s, usual_s)
    off_s = interval_s - usual_s
    off_s[off_s < 0] *= 2
    limit_s = _threshold_s(off_s, usual_s)
    off = off_s / limit_s
    padded = np.pad(change, (1, 2))
    last, following, second = padded[:-3], padded[2:-1], padded[3:]

    beside = np.where(change > 0, np.maximum(last, following), np.minimum(last, following))
    ectopic = (change > 1) & (beside < -_C1 * change - _C2)
    ectopic |= (change < -1) & (beside > -_C1 * change + _C2)
    ahead = np.where(change >= 0, np.minimum(following, second), np.maximum(following, second))
    odd = ((change > 1) & (ahead < -1)) | ((change < -1) & (ahead > 1)) | (np.abs(off) > 3)
    odd[1:] |= (odd & (np.abs(change) > 1) & (np.abs(following) < np.abs(second)))[:-1] & (
        np.abs(off[1:]) > 1
    )

    cycles = np.round(interval_s / usual_s)
    missed = odd & (cycles == 2) & (np.abs(interval_s / 2 - usual_s) < limit_s)
    count = np.where(missed | (odd & (cycles > 2)), cycles, 1.0)
    pair_s = np.r_[np.where(joined, interval_s[:-1] + interval_s[1:], np.inf), np.inf]
    for at in np.flatnonzero((odd | ectopic) & (np.abs(pair_s - usual_s) < limit_s)):
        if count[at] == 1:
            count[at : at + 2] = 0.5
    # The large change lies between the two intervals that a misplaced beat parts.
    ectopic[:-1] |= ectopic[1:]
    return count, odd | (ectopic & (np.abs(off) > 0.5)) | (count != 1)


def _threshold_s(values_s: Floats, usual_s: Floats) -> Floats:
    """5.2 quartile deviations of 91 beats, which hold 99.95% of normal values."""
    hop = 8
    spread_s = (running(values_s, 45, 0.75, hop) - running(values_s, 45, 0.25, hop)) / 2
    least_s, most_s = (share * usual_s for share in _THRESHOLD_SHARES)
    return np.clip(_ALPHA * spread_s.repeat(hop)[: len(usual_s)], least_s, most_s)
