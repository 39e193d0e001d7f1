"""Tests in which a participant is one observation. Participants are along the first axis."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from analysis.findings.pooling import mean_present
from analysis.signals.epochs import Mask
from analysis.spectrum import Floats

FEWEST_PAIRS = 6
"""With fewer participants no signed-rank test can reach 0.05."""
_ROUNDING = 1e-12
_PERMUTATIONS = 9_999
_MOST_EXACT = 20
"""Up to so many participants, rank tests are exact. The normal curve gives 3 against 3 a p under
0.05 one time in ten."""


@dataclass(frozen=True)
class Differences:
    """Second minus first, for each cell. `t` and `p` are NaN where there can be no test."""

    difference: Floats
    t: Floats
    p: Floats
    participants: Floats
    paired: Mask

    def at(self, cell: tuple[int, ...]) -> dict[str, Any]:
        """One cell's test, as `results.json` has it."""
        return {name: values[cell].item() for name, values in vars(self).items()}


def spread(values: Floats) -> tuple[Floats, Floats, Floats]:
    """The count, the mean, and the mean's squared standard error, leaving NaN out."""
    count, mean = np.isfinite(values).sum(axis=0), mean_present(values)
    return count, mean, mean_present((values - mean) ** 2) / np.where(count > 1, count - 1, np.nan)


def t_tests(first: Floats, second: Floats) -> Differences:
    """Two-sided. Paired, or Welch's test of those with one value only, whichever has more."""
    from scipy.special import stdtr

    pairs, change, error = spread(second - first)
    n1, mean1, error1 = spread(np.where(np.isnan(second), first, np.nan))
    n2, mean2, error2 = spread(np.where(np.isnan(first), second, np.nan))
    paired = pairs >= np.minimum(n1, n2)
    difference = np.where(paired, change, mean2 - mean1)
    error = np.where(paired, error, error1 + error2)
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = np.where(
            paired, pairs - 1, error**2 / (error1**2 / (n1 - 1) + error2**2 / (n2 - 1))
        )
        t = np.where(error > _ROUNDING**2, difference / np.sqrt(error), np.nan)
    p = 2 * stdtr(freedom, -np.abs(t))
    return Differences(difference, t, p, np.where(paired, pairs, n1 + n2), paired)


def signed_rank(first: Floats, second: Floats) -> tuple[float, float]:
    """Wilcoxon's z, positive for a rise, and its two-sided p. Zero differences are left out."""
    from scipy import stats

    changes = (second - first)[second != first]
    if not len(changes):
        return 0.0, 1.0
    result = stats.wilcoxon(changes, alternative="greater", method="asymptotic")
    return float(result.zstatistic), float(signed_rank_p(changes))


def signed_rank_p(changes: Floats) -> Floats:
    """Two-sided, for each column. NaN where nothing changes."""
    from scipy import stats

    with warnings.catch_warnings(action="ignore"):  # Of ties and constant columns.
        p = stats.wilcoxon(changes, method=_method(len(changes))).pvalue
    return np.where(changes.any(axis=0), p, np.nan)


def rank_sum_p(first: Floats, second: Floats) -> Floats:
    """Two-sided, for each column of two independent groups. NaN where all are equal."""
    from scipy import stats

    both = np.concatenate([first, second])
    with warnings.catch_warnings(action="ignore"):
        p = stats.mannwhitneyu(first, second, method=_method(len(both))).pvalue
    return np.where(np.ptp(both, axis=0) > 0, p, np.nan)


def rank_correlation(first: Floats, second: Floats) -> tuple[float, float]:
    """Spearman's rho and its two-sided p, which for a few participants is by permutation."""
    from scipy import stats

    rho, p = stats.spearmanr(first, second)
    if len(first) <= _MOST_EXACT:
        one, other = (stats.rankdata(own) - (len(own) + 1) / 2 for own in (first, second))
        shuffled = np.random.default_rng(0).permuted(np.tile(one, (_PERMUTATIONS, 1)), axis=1)
        p = (1 + (abs(shuffled @ other) >= abs(one @ other)).sum()) / (1 + _PERMUTATIONS)
    return float(rho), float(p)


def _method(participants: int) -> Literal["exact", "asymptotic"]:
    return "exact" if participants <= _MOST_EXACT else "asymptotic"


def adjusted(tests: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The tests that have a `p`, each with Benjamini and Hochberg's `q` over them all."""
    from scipy.stats import false_discovery_control

    made = [test for test in tests if np.isfinite(test["p"])]
    qs = false_discovery_control([test["p"] for test in made]) if made else []
    return [test | {"q": float(q)} for test, q in zip(made, qs, strict=True)]


def ranked(tests: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """As `adjusted`, from the lowest p."""
    return sorted(adjusted(tests), key=lambda test: test["p"])


def shown_p(p: float) -> str:
    """A p or q for a table."""
    return "< 0.001" if p < 0.001 else f"{p:.3f}"
