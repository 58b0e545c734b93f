import argparse
import csv
from pathlib import Path

import numpy as np
import pytest

import swarmkit
from swarmkit.app.study.reproduce import command, page
from swarmkit.app.study.reproduce.measures import measure
from swarmkit.app.study.reproduce.protocol import PAPERS, load_protocol
from swarmkit.app.study.reproduce.samples import config_of
from swarmkit.app.study.reproduce.verdicts import Share, rankings, tally
from swarmkit.engine.config.compose import compose
from swarmkit.engine.config.schema import essential
from tests.support import in_process, on_sphere, write


@pytest.fixture
def reproduce(capsys):
    def run(*words):
        command.add_arguments(parser := argparse.ArgumentParser())
        command.run(parser.parse_intermixed_args([*words, "--jobs", "1"]))
        with Path("reproduction/cells.csv").open(encoding="utf-8") as file:
            return capsys.readouterr().out, list(csv.DictReader(file))

    return run


def test_every_published_cell_has_a_valid_protocol():
    assert [len(load_protocol(paper, {}).cells) for paper in PAPERS] == [60, 18, 108, 176, 70]
    protocols = [load_protocol(paper, {}, columns=["all"]) for paper in PAPERS]
    assert [len(protocol.cells) for protocol in protocols] == [570, 126, 232, 501, 490]
    for protocol in protocols:
        own = {cell.instance: cell for cell in protocol.cells if cell.own}
        for cell in protocol.cells:
            assert len(cell.measure()) > 1 and _task(cell) == _task(own[cell.instance])
        for cell in own.values():
            sizes = {key[8:]: value for key, value in cell.settings.items() if key.startswith("problem.")}
            assert swarmkit.get_problem(cell.problem, m=cell.m, **sizes).m == cell.m


def _task(cell):
    return {key: value for key, value in cell.overrides().items() if key.startswith(("problem", "evaluations"))}


def test_a_cell_s_config_is_what_its_overrides_compose():
    (cell,) = load_protocol("agmopso", {"problem": "wfg1", "table": "II"}, {"problem.n": "12"}).cells
    whole = compose([f"{key}={value}" for key, value in cell.overrides().items()])
    assert essential(config_of(cell)) == essential(whole) and whole["problem"]["n"] == 12


def test_the_rules_for_holding_and_agreeing():
    (hv,), (igd,) = (
        load_protocol(p, {"problem": n, "m": m}).cells for p, n, m in (("nmpso", "wfg4", 10), ("cmpso", "zdt1", 2))
    )
    assert [hv.holds(mean) for mean in (0.9, 0.8498, 0.8496)] == [True, True, False]
    assert [hv.agrees(mean) for mean in (0.8722, 0.8720, 0.8498, 0.8496)] == [False, True, True, False]
    assert [igd.holds(mean) for mean in (0.001, 0.00454, 0.00455)] == [True, True, False]
    assert [igd.agrees(mean) for mean in (0.00371, 0.00372, 0.00455)] == [False, True, False]


@pytest.mark.parametrize(
    ("paper", "problem", "m"),
    [
        ("agmopso", "zdt1", 2),
        ("agmopso", "zdt3", 2),
        ("agmopso", "dtlz2", 3),
        ("agmopso", "dtlz2", 10),
        ("hmopso-ara", "dtlz6", 3),
    ],
)
def test_a_perfect_set_scores_what_the_paper_prints(paper, problem, m):
    (cell,) = load_protocol(paper, {"problem": problem, "m": m, "indicator": "hv"}).cells
    perfect = swarmkit.get_problem(problem, m=m).front(105)
    assert measure(perfect, {"name": problem, "m": m}, cell.measure()) == pytest.approx(cell.value, rel=1e-3)


def test_a_hypervolume_is_set_apart_only_if_the_true_front_scores_less():
    apart = [cell for cell in load_protocol("agmopso", {"indicator": "hv"}).cells if cell.apart]
    assert len(apart) == 1
    for cell in apart:
        front = swarmkit.get_problem(cell.problem, m=cell.m).front(500)
        assert measure(front, {"name": cell.problem, "m": cell.m}, cell.measure()) < 0.8 * cell.value


def test_the_inferred_reference_point_is_22_and_is_said_to_be_inferred():
    (cell,) = load_protocol("agmopso", {"problem": "dtlz5", "m": 10}).cells
    assert measure(np.full((1, 10), 11.0), {"name": "dtlz5", "m": 10}, cell.measure()) == pytest.approx(0.5**10)
    assert "inferred" in cell.unfit and any("inferred" in change for change in cell.changes)


def test_a_normalized_hypervolume_never_exceeds_one():
    rng, how = np.random.default_rng(0), {"indicator": "hv", "point": 1}
    volumes = [measure(1e-15 * on_sphere(rng, 200, 5), {"name": "dtlz2", "m": 5}, how) for _ in range(10)]
    assert 1 - 1e-9 < min(volumes) <= max(volumes) <= 1


def test_a_larger_result_is_thinned_to_the_paper_s_archive():
    (cell,) = load_protocol("cmpso", {"problem": "uf7"}, columns=["nsga-ii"]).cells
    line = np.linspace([0, 1], [1, 0], 300)
    # Even points a distance d apart score d / 4.
    assert measure(line, {"name": "uf7"}, cell.measure()) == pytest.approx(np.sqrt(2) / 99 / 4, rel=0.15)


def test_shares_rankings_and_tallies_by_hand():
    protocol = load_protocol("nmpso", {"problem": "dtlz[123]", "m": 4}, columns=["own", "smpso", "dmopso", "nmpso-ii"])
    gifts = {("smpso", "dtlz1"): 0.1, ("smpso", "dtlz2"): 0.1, ("nmpso", "dtlz3"): -0.1, ("nmpso-ii", "dtlz1"): -0.5}
    printed = {(cell.column, cell.problem): cell.value for cell in protocol.cells}

    def samples(cell):
        key = cell.column, cell.problem
        return {seed: printed[key] + gifts.get(key, 0) + 1e-6 * seed for seed in range(5)}

    assert Share.of(protocol.cells, samples) == (12, 10, 8)
    rivals, ablations = rankings(protocol.cells, {"nmpso-ii"}, samples)
    assert [cell.column for cell in rivals.rows[0]] == ["nmpso", "smpso", "dmopso"]
    assert np.allclose(rivals.mean_ranks(), np.array([[3, 8, 7], [4, 6, 8]]) / 3)
    assert rivals.swapped() == [(1, 2)] and rivals.against_first(1) == (3, 2, 2) and not ablations.swapped()
    assert tally(protocol.ablations[0], samples) == [2, 0, 1, 0]
    assert tally(protocol.ablations[0], lambda cell: dict(list(samples(cell).items())[:3])) == [0, 0, 0, 3]
    text = page.markdown(protocol, samples)
    assert "**does not hold** for smpso and dmopso" in text and "2 of 3 cells hold" in text and "nmpso-draft" in text


@pytest.mark.parametrize(
    ("where", "columns", "expected"),
    [
        ({"table": "IV"}, ["own", "rivals"], {"nmpso", "spea2-sde", "moea-dd", "nsga-iii", "sra"}),
        ({"table": "II"}, ["own", "ablations"], {"nmpso", "nmpso-i", "nmpso-ii", "nmpso-iii"}),
        ({}, ["?mopso"], {"dmopso", "mmopso"}),
    ],
)
def test_choosing_columns(where, columns, expected):
    assert {cell.column for cell in load_protocol("nmpso", where, columns=columns).cells} == expected


def test_reproduce_resumes_and_reads_reference_fronts():
    words = ["reproduce", "agmopso", "--problems", "zdtt2, zdt1", "--tables", "II", "--seeds", "2", "--jobs", "1"]
    first = in_process(*words)
    assert "0.003701" in first and "1 of 1 cells hold" in first and "--fronts" in first
    assert "'zdtt2' in --problems matches none" in first
    write("fronts/ZDT1.pf", "0 0\r\n\r\n0.1\t0.1\r\n", "utf-8-sig")
    assert "0 of 1 cells hold" in in_process(*words, "--fronts", "fronts")
    assert len(list(Path("reproduction/runs").iterdir())) == 2


def test_stored_runs_are_reported_without_starting_others(reproduce):
    words = ["cmpso", "--problems", "zdt1", "--first-seed", "7"]
    with pytest.raises(swarmkit.InputError, match="holds no run"):
        reproduce(*words, "--stored")
    text, before = reproduce(*words, "--columns", "own,nsga-ii", "--seeds", "2")
    assert "ranking **holds**" in text and "archive of 100" in text and before[1]["note"].startswith("unfit")
    with pytest.warns(swarmkit.SwarmkitWarning, match="no stored run"):
        _, after = reproduce(*words, "--columns", "all", "--stored")
    assert after == before and [row["seeds"] for row in after] == ["7 to 8"] * 2
    assert len(list(Path("reproduction/runs").iterdir())) == 4


def test_the_presets_run_on_request_or_if_the_overrides_need_them(reproduce):
    words = ["nmpso", "evaluations=400", "--problems", "dtlz2", "--objectives", "4", "--seeds", "1"]
    assert "algorithm=nmpso-draft " in reproduce(*words)[1][0]["overrides"]
    text, (row,) = reproduce(*words, "--presets")
    assert "algorithm=nmpso " in row["overrides"] and "draft" not in text
    with pytest.warns(swarmkit.SwarmkitWarning, match="do not suit the reading"):
        assert "algorithm=nmpso " in reproduce(*words, "fitness.slope=0.8")[1][0]["overrides"]
    with pytest.raises(swarmkit.InputError, match="smpso"):
        reproduce(*words, "--columns", "smpos")
