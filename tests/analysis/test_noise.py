"""The front of a noisy problem, against known true values and a plain Gaussian process."""

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.analysis.explore.data import page_data
from swarmkit.analysis.noise import estimates, smoothing
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.front_file import read_front
from tests.support import in_process, write

pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")


def line(seed=0, deviation=0.05, **more):
    rng = np.random.default_rng(seed)

    def measure(x):
        if x[1] > 0.9:
            return None
        a, b, g, watts = rng.normal([x[0], x[0] - x[1], x[0] - 0.8, x[0]], deviation)
        return {"cost": a, "life": b, "constraints": [g], "extras": {"watts": watts, "cost_se": "mine"}}

    return swarmkit.Problem(measure, [0, 0], [1, 1], objectives=["cost", "life"], maximize="life", noisy=True, **more)


@given(st.integers(0, 1000))
def test_the_posterior_is_the_plain_one_on_all_rows(seed):
    rng = np.random.default_rng(seed)
    U, designs, y, r = rng.random((9, 2)), np.append(np.arange(9), rng.integers(9, size=6)), rng.normal(size=15), 0.1
    d = 5**0.5 * np.linalg.norm(U[designs, None] - U[designs], axis=2) / 0.4
    A = np.linalg.inv((1 + d + d**2 / 3) * np.exp(-d) + r * np.eye(15))
    values, variances, _ = smoothing.posterior(U, designs, y, np.log([0.4, 0.4, r]))
    assert values[designs] == pytest.approx(y - r * A @ y, abs=1e-6)
    assert variances[designs] == pytest.approx((r - r**2 * A.diagonal()) * (y @ A @ y) / 15, rel=1e-5)


@pytest.mark.parametrize("bounded", [False, True])
def test_the_front_holds_honest_estimates(bounded, monkeypatch):
    if bounded:
        monkeypatch.setattr(smoothing, "_MOST_INDUCING", 30)
        monkeypatch.setattr(estimates, "_MOST_ROWS", 120)
    result = swarmkit.minimize(line(limits=["watts >= 0.2", "life >= 0"]), evaluations=160)
    table, history = result.to_dataframe(), result.history()
    assert list(table)[4:] == ["cv", "watts", "cost_se", "cost_se_", "life_se", "watts_se", "g1", "g1_se"]
    assert set(table.cost_se) == {"mine"} and table.x1.between(0.19, 0.81).all()
    assert (table.g1 + 1.5 * table.g1_se <= 0).all() and (table.watts - 1.5 * table.watts_se >= 0.2).all()
    assert (table.life - table.x1 + table.x2).abs().max() < 0.035 and table.life_se.between(0.002, 0.025).all()
    assert (history.cost - history.x1).std() > 0.04 and "life_se" not in history


def test_asking_often_and_resuming_change_nothing():
    once, often = (swarmkit.Optimizer(line(), evaluations=40) for _ in range(2))
    rng = np.random.default_rng(0)
    while not once.done:
        X = once.ask()
        often.ask()
        F = rng.normal(np.column_stack([X[:, 0], X[:, 0] - X[:, 1]]), 0.05)
        once.tell(F, np.zeros(len(X)))
        often.tell(F, np.zeros(len(X)))
        often.result()
    often.save("run.npz")
    for other in (often, swarmkit.Optimizer.load("run.npz", line())):
        pandas.testing.assert_frame_equal(other.result().to_dataframe(), once.result().to_dataframe(), check_exact=True)


def test_repeats_are_one_design_and_a_lucky_draw_does_not_win():
    rng, truth = np.random.default_rng(0), {"a": 0.0, "b": 1.0, "c": 2.0}
    known = pandas.DataFrame({"kind": list(truth) * 30})
    known["cost"] = rng.normal(known.kind.map(truth), 0.5)
    known.loc[1, "cost"] = -2
    problem = swarmkit.Problem(None, variables={"kind": {"choices": list(truth)}}, objectives=["cost"], noisy=True)
    result = swarmkit.Optimizer(problem, known=known).result()
    assert len(result.F) == 1 and result.best()["kind"] == "a"
    assert result.best()["cost"] == pytest.approx(known.cost[::3].mean(), abs=0.03)
    assert result.best()["cost_se"] == pytest.approx(0.5 / 30**0.5, rel=0.3)


def test_exact_outputs_and_penalties_stay_as_measured():
    rng, smooth = np.random.default_rng(0), smoothing.Smoother()
    U, rows = rng.random((60, 2)), np.arange(60)
    values, errors = smooth(U, rows, U.sum(axis=1))
    assert (values == U.sum(axis=1)).all() and not errors.any()
    values, _ = smooth(U, rows, np.where(rows < 35, 1e308, rng.normal(U[:, 0], 0.05)))
    assert (values[:35] == 1e308).all() and np.abs(values - U[:, 0])[35:].mean() < 0.025


def test_a_margin_that_no_design_clears_is_reported():
    rng = np.random.default_rng(0)
    problem = swarmkit.Problem(
        lambda x: (x[0], -x[0]), [0], [1], equalities=lambda x: rng.normal(x[0] - 0.5, 0.2), tolerance=0.02, noisy=True
    )
    with pytest.warns(swarmkit.SwarmkitWarning, match="No design meets every constraint by 1.5 standard errors"):
        result = swarmkit.minimize(problem, "nmpso", evaluations=100)
    assert result.status == "completed" and result.to_dataframe().h1.abs().max() <= 0.02


def test_noise_needs_a_history():
    with pytest.raises(swarmkit.InputError, match="history=false"):
        swarmkit.Optimizer(line(), overrides=["history=false"])


def test_a_noisy_conditional_run_comes_back_from_its_folder():
    write(
        "model.py",
        "import random\ndef f(x):\n    noise = random.Random(x['a']).gauss(0, 0.1)\n"
        "    return {'f1': x['a'] + noise, 'f2': x.get('c', 1) - x['a'] - noise, 'extras': {'note': '12'}}\n",
    )
    write(
        "p.yaml",
        "function: model.py:f\nnamed: true\nnoisy: true\nvariables:\n  a: [0, 1]\n  k: {choices: [p, q, r]}\n"
        "  c: {range: [0.01, 1], scale: log, when: {k: q}}\n  d: {choices: [u, null], when: {k: r}}\n",
    )
    in_process("problem=p.yaml", "algorithm=nmpso", "evaluations=60", "tracking=none", "plots=false", "out=run")
    (folder := RunFolder.named_by(write("run/note", ""))).checkpoint.unlink()
    result = swarmkit.load("run")
    table = result.to_dataframe()
    assert set(table.note) == {"12"} and table.f1_se.between(0.005, 0.08).all()
    assert (table.f1 - table.a).abs().mean() < 0.05 and result.importance().f1.idxmax() == "a"
    assert result._view.roles.log_scaled == [2]  # noqa: SLF001
    assert "None" not in page_data(*read_front(folder))["columns"][3]["values"]
