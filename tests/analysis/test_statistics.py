import numpy as np
import pytest
from scipy import stats

from swarmkit.analysis import statistics
from swarmkit.app.study.report.grouping import group
from swarmkit.app.study.report.runs import Run
from swarmkit.app.study.report.tables import Comparison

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
    return Comparison(group(runs), indicator, 0, holm, 0.05)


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
    assert table.rows[3:] == [["+/-/≈", "baseline", "1/1/1", "1/0/2"], ["Friedman rank", "2.00", "2.17", "1.83"]]
    assert f"p = {stats.friedmanchisquare(*np.transpose(means)).pvalue:.2g}" in table.note
    assert _comparison("igd").table().rows[3][3] == "0/1/2"


def test_holm_by_hand():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005, 0.6]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.6])
    assert _comparison(holm=True).table().rows[3] == ["+/-/≈", "baseline", "1/0/2", "0/0/3"]
