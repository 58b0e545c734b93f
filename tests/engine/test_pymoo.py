import urllib.request

import numpy as np
import pytest
from pymoo.algorithms.moo.ctaea import CTAEA
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions
from pymoo.util.remote import Remote

import swarmkit
from swarmkit.app.run.job import Job
from swarmkit.engine.config.compose import Composer, compose
from swarmkit.engine.config.sweeping import expand
from swarmkit.problems.from_config import problem_from_config
from tests.support import bowl_problem, write

CROSSOVER = "algorithm.settings.crossover={_target_:pymoo.operators.crossover.sbx.SBX,eta:3}"
DIRECTIONS = get_reference_directions("das-dennis", 2, n_partitions=11)


@pytest.fixture(autouse=True)
def _no_download(monkeypatch, tmp_path):
    tried = []
    monkeypatch.setattr(urllib.request, "urlretrieve", lambda *arguments: tried.append(arguments))
    monkeypatch.setattr(Remote.get_instance(), "folder", str(tmp_path / "fronts"))
    yield
    assert not tried


@pytest.mark.parametrize(
    ("name", "overrides", "theirs"),
    [
        ("pymoo-SMS-EMOA", ["algorithm.settings.n_offsprings=4"], lambda: SMSEMOA(12, n_offsprings=4)),
        ("pymoo-sms", ["algorithm.settings.mutation.eta=2"], lambda: SMSEMOA(12, mutation=PM(eta=2))),
        (
            "pymoo-pymoo.algorithms.moo.spea2.SPEA2",
            [CROSSOVER],
            lambda: SPEA2(12, crossover=SBX(eta=3), survival=SPEA2Survival(normalize=True)),
        ),
        ("pymoo-c-taea", [], lambda: CTAEA(DIRECTIONS)),
    ],
)
def test_any_algorithm_runs_as_in_pymoo(name, overrides, theirs):
    expected = minimize(get_problem("srn"), theirs(), ("n_eval", 96), seed=3).F
    ours = swarmkit.minimize(
        swarmkit.get_problem("pymoo-srn"), name, evaluations=96, population=12, seed=3, overrides=overrides
    )
    assert np.allclose(np.unique(ours.F, axis=0), np.unique(expected, axis=0))


@pytest.mark.parametrize("name", ["gde3", "parallel-moead", "u-nsga-iii", "mopso-cd"])
def test_the_budget_may_cut_a_batch_short(name):
    assert swarmkit.minimize(bowl_problem(), f"pymoo-{name}", evaluations=47, population=20).evaluations == 47


@pytest.mark.parametrize(
    ("name", "overrides", "message"),
    [
        ("spae2", [], "Did you mean 'pymoo-spea2'"),
        ("dnsga2", [], "evaluates points by itself"),
        ("pinsga2", [], "asks a person"),
        ("pymoo.algorithms.soo.nonconvex.ga.GA", [], "single objective"),
        ("math.sqrt", [], "no class of algorithm"),
        ("rnsga2", [], "needs a value for algorithm.settings.ref_points"),
        ("moead", ["algorithm.settings.n_neighbours=5"], "Did you mean 'n_neighbors'"),
        ("nsga2", ["algorithm.settings.mutation.etta=5"], "Did you mean 'eta'"),
        ("nsga2", ["algorithm.settings.crossover=sbx"], "does not run as it is set"),
        ("nsga2", ["algorithm.settings.pop_size=5"], "Set population"),
    ],
)
def test_an_unsuitable_algorithm_is_refused_before_any_evaluation(name, overrides, message):
    calls = []
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.minimize(bowl_problem(calls.append), f"pymoo-{name}", population=20, overrides=overrides)
    assert not calls


def test_settings_are_swept_and_leave_a_plain_run_s_params_alone():
    words = [
        "algorithm=pymoo-moead",
        "algorithm.settings.n_neighbors=5,9",
        "problem=pymoo-dascmop7",
        "problem.difficulty=2",
    ]
    jobs = [Job(config) for _, config in expand(Composer(words), words)]
    assert [job.work.params["algorithm.settings"] for job in jobs] == ['{"n_neighbors":5}', '{"n_neighbors":9}']
    assert "algorithm.settings" not in Job(compose(["algorithm=pymoo-moead"])).work.params
    with pytest.raises(swarmkit.InputError, match="does not handle constraints"):
        jobs[0].new_run()
    X = np.random.default_rng(0).random((5, 30))
    F, G = get_problem("dascmop7", 2).evaluate(X)
    ours = problem_from_config(jobs[0].work.config["problem"]).evaluate(X)
    assert np.array_equal(ours[0], F) and np.allclose(ours[1], G.clip(0).sum(axis=1))


def test_fronts_are_computed_or_read_but_never_downloaded():
    problem = swarmkit.get_problem("pymoo-convex_dtlz2", m=4)
    for points in (40, 400):
        front = problem.front(points)
        assert points / 2 < len(front) <= points and np.allclose(np.sqrt(front[:, :3]).sum(axis=1) + front[:, 3], 1)
    assert np.allclose(swarmkit.get_problem("pymoo-mw2").front(50).sum(axis=1), [1] * 50)
    assert np.array_equal(swarmkit.get_problem("pymoo-wfg4", m=3, n=24).front(), swarmkit.get_problem("wfg4").front())
    assert swarmkit.get_problem("pymoo-ctp1").front() is None and swarmkit.get_problem("pymoo-zcat1").front() is None
    write("fronts/pymoo/pf/CTP/ctp1.pf", "0 1\n1 0\n")
    assert swarmkit.get_problem("pymoo-ctp1").front().tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("mw15", {}, "Did you mean 'pymoo-mw"),
        ("acley", {}, "Unknown problem of pymoo"),
        ("dascmop1", {}, "needs a value for problem.difficulty"),
        ("dascmop1", {"difficulty": 17}, "Difficulty must be"),
        ("dascmop1", {"difficulty": 1, "n": 5}, "has n=30"),
        ("mw1", {"m": 3}, "has m=2"),
        ("mw1", {"dificulty": 3}, "Unknown parameter"),
    ],
)
def test_an_impossible_problem_is_refused(name, settings, message):
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.get_problem(f"pymoo-{name}", **settings)
