import itertools

import numpy as np
import pytest
from scipy import stats

from swarmkit.analysis import statistics
from swarmkit.app.study.report.grouping import group
from swarmkit.app.study.report.runs import Run
from swarmkit.app.study.report.tables import Comparison, Method

# Three problems by three configurations, with ties and unequal run counts.
TABLE = [
    [[1, 2, 2, 3, 4], [4, 5, 5, 6, 7, 9, 9], [1, 2, 3, 3]],
    [[5, 6, 7, 8], [1, 2, 3, 4], [5, 6, 7, 8]],
    [[1, 1, 1], [1, 1, 1, 1], [2, 2, 2, 3, 3, 3]],
]


def _comparison(indicator="hv", holm=False):
    runs = [
        Run("", seed, {"problem": f"p{row}"}, {"algorithm": "abc"[column]}, {indicator: value})
        for row, samples in enumerate(TABLE)
        for column, sample in enumerate(samples)
        for seed, value in enumerate(sample)
    ]
    return Comparison(group(runs), indicator, Method(holm=holm))


def test_rank_sum_by_hand():
    assert statistics.rank_sum([1, 2, 3, 4], [5, 6, 7, 8]) == (pytest.approx(2 / 70), -0.5)
    # U = 0.5 of 35, with three tied pairs and 4 tied across the samples: four pairs in all.
    z = (17.5 - 0.5 - 0.5) / np.sqrt(35 / 12 * (13 - 4 * 6 / (12 * 11)))
    assert statistics.rank_sum(*TABLE[0][:2])[0] == pytest.approx(2 * stats.norm.sf(z))


def test_the_table_agrees_with_scipy():
    comparison = _comparison()
    for (row, column), p_value in comparison.p_values.items():
        expected = 1 if (row, column) == (2, 1) else stats.mannwhitneyu(TABLE[row][column], TABLE[row][0]).pvalue
        assert p_value == pytest.approx(expected)
    table, means = comparison.table(), [[np.mean(sample) for sample in samples] for samples in TABLE]
    assert table.rows[0][2] == f"{45 / 7:.4f} ({stats.tstd(TABLE[0][1]):.1e}) [7] +"
    assert table.rows[3:] == [
        ["+/-/≈/?", "baseline", "1/1/0/1", "1/0/2/0"],
        ["Friedman rank", "2.00", "2.17", "1.83"],
    ]
    assert f"p = {stats.friedmanchisquare(*np.transpose(means)).pvalue:.2g}" in table.note
    assert _comparison("igd").table().rows[3][3] == "0/1/2/0"


def test_holm_by_hand():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005, 0.6]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.6])
    assert _comparison(holm=True).table().rows[3] == ["+/-/≈/?", "baseline", "1/0/0/2", "0/0/0/3"]


def test_the_critical_difference_agrees_with_demsar_s_example():
    assert statistics.critical_difference(4, 14, 0.05) == pytest.approx(1.25, abs=0.005)
    assert statistics.critical_difference(4, 14, 0.10) == pytest.approx(1.12, abs=0.005)
    gap = statistics.critical_difference(3, 9, 0.05)
    assert statistics.nemenyi(np.array([1, 1 + gap, 1]), 9)[0] == pytest.approx([1, 0.05, 1])


@pytest.mark.parametrize(("size", "other"), [(1, 1), (3, 3), (2, 8), (4, 4), (7, 5)])
def test_the_least_p_value_is_that_of_samples_apart(size, other):
    assert statistics.least_p_value(size, other) == pytest.approx(
        stats.mannwhitneyu(range(size), range(50, 50 + other)).pvalue
    )


def test_the_stratified_test_agrees_with_all_permutations():
    strata = [([1, 2, 4, 7], [3, 5, 6, 8, 9]), ([1, 2, 2], [2, 3, 4, 5]), ([1, 3, 4], [2, 5, 6])]
    observed, totals = 0, np.zeros(1)
    for sample, other in strata:
        scores = stats.rankdata(sample + other) / (len(sample + other) + 1) - 0.5
        observed += scores[: len(sample)].sum()
        totals = np.add.outer(totals, [sum(chosen) for chosen in itertools.combinations(scores, len(sample))]).ravel()
    test = statistics.stratified_rank_sum(strata)
    assert test.advantage == pytest.approx(observed) and observed < 0
    assert test.p_value == pytest.approx(np.mean(np.abs(totals) >= abs(observed) - 1e-9), abs=0.005)
    assert statistics.stratified_rank_sum([([1, 1], [1, 1])] * 2).p_value == 1
    assert statistics.stratified_rank_sum([([1, 1], [2, 2])] * 2).p_value >= 2 / 36
