import itertools
import shutil
from pathlib import Path

import numpy as np
import pytest

import swarmkit
from scripts.random_hybrids import try_hybrid
from swarmkit.engine.config.compose import Composer, compose
from swarmkit.engine.config.sweeping import expand
from tests.support import assert_sound, bowl, bowl_problem, counted, drive, new_run, write

pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
COLLECTOR = "defaults: [nsga2, {override /search: []}]"


def hybrid(partners, host="defaults: [nsga2]", name="mine.yaml"):
    return write(name, f"# @package _global_\n{host}\npartners: {{{partners}}}\n")


def _stages(file, evaluations=400, overrides=()):
    arguments = {"evaluations": evaluations, "population": 10, "overrides": ["repeats=true", *overrides]}
    return swarmkit.minimize(bowl_problem(), file, **arguments).history()["stage"]


def _members(run):
    return {role.name: role.algorithm for role in run.algorithm.roles}


def test_members_take_turns_of_one_generation_the_host_first():
    stages = _stages(hybrid("swarm: {algorithm: nmpso}, other: {algorithm: smpso}"), 120)
    turn = ["search.genetic", "swarm/flight", "swarm/search.sbx", "other/flight"]
    assert [stage for stage, _ in itertools.groupby(stages)][:9] == ["start", *turn, *turn]
    assert (stages == "start").sum() == 30


@pytest.mark.parametrize("share", [0.1, 0.75])
def test_a_partner_gets_its_share(share):
    stages = _stages(hybrid(f"helper: {{algorithm: smpso, share: {share}}}"), 1020)
    assert (stages == "helper/flight").sum() == pytest.approx(1000 * share, abs=10)


@pytest.mark.parametrize(("takes", "expected"), [("null", {0, 1, 2}), ("[]", {1}), ("[main]", {0, 1}), ("[b]", {1, 2})])
def test_whose_offspring_a_partner_takes_in(takes, expected):
    @swarmkit.register("archive", "everything")
    class Everything:
        def update(self, state, batch):
            return state.archive.joined(batch)

    file = hybrid(f"a: {{algorithm: smpso, archive: everything, takes_from: {takes}}}, b: {{algorithm: smpso}}")
    drive(run := new_run(bowl_problem(), file, ["repeats=true"], evaluations=120, population=10))
    stages = run.ledger.log.evaluations(_members(run)["a"].state.archive.serial).stage
    assert set(stages) - {-1} == expected


def test_a_late_partner_inherits_at_rest_and_its_schedules_span_its_window():
    seen = []

    @swarmkit.register("velocity", "watching")
    class Watching:
        pull: float = 1.0

        def update(self, state, movers, X, V, guides):
            theirs = state.partners["early"]
            same = np.array_equal(X, theirs.swarm.X) and np.array_equal(guides.personal, theirs.personal_best.X)
            seen.append((state.evaluations, self.pull, same, V.any()))
            return 0.1 * (guides.best - X) + 0.01

    late = "late: {algorithm: smpso, after: 0.5, velocity: {name: watching, pull: {from: 1, to: 0}}}"
    stages = _stages(hybrid(f"early: {{algorithm: smpso, until: 0.5}}, {late}", COLLECTOR), 100)
    assert stages.tolist() == ["start"] * 10 + ["early/flight"] * 40 + ["late/flight"] * 50
    assert seen[0] == (50, 1, True, False) and [pull for _, pull, *_ in seen] == pytest.approx([1, 0.8, 0.6, 0.4, 0.2])


def test_a_late_partner_s_start_fills_the_places_that_the_host_s_archive_leaves():
    stages = _stages(hybrid("late: {algorithm: smpso, after: 0.5, population: 25}"), 200)
    assert stages[100:115].tolist() == ["start"] * 15 and (stages == "late/flight").sum() >= 25


def test_each_copy_sees_one_objective_in_the_user_s_direction():
    problem = swarmkit.Problem(lambda x: (x[0], x[0] + x[1]), [0, 0], [1, 1], maximize=[1])
    drive(
        run := new_run(
            problem, hybrid("team: {algorithm: nsga2, objective: each, takes_from: []}"), evaluations=900, population=10
        )
    )
    first, second = (_members(run)[name].state.archive for name in ("team1", "team2"))
    assert first.F.shape == (10, 1) and first.X[:, 0].max() < 0.05 and second.X.min() > 0.9


def test_a_nested_partner_s_windows_and_names_are_its_own():
    hybrid("a: {algorithm: smpso, until: 0.5}, b: {algorithm: smpso, after: 0.5}", COLLECTOR, "inner.yaml")
    stages = _stages(hybrid("a: {algorithm: inner.yaml, after: 0.2, until: 0.6}"), 1000)
    for name, first, last in (("a/a/flight", 200, 400), ("a/b/flight", 400, 600)):
        assert stages.index[stages == name][[0, -1]].tolist() == pytest.approx([first, last], abs=20)


@pytest.mark.parametrize("search", ["genetic", "de"])
def test_mates_come_from_the_named_member(search):
    @swarmkit.register("start", "corner")
    class Corner:
        at: float = 0.0

        def points(self, state, count):
            return self.at + 1e-3 * state.rng.random((count, state.n))

    def farthest(*more):
        helper = f"a: {{algorithm: nsga2, takes_from: [], start: corner, overrides: ['search=[{search}]']}}"
        file = hybrid(helper, "defaults: [nsga2, {override /start: latin}]")
        overrides = [f"partners.a.search.{search}.mutated=0", *more]
        history = swarmkit.minimize(bowl_problem(), file, evaluations=40, population=10, overrides=overrides).history()
        return history[history["stage"] == f"a/search.{search}"][["x1", "x2", "x3"]].max(axis=None)

    assert farthest() < 0.01 < 0.1 < farthest(f"partners.a.search.{search}.mates_from=main")


def test_a_partner_s_state_can_be_read_but_not_changed():
    run = new_run(bowl_problem(), hybrid("a: {algorithm: smpso}"), evaluations=60, population=10)
    drive(run)
    theirs = run.algorithm.state.partners["a"]
    theirs.archive.F[:] = -1
    assert theirs.archive.F.min() >= 0 and np.array_equal(theirs.archive.X, _members(run)["a"].state.archive.X)
    with pytest.raises(AttributeError):
        theirs.archive = None
    with pytest.raises(swarmkit.InputError, match="Unknown partner 'b'"):
        run.algorithm.state.partners["b"]


@pytest.mark.parametrize(("credit", "low", "high"), [(0, 0, 0.1), (5, 0.5, 1)])
def test_the_host_s_allocation_serves_a_partner_by_what_its_points_gain(credit, low, high):
    @swarmkit.register("search", "far")
    class Far:
        reads_archive_only = True

        def propose(self, state, count):
            return 0.99 + 0.01 * state.rng.random((count, state.n))

    @swarmkit.register("archive", "latest")
    class Latest:
        def update(self, state, batch):
            return batch.take(np.argsort(-batch.X[:, 2])[:5])

        def gains(self, state, before):
            return state.archive.X[:, 2] > 0.99

    host = "defaults: [nsga2, {override /allocation: success}]\nalgorithm: {archive_update: generation}"
    far = f"a: {{algorithm: nsga2, share: allocation, credit: {credit}, archive: latest, search: [far], start: shared}}"
    optimizer = swarmkit.Optimizer(
        bowl_problem(), hybrid(far, host), evaluations=600, population=20, overrides=["repeats=true"]
    )
    while not optimizer.done:
        X = optimizer.ask()
        assert len(X) == 20
        optimizer.tell([bowl(x) for x in X])
    assert low < (optimizer.result().history()["stage"][200:] == "a/search.far").mean() < high


def test_a_partner_whose_first_points_all_fail_starts_from_the_host():
    fn, calls = counted(lambda x: None if 10 < len(calls) <= 20 else bowl(x))
    file = hybrid("a: {algorithm: smpso, takes_from: []}")
    assert "a/flight" in set(
        swarmkit.minimize(bowl_problem(fn), file, evaluations=80, population=10).history()["stage"]
    )


@pytest.mark.parametrize(
    ("preset", "call"),
    [("ccmo", 70), ("pps", 70), ("pps", 190), ("mpmo-de", 190), ("c-taea", 70), ("auto", 190)],
)
def test_a_hybrid_resumes_after_a_kill_to_the_same_front(preset, call):
    def fn(x):
        if len(calls) == call:
            shutil.copytree("live", "killed")
        return bowl(x)

    fn, calls = counted(fn)
    problem = bowl_problem(fn, constraints=lambda x: 0.5 - x[0] - x[1])
    arguments = {"evaluations": 300, "population": 12, "overrides": [f"checkpoint_every={call % 70}"]}
    whole = swarmkit.minimize(problem, preset, checkpoint="live/run.npz", **arguments)
    assert (
        swarmkit.minimize(problem, preset, checkpoint="killed/run.npz", **arguments).history().equals(whole.history())
    )


@pytest.mark.parametrize("preset", ["ccmo", "pps", "mpmo-de", "c-taea", "auto"])
def test_a_hybrid_takes_results_in_any_order(preset):
    problem, rng = swarmkit.get_problem("c2-dtlz2"), np.random.default_rng(0)
    optimizer = swarmkit.Optimizer(problem, preset, evaluations=400, population=8)
    while not optimizer.done:
        optimizer.suggest(int(rng.integers(60)))
        for trial in rng.permutation(np.array(optimizer.pending(), object))[: rng.integers(50)]:
            (F,), (CV,) = problem.evaluate(trial[1])
            optimizer.observe(trial[0], dict(zip(problem.objectives, F, strict=True)) | {"constraints": [CV]})
    assert_sound(optimizer.result(), problem, 400)


def test_auto_runs_with_an_allocation_that_sets_no_quotas():
    with pytest.warns(swarmkit.SwarmkitWarning, match="this partner takes turns"):
        result = swarmkit.minimize(bowl_problem(bowl), evaluations=300, overrides=["allocation=uniform"])
    assert {"flight", "reserve/search.de"} <= set(result.history().stage)


def test_a_partner_is_left_out_where_there_are_too_few_objectives():
    def stages(m):
        overrides = ["history=true", "partners.reserve.min_objectives=3"]
        result = swarmkit.minimize(swarmkit.get_problem("dtlz2", m=m), evaluations=100, overrides=overrides)
        return set(result.history().stage)

    assert "reserve/search.de" in stages(3) - stages(2)


def test_a_partner_that_only_collects_costs_nothing_and_keeps_its_own_view():
    file = hybrid(
        "a: {algorithm: nsga2, search: [], constraints: ignore}, b: {algorithm: nsga2, search: [], after: 0.5}"
    )
    problem = bowl_problem(constraints=lambda x: 0.9 - x[1])
    arguments = {"evaluations": 300, "population": 10}
    run, alone = new_run(problem, file, **arguments), new_run(problem, "nsga2", **arguments)
    assert np.array_equal(drive(run).front.X, drive(alone).front.X)
    least = {name: member.members().X[:, 1].min() for name, member in _members(run).items()}
    assert least["a"] < 0.9 <= min(least["main"], least["b"])


def test_a_phase_that_has_ended_stays_ended_under_a_larger_budget():
    for budget in (100, 400):
        result = swarmkit.minimize(bowl_problem(), "pps", evaluations=budget, population=10, checkpoint="saved")
    assert set(result.history()["stage"][60:]) == {"pull/flight"}


def test_overrides_reach_a_partner_and_only_sizes_are_inherited():
    file = hybrid("a: {algorithm: nmpso, overrides: [velocity.w_max=0.4, velocity.w_min=0.2]}, b: {algorithm: smpso}")
    words = ["partners.a.velocity.w_max=0.3", "partners.b=null", "fitness=sde", "population=14", "normalize=true"]
    partners = compose([f"algorithm={file}", *words])["partners"]
    assert list(partners) == ["a"] and partners["a"]["fitness"]["name"] == "bfe"
    assert (partners["a"]["velocity"]["w_min"], partners["a"]["velocity"]["w_max"]) == (0.2, 0.3)
    state = _members(new_run(swarmkit.get_problem("zdt1"), file, words))["a"].state
    assert (state.population, state.normalize) == (14, True)


def test_a_partner_s_setting_can_be_swept_beside_a_rival_without_partners():
    words = ["algorithm=ccmo,nsga2", "partners.helper.until=0.2,0.4"]
    found = [config.get("partners", {}).get("helper", {}).get("until") for _, config in expand(Composer(words), words)]
    assert found == [0.2, 0.4, None, None]


def test_a_built_in_hybrid_keeps_its_partners_when_a_user_takes_their_names():
    write("mine/algorithm/nsga2.yaml", "# @package _global_\ndefaults: [smpso]\n")
    swarmkit.register("constraints", "ignore")(type("Mine", (), {}))
    helper = compose(["algorithm=ccmo"], ["mine"])["partners"]["helper"]
    assert (helper["algorithm"]["flight"], helper["constraints"]["name"]) == ("never", "swarmkit.ignore")


@pytest.mark.parametrize(
    ("partners", "host", "message"),
    [
        ("a: {algorithm: smpso, share: 0.7}, b: {algorithm: smpso, share: 0.6}", None, "add up to 1.3"),
        ("a: {algorithm: smpso, until: 0.4}, b: {algorithm: smpso, after: 0.5}", COLLECTOR, "from 0.4 to 0.5"),
        ("a: {algorithm: smpso, after: 0.6, until: 0.5}", None, "would never run"),
        ("a: {algorithm: smpso, untill: 0.5}", None, "Did you mean 'until'"),
        ("a: {algorithm: smpsoo}", None, "partners.a: Unknown algorithm 'smpsoo'"),
        ("a: {algorithm: smpso, overrides: [evaluations=5]}", None, "belongs to the whole run"),
        ("a: {algorithm: smpso, velocity: {w_max: high}}", None, "partners.a.velocity.w_max must be"),
        ("a: smpso", None, "needs an algorithm"),
        ("main: {algorithm: smpso}", None, "is not 'main'"),
        ("a: {algorithm: smpso, objective: 3}", None, "from 1 to 2"),
        ("a: {algorithm: agmopso, objective: 1}", None, "needs several objectives"),
        ("a: {algorithm: smpso, takes_from: [b]}", None, "takes_from: 'b'"),
        ("a: {algorithm: nsga2, search: {genetic: {mates_from: host}}}", None, "mates_from: 'host'"),
        ("a: {algorithm: pymoo-nsga2}", None, "is no partner"),
        ("a: {algorithm: mine.yaml}", None, "itself as a partner"),
        ("a: {algorithm: nsga2, search: [], share: 0.5}", None, "cannot take a share"),
        ("a: {algorithm: nsga2, search: []}", COLLECTOR, "from 0 to 1"),
        (
            "a: {algorithm: nsga2, objective: 1}, b: {algorithm: nsga2, archive: {name: diversity, complements: a}}",
            None,
            "does not see the same objectives",
        ),
        ("a: {algorithm: smpso, credit: 0.5}", None, "rewards gains"),
        ("a: {algorithm: nsga2, velocity: {w_max: 0.5}}", None, "has chosen no velocity"),
        ("", COLLECTOR, "needs at least one search"),
    ],
)
def test_what_cannot_work_is_refused_before_any_evaluation(partners, host, message):
    fn, calls = counted()
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.minimize(bowl_problem(fn), hybrid(partners, host or "defaults: [nsga2]"), evaluations=50)
    assert not calls


def test_random_hybrids_run_soundly_or_are_refused():
    assert [try_hybrid(seed, Path()) for seed in range(1000, 1008)].count("ran") >= 3
