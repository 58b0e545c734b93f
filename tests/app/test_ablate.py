from pathlib import Path

import pytest
from scipy.stats import mannwhitneyu

import swarmkit
from swarmkit.app.study.ablate.parts import differing_parts
from swarmkit.engine.config.compose import compose
from swarmkit.engine.config.hybrid_file import write_hybrid
from swarmkit.engine.config.schema import essential
from tests.support import csv_rows, in_process, write

pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
# With few variables, so short a run reaches a hypervolume above 0.
SMALL = ("problem=zdt1", "problem.n=3", "evaluations=200", "population=10", "tracking=none", "plots=false")


def test_each_row_compares_an_exchange_with_the_algorithm_that_it_was_made_from():
    write("bare.yaml", "# @package _global_\ndefaults: [nmpso, {override /search: []}]\n")
    assert "What each part is worth" in in_process("ablate", "nmpso", "bare.yaml", *SMALL, "seed=range(3)")
    rows = {(row["part"], row["of"]): row for row in csv_rows("ablation/ablation.csv")}
    assert set(rows) == {("search", "nmpso"), ("search", "bare")}
    runs = swarmkit.load_study("multirun")
    before, after = (runs.hv[runs.algorithm == name] for name in ("nmpso", "nmpso-with-search-of-bare"))
    assert len({*before, *after}) == 6
    row = rows["search", "nmpso"]
    assert row["hypervolume"].startswith(f"{before.mean():#.4g} → {after.mean():#.4g}")
    assert float(row["p"].split()[0]) == pytest.approx(mannwhitneyu(before, after).pvalue, rel=0.05)
    arguments = {"evaluations": 200, "population": 10, "seed": 0}
    by_hand = swarmkit.minimize(swarmkit.get_problem("zdt1", n=3), "nmpso", overrides=["search=[]"], **arguments)
    folder = runs.folder[(runs.algorithm == "nmpso-with-search-of-bare") & (runs.seed == 0)].item()
    assert sorted(swarmkit.load(folder).F.tolist()) == sorted(by_hand.F.tolist())


def test_one_algorithm_is_run_without_each_of_its_parts():
    write("pair.yaml", "# @package _global_\ndefaults: [nmpso]\npartners: {a: {algorithm: nsga2, share: 0.5}}")
    assert "pair cannot run without partners.a.search.genetic" in in_process("ablate", "pair.yaml", *SMALL, "seed=0")
    parts = [row["part"] for row in csv_rows("ablation/ablation.csv")]
    assert parts == ["flight", "search.sbx", "partners.a", "partners.a.search.genetic"]
    runs = swarmkit.load_study("multirun")
    assert "pair-without-flight" in set(runs.algorithm)
    alone = swarmkit.minimize(swarmkit.get_problem("zdt1", n=3), "nmpso", evaluations=200, population=10, seed=0)
    folder = runs.folder[runs.algorithm == "pair-without-partners.a"].item()
    assert sorted(swarmkit.load(folder).F.tolist()) == sorted(alone.F.tolist())


def test_an_exchange_that_cannot_run_is_listed_with_the_reason():
    write(
        "idle.yaml", "# @package _global_\ndefaults: [nsga2, {override /search: []}]\npartners: {a: {algorithm: smpso}}"
    )
    output = in_process("ablate", "idle.yaml", "nsga2", *SMALL, "seed=1")
    assert "idle cannot run with the partners of nsga2" in output and "needs at least one search" in output
    assert [row["hypervolume"] == "refused" for row in csv_rows("ablation/ablation.csv")] == [False, True, True, False]


def test_a_flight_that_only_one_has_is_one_part_and_a_default_is_no_difference():
    parts = differing_parts(compose(["algorithm=nmpso", "constraints=first"]), compose(["algorithm=nsga2"]))
    assert set(parts) == {"archive", "fitness", "search", "flight"} and "velocity" in parts["flight"]


@pytest.mark.parametrize("words", [["algorithm=pps"], ["algorithm=c-taea"], ["algorithm=nmpso", "velocity=choice"]])
def test_a_written_hybrid_composes_to_the_config_that_it_was_written_from(words):
    config = compose(words)
    write_hybrid(Path("copy.yaml"), config, config["algorithm"]["name"], "A copy.")
    assert essential(compose(["algorithm=copy.yaml"])) == essential(config)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("nmpso nmpso", "differ in no part"),
        ("problem=zdt1", "Name one or two algorithms"),
        ("nmpso cmpso smpso", "Name one or two algorithms"),
        ("nmpso cmpsoo", "Did you mean 'cmpso'"),
        ("nmpso pymoo-nsga2", "no parts to exchange"),
        ("nmpso cmpso fitness=sde", "would change both"),
        ("nmpso cmpso population=10,20", "may be lists"),
        ("nmpso cmpso --indicator volume", "Unknown indicator"),
        ("nmpso --indicator best_minimized", "needs a problem with one objective"),
    ],
)
def test_what_cannot_be_ablated_is_refused_before_anything_is_written(words, message):
    with pytest.raises(swarmkit.InputError, match=message):
        in_process("ablate", *words.split())
    assert not Path("ablation").exists()
