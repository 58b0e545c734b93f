from pathlib import Path

import numpy as np
import pytest
from hydra import compose as hydra_compose
from hydra import initialize_config_dir

import swarmkit
from swarmkit.app.run.job import Job
from swarmkit.engine.config.compose import compose
from swarmkit.engine.config.overrides import quoted
from tests.support import write

ZDT1 = swarmkit.get_problem("zdt1")
HEAD = "# @package _global_\n"
HYBRID = HEAD + "defaults:\n  - nmpso\n  - override /fitness: sde\n"
PLUGIN = """
import swarmkit

@swarmkit.register("velocity", "mine")
class Mine:
    pull: float = 0.5

    def update(self, state, movers, X, V, guides):
        return self.pull * (guides.best - X)
"""


def _front(*algorithm, **more):
    return swarmkit.minimize(ZDT1, *algorithm, evaluations=600, **more).F


def test_a_hybrid_by_name_or_by_path():
    file = Path("my (1)/algorithm/mine.yaml")
    ways = {"utf-8": ("mine", "my (1)"), "utf-8-sig": (file, None), "utf-16": (file.resolve(), None)}
    for encoding, (algorithm, folder) in ways.items():
        write(file, HYBRID.replace("\n", "\r\n"), encoding)
        assert np.array_equal(_front(algorithm, config_dir=folder), _front("nmpso-i"))
    assert compose(["algorithm=mine"], ["my (1)"])["algorithm"]["name"] == "mine"


def test_a_hybrid_of_a_hybrid_with_a_plugin_and_a_variant():
    write("my/own_velocity.py", PLUGIN), write("my/algorithm/first.yaml", HYBRID)
    write("my/velocity/strong.yaml", "defaults: [mine, _self_]\npull: 1.5\n")
    file = write(
        "my/algorithm/second.yaml",
        HEAD + "defaults:\n  - first\n  - override /velocity: strong\nplugins: [own_velocity]\n",
    )
    assert np.array_equal(_front(file), _front("nmpso-i", overrides=["velocity=mine", "velocity.pull=1.5"]))
    assert "mine" in swarmkit.components()["velocity"]
    with pytest.raises(swarmkit.InputError, match=r"velocity\.pull must be a finite number"):
        _front("nmpso", overrides=["velocity=mine", "velocity.pull=much"])


def test_inside_a_user_s_hydra_app():
    write("conf/config.yaml", "velocity: 3\n")
    with initialize_config_dir(str(Path("conf").resolve()), version_base="1.3"):
        assert len(_front("cmpso", overrides=["velocity.c1=1.01"]))
        assert hydra_compose("config") == {"velocity": 3}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("velocty=classic", "Unknown key 'velocty'. Did you mean 'velocity'"),
        ("velocity=clasic", "Did you mean 'classic'"),
        ("velocity=classic velocity.c3=1", r"velocity=classic 'velocity.c3'[\s\S]*velocity.c1"),
        ("+velocity.c9=1", "parameter of velocity"),
        ("+sed=1", "Did you mean 'seed'"),
        ("search=[sbx,sbx]", "twice"),
        ("search=[sbx,sbx-bounded]", "two variants"),
        ("search=[sbz]", "Unknown search 'sbz'"),
        ("search=[de] search.sbx.eta=1", "search.sbx.eta"),
        ("velocity.limit=inf", "finite number"),
        ("velocity.w_min=0.9", "must not exceed"),
        ("fitness=bfe,sde", "Add -m"),
        ("fitness=[bfe,sde]", "takes one option"),
        ("seed=(", "Cannot read the argument"),
        ("problem=gone.yaml", "gone.yaml does not exist"),
        ("plugins=[gone]", "Could not import gone"),
        ("problem=dtlz2 problem.n=100000 population=10000", "the limit is 20,000,000"),
        ("tracking=mlfow", "Did you mean 'mlflow'"),
    ],
)
def test_bad_overrides(overrides, message):
    with pytest.raises(swarmkit.InputError, match=message) as caught:
        Job(compose(["algorithm=nmpso", *overrides.split()])).new_run()
    assert str(caught.value).count("\n") <= 1


@pytest.mark.parametrize(
    ("text", "overrides", "message"),
    [
        ("defaults: [nmpso]\npopulation: 7\n", [], "must start with the line"),
        (HYBRID + "fitness: bfe\n", [], "override /fitness: bfe"),
        (HYBRID + "search: [de]\n", [], "override /search"),
        (HEAD + "defaults:\n  - nmpso\n  - fitness: sde\n", [], "write `- override /fitness: sde`"),
        (HEAD + "defaults:\n  - nmpso\n  - override /fitnes: sde\n", [], "Did you mean 'fitness'"),
        (HEAD + "population: 7\n", [], "has no leader|population_by_m"),
        (HYBRID + "populaton: 7\n", [], "Did you mean 'population'"),
        (HYBRID + "velocity: {c_max: 3}\n", ["velocity=classic"], "parameter of velocity: 'c_max'"),
        (HYBRID + "search: {sbx: {eta: 5}}\n", ["search=[de]"], "sbx is not among the chosen searches"),
        (HYBRID + "velocity:\n\tlimit: 1\n", [], "line 6.*spaces, not tabs"),
        (HYBRID + "seed: 1\nseed: 2\n", [], "duplicate key"),
        (HEAD + "defaults: [mine]\n", [], "own `defaults`"),
        (HYBRID + "#" * 2_000_000, [], "larger than the limit"),
    ],
    ids=range(13),
)
@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
def test_hydra_s_silent_traps_are_errors(text, overrides, message):
    with pytest.raises(swarmkit.InputError, match=message):
        _front(write("mine.yaml", text), overrides=overrides)


def test_a_value_that_survives_a_swap_is_reported():
    with pytest.warns(swarmkit.SwarmkitWarning, match="stays set although velocity was swapped"):
        _front(write("mine.yaml", HYBRID + "velocity: {limit: 0.1}\n"), overrides=["velocity=classic"])


def test_a_file_named_like_a_built_in_is_refused():
    write("my/algorithm/nmpso.yaml", HYBRID)
    with pytest.raises(swarmkit.InputError, match="name of the built-in"):
        _front("nmpso", config_dir="my")


def test_any_path_can_be_quoted():
    texts = ["a b", "it's", "back\\", "x\\'y", "ü,(1)=[2]"]
    config = compose(["algorithm=nmpso", *(f"+path{k}={quoted(text)}" for k, text in enumerate(texts))])
    assert [config[f"path{k}"] for k in range(len(texts))] == texts


def test_hydra_s_own_settings_change_no_config():
    words = ["algorithm=nmpso", "fitness=sde"]
    assert compose([*words, "hydra/launcher=joblib", "hydra.sweeper.max_batch_size=2"]) == compose(words)


def test_bad_components_are_named():
    with pytest.raises(swarmkit.InputError, match=r"needs the method update\(\)"):
        swarmkit.register("velocity", "empty")(type("Empty", (), {}))
    with pytest.raises(swarmkit.InputError, match="is built in"):
        swarmkit.register("velocity", "classic")(type("Twin", (), {}))
    swarmkit.register("velocity", "wild")(
        type("Wild", (), {"update": lambda self, state, movers, X, V, guides: V * np.nan})
    )
    with pytest.raises(swarmkit.InputError, match="NaN or out of bounds"):
        _front("nmpso", overrides=["velocity=wild"])
