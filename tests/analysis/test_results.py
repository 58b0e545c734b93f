import math

import moocore
import numpy as np
import pytest
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus

import swarmkit
from swarmkit.analysis import choosing
from swarmkit.analysis.indicators import Frame, Yardstick, hypervolume, igd
from swarmkit.app.run.outputs import write_outputs
from swarmkit.core.outcome import Outcome
from swarmkit.kernels.directions import lattice
from tests.support import bowl_problem, drive, new_run, on_sphere


def test_hypervolume_by_hand():
    assert hypervolume(np.array([[0.2, 0.6], [0.5, 0.1], [1.5, 0]])) == pytest.approx(0.8 * 0.4 + 0.5 * 0.5)
    assert hypervolume(np.array([[1.5, 0.0]])) == 0


@pytest.mark.parametrize(("name", "hv", "distance"), [("dtlz1", 0.84440, 0.018975), ("dtlz2", 0.56302, 0.05030)])
def test_perfect_sets_score_as_in_platemo(name, hv, distance):
    problem = swarmkit.get_problem(name)
    front = problem.front(10_000)
    values = Yardstick(Frame.of_benchmark(front), front).measure(problem.front(105))
    assert (values["hv"], values["igd"]) == pytest.approx((hv, distance), rel=2e-4)


def test_distances_match_pymoo():
    front, F = on_sphere(np.random.default_rng(0), 200, 4), on_sphere(np.random.default_rng(1), 30, 4, 0.2)
    values = Yardstick(Frame.of_benchmark(front), front).measure(F)
    assert (values["igd"], values["igd_plus"]) == pytest.approx((IGD(front)(F), IGDPlus(front)(F)))


@pytest.mark.parametrize("size", [1, 7, 8, 9, 16, 50])
def test_igd_matches_moocore_for_any_number_of_points(size):
    front, F = np.random.default_rng(size).random((33, 5)), np.random.default_rng(0).random((size, 5))
    assert igd(F, front) == pytest.approx(moocore.igd(F, ref=front), rel=1e-12)


def test_the_approximation_matches_sampling_and_is_recorded():
    F, rng = lattice(8, 2), np.random.default_rng(0)
    yardstick, samples = Yardstick(Frame.of_benchmark(F), F), 1.1 * rng.random((100_000, 1, 8))
    assert yardstick.measure(F)["hv"] == pytest.approx((samples >= F).all(axis=2).any(axis=1).mean(), abs=0.004)
    assert "samples" in yardstick.convention(F)["hv_method"] and yardstick.convention(F[:5])["hv_method"] == "exact"


@pytest.mark.parametrize("m", [8, 10, 15, 32])
@pytest.mark.parametrize("quick", [False, True])
def test_no_hypervolume_exceeds_that_of_the_whole_front(m, quick):
    most = 1 - 1.1**-m / math.factorial(m)
    assert 0.85 < hypervolume(lattice(m, 2) / 1.1, quick) <= most
    assert 0.9 * 0.9**m < hypervolume(0.1 + 1e-3 * lattice(m, 2), quick) <= 0.9**m + 1e-15


@pytest.mark.parametrize(("size", "power", "tolerance"), [(150, 0.3, 0.002), (150, 1, 0.003), (30, 5, 0.01)])
def test_sampling_matches_the_exact_volume_be_it_large_or_tiny(size, power, tolerance):
    S = 1 - np.random.default_rng(0).random((size, 7)) ** power
    assert hypervolume(S) == pytest.approx(moocore.hypervolume(S, ref=np.ones(7)), rel=tolerance)


def test_a_pooled_front_ignores_units():
    fronts = [on_sphere(np.random.default_rng(seed), 20, 2, 0.3) for seed in range(3)]
    stretched = [F * [1, 1e6] - 50 for F in fronts]
    assert Yardstick.pooled(stretched).measure(stretched[0]) == pytest.approx(
        Yardstick.pooled(fronts).measure(fronts[0])
    )


def test_choosing():
    angle = np.linspace(0, np.pi / 2, 91)
    concave = np.column_stack([np.cos(angle), 1000 * np.sin(angle)])
    assert choosing.knee(np.array([[0, 1000], [0.1, 200], [0.5, 150], [1, 0]])) == 1
    assert choosing.knee(concave) == 45 and choosing.knee(concave[:1]) == 0
    assert choosing.by_weights(concave, np.array([np.sqrt(3), 1])) == 60
    with pytest.raises(swarmkit.InputError, match="needs 2 weights"):
        swarmkit.minimize(bowl_problem(), evaluations=50).pick([1, 2, 3])


@pytest.mark.parametrize("m", [2, 3, 5])
def test_plots_show_every_point_and_keep_names_as_text(m, tmp_path):
    names = ["cost in $\\x$", *"bcde"][:m]
    problem = swarmkit.Problem(lambda x: x / x.sum(), [0.1] * m, [1] * m, objectives=names)
    result = swarmkit.minimize(problem, evaluations=60)
    axes = result.plot(tmp_path / "front.png").axes[0]
    shown = axes.lines[0].get_xdata() if m <= 3 else axes.collections[0].get_segments()
    assert len(shown) == len(result.F) and (tmp_path / "front.png").stat().st_size > 5000


@pytest.mark.parametrize("history", [False, True])
def test_infeasible_points_are_never_scored(history, tmp_path):
    run = new_run(swarmkit.get_problem("c3-dtlz4"), evaluations=2, overrides=[f"history={history}"])
    run.tell(run.ask()[0], Outcome(np.array([[0.1, 0.2, 0.3], [0.3, 0.2, 0.1]]), np.ones(2)))
    findings = run.findings(run.ended_by)
    quality = write_outputs(findings, tmp_path, "", plots=False)
    assert findings.front.size == 2 and findings.status == "infeasible" and quality["metrics"] == {"hv": 0}
    assert {value for _, value in quality["curves"]["hv"]} == {0}


@pytest.mark.parametrize("history", [False, True])
def test_earlier_fronts_hold_feasible_points_only(history):
    problem = bowl_problem(constraints=lambda x: 0.95 - x[0] if calls.append(x) or len(calls) > 150 else 1)
    calls = []
    fronts = drive(new_run(problem, "nmpso", [f"history={history}"], evaluations=900, population=10)).moments()
    assert not len(fronts[0][1]) and len(fronts[-1][1]) and all((F[:, 0] >= 0.95).all() for _, F, *_ in fronts)


def test_the_hypervolume_past_31_objectives():
    S = 0.9 * on_sphere(np.random.default_rng(0), 60, 5)
    assert hypervolume(np.hstack([S, np.full((60, 35), 0.1)])) == pytest.approx(hypervolume(S) * 0.9**35, rel=0.02)
