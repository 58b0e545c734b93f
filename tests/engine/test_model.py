"""The search `model` in whole runs."""

import itertools

import moocore
import numpy as np
import pytest
import threadpoolctl

import swarmkit
from swarmkit.app.study.tune.space import BaseTrial, sample
from swarmkit.components.search.model import search
from swarmkit.engine.config.compose import compose
from tests.support import assert_sound, bowl, bowl_problem, drive, new_run, part, write

ON, OFF = ["search.model.use=small-budgets"], ["search.model.use=never"]
WITHOUT = ["search=[sbx-near,de-local,els,scouts]"]
pytestmark = [
    pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning", "error::RuntimeWarning"),
    pytest.mark.with_model,
]


def _run(problem, evaluations, *more, **arguments):
    return swarmkit.minimize(problem, evaluations=evaluations, overrides=[*ON, *more], **arguments)


def _own(result):
    return result.history().query("stage == 'search.model'")


def _hv(result):
    return moocore.hypervolume(result.F, ref=1.1) * (result.CV == 0).all()


def _spheres(x):
    """The front's hypervolume is 1.043."""
    return np.mean((x - 0.2) ** 2) / 0.25, np.mean((x - 0.7) ** 2) / 0.25


def test_it_does_with_60_evaluations_what_the_swarm_does_not_with_300():
    problem = swarmkit.Problem(_spheres, [-2] * 8, [2] * 8)
    assert _hv(swarmkit.minimize(problem, evaluations=60)) > 0.95 > _hv(_run(problem, 300, *OFF))


def test_it_learns_from_known_points_at_once():
    problem, X = swarmkit.Problem(_spheres, [-2] * 4, [2] * 4), np.random.default_rng(0).uniform(-2, 2, (3000, 4))
    X = X[np.abs(X - 0.45).max(axis=1) > 1.5]
    known = dict(zip([*problem.variables, "f1", "f2"], [*X.T, *problem.evaluate(X)[0].T], strict=True))
    assert _hv(_run(problem, 8, known=known)) > 0.75


def test_every_kind_of_variable():
    variables = {"t": {"range": [0, 1], "step": 0.05}, "rate": {"log": [1e-8, 1]}, "k": {"integer": [0, 40]}}
    variables |= {"alloy": {"choices": list("abcdefg")}, "flag": {"choices": [False, True]}, "fixed": [2, 2]}

    def fn(x):
        excess = (np.log10(x[1]) + 5) ** 2 / 9 + (x[2] - 13) ** 2 / 200 + "dagbfce".index(x[3]) / 3 + x[4]
        return x[0] + excess, 1 - x[0] + excess

    late = _own(_run(swarmkit.Problem(fn, variables=variables), 70)).tail(20)
    assert (late.f1 + late.f2).median() < 1.02 and late.t.nunique() > 8


def test_a_small_grid_is_exhausted():
    problem = swarmkit.Problem(lambda x: (x[0], x[1] - x[0]), variables={name: {"integer": [0, 4]} for name in "ab"})
    result = _run(problem, 100)
    assert (result.evaluations, result.stopped_by, len(result.F)) == (25, "exhausted", 5)


@pytest.mark.parametrize(
    "rule",
    [
        {"linear": "x2 + x3 >= 1"},
        {"precheck": lambda x: 1 - x[1] - x[2]},
        {"repair": lambda x: [x[0], max(x[1], 1 - x[2]), x[2]]},
        {"constraints": lambda x: [1e6 * (1 - x[1] - x[2]), 1e-6 * (x[0] - 2)]},
    ],
    ids=lambda rule: next(iter(rule)),
)
def test_it_finds_the_edge_of_a_rule(rule):
    own = _own(_run(bowl_problem(**rule), 50))
    assert len(own) >= 40 and (own.cv == 0).tail(20).mean() > 0.8
    assert (own.f2 - 1 + np.sqrt(own.f1)).tail(20).median() < 0.1


@pytest.mark.parametrize("answer", [None, {"constraints": [1.0]}], ids=["failure", "violation only"])
def test_it_keeps_out_of_a_region_that_gives_no_objectives(answer):
    result = _run(bowl_problem(lambda x: answer if x[0] < 0.4 else bowl(x)), 70)
    assert _own(result).f1.tail(40).isna().mean() < 0.3 and result.F[:, 0].min() < 0.45


@pytest.mark.parametrize(
    "fn",
    [lambda x: (1, 1), lambda x: (x[0], 7), lambda x: np.floor(2 * x[:2]), lambda x: (1e300 * x[0], -1e-300 * x[0])],
    ids=["flat", "one flat", "stairs", "extreme"],
)
def test_odd_objectives_get_new_points_all_over_the_box(fn):
    result = _run(bowl_problem(fn), 26)
    assert_sound(result, bowl_problem(fn), 26)
    assert len(_own(result)) == 16 and np.ptp(_own(result).x3) > 0.5


def test_heavy_tails():
    result = _run(swarmkit.Problem(lambda x: np.exp(_spheres(x)), [-1] * 3, [2] * 3), 70)
    assert moocore.hypervolume(np.log(result.F), ref=1.1) > 0.95


def test_points_under_way_are_not_proposed_over_again():
    optimizer = swarmkit.Optimizer(swarmkit.Problem(None, [-2] * 2, [2] * 2), evaluations=99, overrides=ON)
    for trial in optimizer.suggest(10):
        optimizer.observe(trial.id, _spheres(trial.x))
    F = [_spheres(trial.x) for trial in optimizer.suggest(24)]
    assert moocore.hypervolume(F, ref=1.1) > 1.015


def test_units_change_nothing():
    def scaled(a, b, c):
        def fn(x):
            return np.multiply(bowl(x / c), [a, b])

        return swarmkit.Problem(
            fn, [0] * 3, [c] * 3, constraints=lambda x: [a * (0.5 - x[1] / c), b * (x[2] / c - 0.2)]
        )

    plain, other = (_run(scaled(*units), 34).history().iloc[:, :3] for units in [(1, 1, 1), (2**30, 2**-20, 2**9)])
    assert plain.equals(other / 2**9)


def test_a_run_that_was_stopped_ends_on_the_same_front():
    problem = swarmkit.get_problem("c2-dtlz2", n=4)
    brief = ("search.model.opening=25", "search.model.points=20", "history=true")
    for stop in (17, 33):
        _run(problem, 70, *brief, checkpoint="saved", callback=lambda run, stop=stop: run.evaluations > stop)
    assert _run(problem, 70, *brief, checkpoint="saved").history().equals(_run(problem, 70, *brief).history())


def test_a_fit_is_bounded_and_has_one_thread(monkeypatch):
    seen, forecast = [], search.Forecast

    def watched(recipes, training, U, optimistic):
        pools = [own["num_threads"] for own in threadpoolctl.threadpool_info() if own["user_api"] == "blas"]
        seen.append((len(U), max(pools)))
        return forecast(recipes, training, U, optimistic)

    _run(bowl_problem(), 11)
    monkeypatch.setattr(search, "Forecast", watched)
    with threadpoolctl.threadpool_limits(2):
        before = threadpoolctl.threadpool_info()
        _run(bowl_problem(), 26, "search.model.points=16")
        assert seen == [(10, 1), (14, 1), (16, 1), (16, 1)] and threadpoolctl.threadpool_info() == before


@pytest.fixture
def _instant(monkeypatch):
    monkeypatch.setattr(search.Model, "_planned", lambda self, state, cube, count: cube.uniform(state.rng, count))


@pytest.mark.usefixtures("_instant")
def test_its_share_fades_with_the_budget_without_a_cliff():
    def made(budget, use="small-budgets"):
        arguments = {"evaluations": min(budget, 1500), "horizon": budget, "population": 10}
        run = new_run(swarmkit.get_problem("zdt1"), overrides=[f"search.model.use={use}"], **arguments)
        drive(run)
        return run.sections()["main/search.model"].made

    counts = [made(budget) for budget in (300, 600, 3000, 7746, 17_237, 20_000)]
    assert counts == pytest.approx([290, 450, 540, 285, 47, 0], abs=12) and counts[-1] == 0
    assert made(100_000, "always") == pytest.approx(750, abs=12)


@pytest.mark.parametrize(("n", "use"), [(30, "never"), (300, "always")])
def test_at_rest_it_changes_nothing_and_needs_no_history(n, use):
    problem = swarmkit.get_problem("zdt1", n=n)
    run = new_run(problem, overrides=[f"search.model.use={use}"], evaluations=900)
    plain = drive(new_run(problem, overrides=WITHOUT, evaluations=900))
    assert run.ledger.log is None and np.array_equal(drive(run).front.X, plain.front.X)


def test_what_stands_in_its_way_is_named():
    with pytest.raises(swarmkit.InputError, match=r"search\.model learns from .* history=false"):
        _run(bowl_problem(), 50, "history=false")
    with pytest.warns(swarmkit.SwarmkitWarning, match="Nothing uses search.model.use: it models 1 to 100"):
        _run(swarmkit.get_problem("zdt1", n=101), 50)


@pytest.mark.parametrize("n", [3, 300])
def test_as_the_only_stage_it_goes_on_without_its_models(n):
    problem = swarmkit.get_problem("zdt1", n=n)
    assert_sound(_run(problem, 99, "search=[model]", "algorithm.flight=never", "search.model.opening=12"), problem, 99)


def test_fifty_objectives():
    problem = swarmkit.get_problem("dtlz2", m=50)
    assert_sound(_run(problem, 18), problem, 18)


_GAIN, _RISK = np.linspace(0.02, 0.12, 6), np.linspace(0.05, 0.3, 6)


@pytest.mark.parametrize(
    ("equalities", "least"),
    [
        (lambda w: [w.sum() - 1], 0.8),
        (lambda w: [w.sum() - 1, 1e3 * (w[0] - w[5])], 0.6),
        (lambda w: [np.sinh(w).sum() - 1], 0.7),
    ],
    ids=["shares", "two", "curved"],
)
def test_auto_spreads_a_front_along_equalities(equalities, least):
    def fn(w):
        return {"f1": np.linalg.norm(w * _RISK) / 0.3, "f2": (0.12 - w @ _GAIN) / 0.1, "equalities": equalities(w)}

    result = swarmkit.minimize(swarmkit.Problem(fn, [0] * 6, [1] * 6), evaluations=90)
    assert _hv(result) > least and len(result.F) > 10


def test_it_proposes_any_count_inside_the_box():
    run = new_run(bowl_problem(), overrides=ON, evaluations=10)
    drive(run)
    for count in (1, 130):
        X = part("search", "model").propose(run.algorithm.state, count)
        assert len(np.unique(X, axis=0)) == count and X.min() >= 0 and X.max() <= 1


def test_tuning_leaves_it_alone_unless_asked():
    for algorithm, vary in itertools.product(("auto", "nmpso"), (["*"], ["search.model.*"])):
        sample(trial := BaseTrial(), compose([f"algorithm={algorithm}"]), vary)
        assert any("model" in key for key in trial.params) == (algorithm == "auto" and vary != ["*"])


def test_a_benchmark_keeps_its_counting_and_result_size_while_the_model_learns():
    arguments = {"evaluations": 900, "overrides": ["algorithm.capacity=12", "search.model.opening=20"]}
    run = new_run(swarmkit.get_problem("zdt1", n=2), **arguments)
    found = drive(run)
    X = run.algorithm.state.ledger.evaluations().X
    assert run.sections()["main/search.model"].made > 20 and found.front.size == 12
    assert len(X) == found.evaluations == 900 > len(np.unique(X, axis=0))


def test_without_a_history_auto_runs_without_its_model():
    off, without = (
        swarmkit.minimize(bowl_problem(), evaluations=80, overrides=["history=false", *own]) for own in ([], WITHOUT)
    )
    assert np.array_equal(off.X, without.X)


def test_a_hybrid_that_lists_its_searches_keeps_them():
    write("mine.yaml", "# @package _global_\ndefaults: [auto, override /search: [sbx-wide, els]]\n")
    stages = swarmkit.minimize(bowl_problem(), "mine.yaml", evaluations=80).history().stage
    assert {stage for stage in stages if "/" not in stage} == {"start", "flight", "search.sbx", "search.els"}
