"""Comparing samples of indicator values."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import stats

from swarmkit.kernels import Array

BETTER, WORSE, ALIKE, TOO_FEW = "+", "-", "≈", "?"
Pair = tuple[Sequence[float], Sequence[float]]
"""Two samples on one problem."""
Key = TypeVar("Key")


def rank_sum(sample: Sequence[float], other: Sequence[float]) -> tuple[float, float]:
    """Wilcoxon's two-sided rank-sum p-value, and how far the sample's values tend to lie above the other's.

    The p-value is exact for small samples without ties, and else the normal approximation corrected for ties.
    """
    if len({*sample, *other}) == 1:
        return 1.0, 0.0
    test = stats.mannwhitneyu(sample, other)
    return float(test.pvalue), float(test.statistic / (len(sample) * len(other)) - 0.5)


def least_p_value(size: int, other_size: int) -> float:
    """What the rank-sum test gives for samples of these sizes that do not overlap at all."""
    return min(2 / math.comb(size + other_size, size), 1.0)


class RankSumTest(NamedTuple):
    p_value: float
    advantage: float
    """Above 0 if the first samples tend to have the larger values."""
    least_p_value: float
    """What samples of these sizes give if they do not overlap at all."""

    def mark(self, sign: float, alpha: float) -> str:
        """How the first samples compare with the others. `sign` is 1 if larger values are better, else -1."""
        if self.least_p_value >= alpha:
            return TOO_FEW
        return ALIKE if self.p_value >= alpha else BETTER if sign * self.advantage > 0 else WORSE


def rank_sum_tests(strata_by_key: Mapping[Key, Sequence[Pair]], with_holm: bool) -> dict[Key, RankSumTest]:
    """The stratified test for each key. `with_holm` corrects the p-values for the number of keys."""
    tests = [stratified_rank_sum(strata) for strata in strata_by_key.values()]
    if with_holm and tests:
        p_values, advantages, least = zip(*tests, strict=True)
        tests = list(map(RankSumTest, holm(p_values), advantages, holm(least)))
    return dict(zip(strata_by_key, tests, strict=True))


def stratified_rank_sum(strata: Sequence[Pair]) -> RankSumTest:
    """Van Elteren's two-sided test on a pair of samples for each problem, with ranks taken within a problem.

    The p-value is the normal approximation, corrected for ties and continuity. For one pair, it is `rank_sum`'s.
    """
    if len(strata) == 1:
        return RankSumTest(*rank_sum(*strata[0]), least_p_value(*map(len, strata[0])))
    p_value, shift = _van_elteren(strata)
    apart = [(range(len(sample)), range(len(sample), len(sample) + len(other))) for sample, other in strata]
    # With ties, the approximation can fall below what any order of so few runs allows.
    least = max(_van_elteren(apart)[0], 2 * math.prod(least_p_value(*map(len, pair)) / 2 for pair in strata))
    return RankSumTest(max(p_value, least), shift, least)


def _van_elteren(strata: Sequence[Pair]) -> tuple[float, float]:
    shift = variance = 0.0
    for sample, other in strata:
        size = len(sample) + len(other)
        scores = stats.rankdata([*sample, *other]) / (size + 1) - 0.5
        shift += scores[: len(sample)].sum()
        variance += len(sample) * len(other) / (size - 1) * scores.var()
    half_step = 0.5 / (max(len(sample) + len(other) for sample, other in strata) + 1)
    z = max(abs(shift) - half_step, 0) / math.sqrt(variance) if variance else 0.0
    return math.erfc(z / math.sqrt(2)), float(shift)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()


def mean_ranks(losses: Array) -> Array:
    """Friedman's mean rank of each column over the rows; the least loss ranks 1, and ties share."""
    return stats.rankdata(losses, axis=1).mean(axis=0)


def friedman(losses: Array) -> float | None:
    """The p-value that all columns are alike; None where the test does not apply."""
    rows, columns = losses.shape
    if rows < 2 or columns < 3 or (losses == losses[:, :1]).all():
        return None
    return float(stats.friedmanchisquare(*losses.T).pvalue)


def critical_difference(columns: int, rows: int, alpha: float) -> float:
    """Nemenyi's: mean ranks further apart than this differ (Demšar 2006, JMLR 7, 1-30)."""
    return float(stats.studentized_range.ppf(1 - alpha, columns, np.inf) * _rank_error(columns, rows))


def nemenyi(ranks: Array, rows: int) -> Array:
    """The p-value of each pair of mean ranks."""
    gaps = np.abs(ranks[:, None] - ranks) / _rank_error(len(ranks), rows)
    return stats.studentized_range.sf(gaps, len(ranks), np.inf)  # type: ignore[no-any-return]


def _rank_error(columns: int, rows: int) -> float:
    return math.sqrt(columns * (columns + 1) / (12 * rows))
