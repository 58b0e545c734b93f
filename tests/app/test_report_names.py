"""The labels of a report's columns, and its statement of which is best."""

import itertools

import numpy as np
import pytest
from scipy import stats

import swarmkit
from swarmkit.app.study.report.best import Best
from swarmkit.app.study.report.grouping import group
from swarmkit.app.study.report.runs import Run, swept_in
from swarmkit.app.study.report.tables import Comparison, Method, configurations_table
from tests.support import csv_rows, in_process, write


def _grid(swept):
    combinations = (dict(zip(swept, values, strict=True)) for values in itertools.product(*swept.values()))
    return group([Run("", 1, {"problem": "p"}, params, {}) for params in combinations])


@pytest.mark.parametrize(
    ("swept", "first", "last"),
    [
        ({"fitness": ["bfe", "sde"]}, "fitness=bfe", "fitness=sde"),
        ({"fitness": ["bfe", "sde"], "search": ["[]", '["sbx","els"]']}, "bfe no-search", "sde sbx+els"),
        (
            {"mutation": ["none", "polynomial"], "normalize": ["true", "false"]},
            "mutation=none normalize=true",
            "mutation=polynomial normalize=false",
        ),
        (
            {"algorithm": ["nmpso", "smpso"], "velocity": ["nmpso", "classic"]},
            "nmpso velocity=nmpso",
            "smpso velocity=classic",
        ),
        (
            {"partners.helper.until": ["0.2", "0.4"], "velocity.w.from": ["0.9", "1"]},
            "helper.until=0.2 w.from=0.9",
            "helper.until=0.4 w.from=1",
        ),
        (
            {"search.polynomial.eta": ["1", "2"], "search.simulated-binary.eta": ["1", "2"]},
            "polynomial.eta=1 simulated-binary.eta=1",
            "polynomial.eta=2 simulated-binary.eta=2",
        ),
        ({"velocity": ["my_rather_slow_variant_of_it", "my_rather_brisk_variant_of_it"]}, "slow", "brisk"),
        ({"algorithm": ["the-long-name-of-our-hybrid", "the-long-name-of-our-hybrid-2"]}, "hybrid", "hybrid-2"),
        ({"algorithm": ["the-long-name-of-our-take-1", "the-long-name-of-our-take-2"]}, "take-1", "take-2"),
        ({"leader.weights": [str([0.5] * 30), str([0.25] * 30)]}, "weights=#1", "weights=#2"),
    ],
)
def test_labels_are_short_and_distinct(swept, first, last):
    grid = _grid(swept)
    assert (grid.labels[0], grid.labels[-1]) == (first, last) and len(set(grid.labels)) == len(grid.cells)
    if table := configurations_table(grid):
        assert table.rows[-1][0] == last and all(
            values[-1].replace('"', "") in table.rows[-1][1] for values in swept.values()
        )


def test_a_user_s_config_group_and_problem_variants_keep_their_names():
    runs = [
        Run(
            "",
            1,
            {"problem": "dtlz2", "problem.n": n},
            {"population": size},
            {},
            swept={"problem": problem, "study": name},
        )
        for (problem, n), (name, size) in itertools.product(
            [("few", "5"), ("lots", "50")], [("tiny", "5"), ("huge", "9")]
        )
    ]
    assert (group(runs).problems, group(runs).labels) == (["few", "lots"], ["study=tiny", "study=huge"])


def test_the_tag_of_swept_keys():
    assert swept_in("fitness=sde +study=a search=[sbx, els]") == {
        "fitness": "sde",
        "study": "a",
        "search": "[sbx, els]",
    }


@pytest.mark.usefixtures("empty_store", "no_figures")
def test_variants_keep_their_names_from_folders_and_from_mlflow():
    write("conf/search/gentle.yaml", "defaults: [sbx, _self_]\nsbx: {eta: 40}\n")
    swept = "fitness=bfe,bfe-printed", "search=[sbx],[gentle]"
    in_process(
        "-m", "--config-dir", "conf", "algorithm=nmpso", *swept, "evaluations=20", "population=10", "plots=false"
    )
    for source in ([], ["--uri", "sqlite:///mlflow.db"]):
        in_process("report", *source, "--indicators", "hv", "--baseline", "bfe-printed sbx")
        rows = csv_rows("report/summary.csv")
        assert [row["label"] for row in rows] == ["bfe sbx", "bfe gentle", "bfe-printed sbx", "bfe-printed gentle"]
        assert rows[3]["configuration"] == "fitness=bfe-printed search=[gentle]"
        assert [bool(row["p_value"]) for row in rows] == [True, True, False, True]
    with pytest.raises(swarmkit.InputError, match="Did you mean 'bfe gentle'"):
        in_process("report", "--baseline", "bfe gentel")


def _best(indicator, **columns):
    runs = [
        Run("", seed, {"problem": f"p{row}"}, {"algorithm": name}, {indicator: value})
        for name, samples in columns.items()
        for row, sample in enumerate(samples)
        for seed, value in enumerate(sample)
    ]
    return Best(Comparison(group(runs), indicator, Method()))


def test_the_best_is_tested_against_each_other_and_not_against_the_baseline():
    low, high = np.arange(6.0), np.arange(6.0) + 10
    columns = {"base": [low, low], "close": [high, high + 1], "top": [high + 0.5, high + 1.5]}
    best = _best("hv", **columns)
    assert best.conclusion() == (
        "Best in hypervolume: top, with a mean rank of 1.00 on 2 problems. "
        "It is significantly better than base. It is not shown to differ from close."
    )
    close = stats.mannwhitneyu(high, high + 0.5).pvalue
    assert best.table().rows[0] == ["p0", f"{2 / 924:.2g} -", f"{close:.2g} ≈", "best"]
    # In each problem U lies 18 from its mean, with a variance of 39. Holm's factor is that of three pairs.
    assert best.p_values[2, 0] == pytest.approx(3 * 2 * stats.norm.sf(35.5 / np.sqrt(78)))
    assert _best("igd", **columns).conclusion().startswith("Best in IGD: base, with a mean rank of 1.00")


def test_no_more_is_claimed_than_the_runs_show():
    assert (
        _best("hv", a=[[1, 1]], b=[[2, 2]])
        .conclusion()
        .endswith("b, on p0. There are too few runs to compare it with a.")
    )
    assert _best("hv", a=[[1, 1]], b=[[1, 1]]).table().rows[0] == ["p0", "best", "tied 1 ?"]
    assert "all have the same values" in _best("hv", a=[[1, 1]], b=[[1, 1]]).conclusion()
    assert "no problem that all of them ran on" in _best("hv", a=[[1], []], b=[[], [2]]).conclusion()
    assert (
        "b, with a mean rank of 1.50 on 2 problems, tied with a."
        in _best("hv", a=[[1, 9], [1, 2]], b=[[2, 3], [3, 4]]).conclusion()
    )
