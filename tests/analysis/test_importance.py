import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg

import swarmkit
from scripts import check_importance as known
from swarmkit.analysis import plots
from swarmkit.analysis.columns import Roles
from swarmkit.analysis.importance import importance_table
from tests.support import DATA

pytestmark = pytest.mark.filterwarnings("error")


def _table(variables, objective, choices=(), log_scaled=()):
    history = {f"x{d + 1}": np.asarray(values) for d, values in enumerate(variables)} | {"y": np.asarray(objective)}
    history |= {"cv": np.zeros(len(objective)), "y_se": np.ones(len(objective))}
    return importance_table(history, Roles(len(variables), [-1], dict(choices), log_scaled=log_scaled))


def _shares(*variances):
    return pytest.approx(np.array(variances) / sum(variances), abs=0.03)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_known_effects_are_ranked_rightly_from_100_evaluations(seed):
    problem = swarmkit.Problem(
        lambda x: (known.linear(x), known.sobol_g(x)), 0, [1] * 6, objectives=["linear", "sobol_g"]
    )
    table = swarmkit.minimize(problem, "nmpso", evaluations=100, seed=seed).importance()
    assert list(table.index) == problem.variables and table.attrs["points"] == 100
    for name, tolerance in (("linear", 0.02), ("sobol_g", 0.1)):
        true = known.true_indices()[name]
        assert table[name].to_numpy() == pytest.approx(true, abs=tolerance)
        assert table[name].argsort().tolist()[-3:] == true.argsort().tolist()[-3:]


def test_every_kind_of_variable_and_failures():
    rng, effects = np.random.default_rng(0), {"a": 0, "b": 1.5, "c": 0.3}
    rate, count, ohms = 10 ** rng.uniform(-3, 0, 120), rng.integers(0, 3, 120), rng.choice([47, 1, 1000], 120)
    part = rng.choice(list(effects), 120).astype(object)
    y = np.log10(rate) + count + [effects[own] for own in part] + (ohms == 1000)
    y[::10] = np.nan
    table = _table([rate, count, part, ohms, np.full(120, 5.0)], y, {2: list(effects), 3: [47, 1, 1000]}, [0])
    assert table["y"].to_numpy() == _shares(9 / 12, 2 / 3, np.var([0, 1.5, 0.3]), 2 / 9, 0)
    assert table["y"]["x5"] == 0 and table.attrs["points"] == 108 and table.attrs["r2"]["y"] > 0.99


@pytest.mark.parametrize("empty", [None, np.nan])
def test_a_conditional_variable_counts_only_where_it_is_active(empty):
    rng = np.random.default_rng(0)
    gamma, other, kernel = rng.random(100), rng.random(100), rng.choice(["linear", "rbf"], 100).astype(object)
    y = np.where(kernel == "rbf", 2 * gamma - 1, 0) + other
    table = _table([np.where(kernel == "rbf", gamma, empty), kernel, other], y, {1: ["linear", "rbf"]})
    # Of a variance of 1/6 + 1/12, gamma has a part in 1/6, and the kernel in half of that.
    assert table["y"].to_numpy() == pytest.approx([2 / 3, 1 / 3, 1 / 3], abs=0.015)


@settings(max_examples=5)
@given(st.sampled_from([1e-200, -3, 1e300]), st.sampled_from([1e-9, -7, 1e100]), st.permutations(range(3)))
def test_units_and_the_order_of_the_variables_do_not_matter(unit, stretch, order):
    X = np.random.default_rng(0).random((3, 40))
    assert _table(X[order] * stretch, unit * ([1, 2, 0] @ X))["y"].to_numpy() == _shares(*np.array([1, 4, 0])[order])


@pytest.mark.parametrize("points", [0, 1, 2, 12])
def test_too_few_points_are_warned_of(points):
    X = np.random.default_rng(0).random((4, points))
    with pytest.warns(swarmkit.SwarmkitWarning, match=f"too few points to tell .*: {points} distinct .* about"):
        table = _table(np.tile(X, 3), np.tile(X[0], 3))
    assert table["y"].isna().all() == (points < 2)
    FigureCanvasAgg(plots.importance_figure(table)).draw()


def test_clusters_do_not_hide_a_poor_fit():
    rng = np.random.default_rng(0)
    X = np.repeat(rng.random((3, 20)), 4, axis=1) + rng.normal(0, 1e-3, (3, 80))
    X = np.hstack([X[:, :16], X[:, 16::4], X[:, :4].repeat(30, axis=1) + rng.normal(0, 1e-3, (3, 120))])
    with pytest.warns(swarmkit.SwarmkitWarning, match="fits poorly for y"):
        assert _table(X, np.sin(25 * X[0]) * np.cos(25 * X[1]) + np.sin(25 * X[2])).attrs["r2"]["y"] < 0.5


def test_a_long_history_has_a_bounded_fit_that_covers_the_space(monkeypatch):
    monkeypatch.setattr("swarmkit.analysis.importance._MOST_FITTED", 60)
    X = np.random.default_rng(0).random((2, 50_000))
    X[:, 100:] *= 1e-3
    table = _table(X, X[0] ** 2 + X[1])
    assert table.attrs["points"] == 60 and table["y"].to_numpy() == _shares(4 / 45, 1 / 12)


def test_what_cannot_be_told():
    X = np.random.default_rng(0).random((101, 30))
    constant = _table(X[:2], np.full(30, 7.0))
    assert constant["y"].tolist() == [0, 0] and np.isnan(constant.attrs["r2"]["y"])
    with pytest.raises(swarmkit.InputError, match="up to 100 variables"):
        _table(X, X[0])
    with pytest.raises(swarmkit.InputError, match="history=true"):
        swarmkit.minimize(swarmkit.get_problem("zdt1"), "nmpso", evaluations=100).importance()


def test_the_plot_has_the_tables_values_under_names_that_differ(tmp_path):
    names = [f"$thickness_of_the_insulation_at_the_{place}_wall_in_millimetres" for place in ("left", "right")]
    problem = swarmkit.Problem(lambda x: (x[0] + 3 * x[1], -x[1]), variables={name: [0, 1] for name in names})
    table = swarmkit.minimize(problem, "nmpso", evaluations=30).importance(plot=tmp_path / "importance.png")
    axes = plots.importance_figure(table).axes[0]
    assert [bar.get_width() for bar in axes.patches] == table["f1"][::-1].tolist() and "R² = 1.00" in axes.get_title()
    top, bottom = (label.get_text() for label in axes.get_yticklabels())
    assert "right" in top and "left" in bottom and (tmp_path / "importance.png").stat().st_size > 5000


@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
def test_a_run_of_an_earlier_release_has_importances():
    result = swarmkit.load(DATA / "format-2/sweep/gear-m2-nmpso-seed1-2887cee1")
    table = result.importance()
    assert [*table.index, *table] == list(result.to_dataframe())[: sum(table.shape)] and (table.sum() > 0.9).all()
