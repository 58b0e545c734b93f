"""Constraint handling, starts, schedules, the choice of equations, and estimators that read variables."""

import numpy as np
import pytest

import swarmkit
from tests.support import assert_sound, bowl_problem, drive, make_state, new_run, part, solutions, write

pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
C3, ZDT1 = swarmkit.get_problem("c3-dtlz4"), swarmkit.get_problem("zdt1", n=4)


def test_the_defaults_by_name_give_the_same_front():
    plain = swarmkit.minimize(C3, "nmpso", evaluations=600)
    named = swarmkit.minimize(C3, "nmpso", evaluations=600, overrides=["constraints=first", "start=uniform"])
    assert np.array_equal(plain.X, named.X)


def test_epsilon_by_hand():
    state, epsilon, found = make_state(population=10), part("constraints", "epsilon"), []
    for state.evaluations, CV in ((10, [0, 8]), (15, [1, 1]), (20, [0, 1]), (30, [0, 1]), (400, [0, 0]), (800, [5, 5])):
        found.append(epsilon.tolerance(state, np.array(CV)))
    assert found == pytest.approx([8, 8, 7.6, 7.22, 8 * 0.5**2, 0])


def test_stored_points_are_judged_by_the_present_tolerance():
    def check():
        state, true = run.algorithm.state, C3.evaluate(run.algorithm.state.archive.X)[1]
        tolerance = run.algorithm.roles[0].algorithm.tolerance
        relaxed.append(np.count_nonzero((true > 0) & (state.archive.CV == 0)))
        assert np.array_equal(state.archive.CV, np.where(true > tolerance, true, 0))

    run, relaxed = new_run(C3, "nsga2", ["constraints=epsilon"], evaluations=1500, population=10), []
    drive(run, check)
    assert max(relaxed) > 0 == relaxed[-1]


def test_a_host_that_ignores_the_constraints_still_returns_its_best_feasible_points():
    run = new_run(C3, "nsga2", ["constraints=ignore"], evaluations=3000, population=20)
    front = drive(run).front
    assert (C3.evaluate(run.algorithm.state.archive.X)[1] > 0).mean() > 0.8 and front.size > 3
    assert not C3.evaluate(front.X)[1].any()


@pytest.mark.parametrize("in_place", [False, True])
def test_an_archive_cannot_hide_a_violation(in_place):
    @swarmkit.register("archive", "forgiving")
    class Forgiving:
        def update(self, state, batch):
            if in_place:
                batch.CV[:] = 0
            both = state.archive.joined(batch)
            return both.take(both.F.sum(axis=1).argsort()[:10])._replace(CV=np.zeros(10))

    result = swarmkit.minimize(C3, "nmpso", evaluations=900, population=10, overrides=["archive=forgiving"])
    assert_sound(result, C3, 900)
    assert result.status == "infeasible"


def _first(start, population=16):
    return swarmkit.Optimizer(bowl_problem(), "nsga2", population=population, overrides=[f"start={start}"])


@pytest.mark.parametrize("start", ["latin", "sobol"])
def test_each_sixteenth_of_a_range_gets_one_point(start):
    X = _first(start).ask()
    assert (np.sort((16 * X).astype(int), axis=0).T == np.arange(16)).all() and len(_first(start, 11).ask()) == 11
    assert start == "latin" or len({tuple(cell) for cell in (4 * X[:, :2]).astype(int)}) == 16


def test_opposition_keeps_the_better_half():
    run = new_run(bowl_problem(lambda x: (x[0], x[0])), "smpso", ["start=opposition"], evaluations=20, population=10)
    X = drive(run).history.log.points.read(0, 20)
    assert np.allclose(X[:10] + X[10:], 1) and run.algorithm.state.swarm.X[:, 0].max() < 0.5


def test_a_user_s_setting_follows_its_schedule_across_a_resume():
    seen = []

    @swarmkit.register("mutation", "noting")
    class Noting:
        size: float = 1.0

        def perturb(self, state, X):
            seen.append(self.size)

    arguments = {"evaluations": 50, "population": 10, "overrides": ["mutation=noting", "mutation.size={from:2,to:7}"]}
    swarmkit.minimize(ZDT1, "smpso", checkpoint="saved", callback=lambda run: run.evaluations == 30, **arguments)
    swarmkit.minimize(ZDT1, "smpso", checkpoint="saved", **arguments)
    assert seen == pytest.approx([3, 4, 5, 6])


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("velocity.w={from:0.9,to:4}", "velocity.w must be a finite number from 0 to 1"),
        ("velocity.w={from:0.9}", "or a schedule such as"),
        ("leader.entrants={from:2,to:4}", "not real-valued"),
        ("search.genetic.mates_from=helper", "mates_from: 'helper'"),
    ],
)
def test_bad_settings_are_refused(override, message):
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.Optimizer(ZDT1, "smpso", overrides=["velocity=classic", "search=[genetic]", override])


def test_choice_draws_an_equation_for_each_particle_and_keeps_their_state():
    @swarmkit.register("velocity", "constant")
    class Constant:
        step: float = 0.0

        def update(self, state, movers, X, V, guides):
            self.moved = getattr(self, "moved", 0) + len(movers)
            return swarmkit.Move(np.full(X.shape, self.step), 0 * X)

    of = "[{name: constant, step: 7}, {name: constant, step: {from: 9, to: 9}}, nmpso-damped]"
    file = write("mine.yaml", f"# @package _global_\ndefaults: [smpso]\nvelocity: {{name: choice, of: {of}}}\n")
    run = new_run(ZDT1, file, evaluations=1800, population=900)
    drive(run)
    speeds = run.algorithm.state.velocity[:, 0]
    assert [np.count_nonzero(speeds == step) for step in (7, 9)] == pytest.approx([300, 300], abs=45)
    assert run.checkpoint()[1].decoded()["main/velocity.of.0"] == {"moved": np.count_nonzero(speeds == 7)}


@pytest.mark.parametrize("archive", ["steady", "batch", "fronts"])
def test_an_estimator_can_read_the_variables(archive):
    @swarmkit.register("fitness", "by-variables")
    class ByVariables:
        def score(self, F, rng, X):
            calls.append(len(X) < 2 or np.corrcoef(F[:, 0], X[:, 0])[0, 1])
            return X[:, 1]

    problem, calls = swarmkit.Problem(lambda x: (x[0], -x[0]), [2, 0], [4, 9]), []
    overrides = ["fitness=by-variables", f"archive={archive}", "history=false", "search=[]", "leader=tournament"]
    result = swarmkit.minimize(problem, "smpso", evaluations=300, population=10, overrides=overrides)
    assert np.nanmin(calls) == pytest.approx(1) and result.X[:, 1].min() > 7


@pytest.mark.parametrize("leader", swarmkit.components()["leader"])
def test_personal_bests_are_returned_only_where_the_leader_keeps_them(leader):
    try:
        drive(run := new_run(ZDT1, "moead-de", [f"leader={leader}"], evaluations=200, population=20))
    except swarmkit.InputError as refusal:
        assert f"which leader={leader} never updates" in str(refusal)
    else:
        assert run.algorithm.members().serial.max() >= 20


@pytest.mark.parametrize("kept", [lambda batch: np.arange(3), lambda batch: batch.take(batch.CV < 0)])
def test_an_archive_that_returns_no_points_is_named(kept):
    swarmkit.register("archive", "broken")(type("Broken", (), {"update": lambda self, state, batch: kept(batch)}))
    with pytest.raises(swarmkit.InputError, match=r"Broken\.update must return"):
        swarmkit.minimize(swarmkit.get_problem("zdt1"), "nsga2", evaluations=300, overrides=["archive=broken"])


def test_a_set_takes_the_points_that_a_mask_marks():
    points = solutions(np.eye(3), CV=[0, 1, 0])
    assert points.take(points.CV == 0).serial.tolist() == [0, 2]


def test_a_problem_of_pymoo_s_is_suggested_by_its_full_name():
    with pytest.raises(swarmkit.InputError, match="write pymoo-dascmop3"):
        swarmkit.get_problem("DAS-CMOP3")
