"""A user's name beats a newer built-in's, but not inside what is built in."""

import numpy as np
import pytest

import swarmkit
from swarmkit.app.run.job import Job
from swarmkit.core.contracts import SLOTS
from swarmkit.core.registry import BUILT_IN, OPTIONS
from swarmkit.core.reserved import is_reserved
from swarmkit.engine.config.compose import Composer, compose
from swarmkit.engine.config.names import as_meant
from swarmkit.engine.config.source import CONF, options
from swarmkit.engine.run.starting import library_config
from swarmkit.problems.from_config import problem_from_config
from tests.support import write

HYBRID = "# @package _global_\ndefaults: [{}]\n"
hiding = pytest.mark.filterwarnings("ignore:.*has the name of the built-in")


def _newer(group):
    return [name for name in options(group, []) if not is_reserved(group, name)]


def _front(algorithm, evaluations=200, **more):
    problem = swarmkit.get_problem("zdt1", n=4)
    return swarmkit.minimize(problem, algorithm, evaluations=evaluations, population=20, **more).F


def _take(slot, name):
    def fail(*arguments):
        raise RuntimeError("the user's")

    swarmkit.register(slot, name)(
        type("Taken", (), dict.fromkeys(getattr(SLOTS[slot], "__abstractmethods__", ()), fail))
    )


def _searches_of(algorithm):
    return [node.get("name", key) for key, node in compose([f"algorithm={algorithm}"])["search"].items()]


@hiding
def test_presets_keep_their_parts_when_every_newer_name_is_taken():
    presets = ["auto", *_newer("algorithm")]
    before = [library_config(name, [], None) for name in presets]
    for slot in SLOTS:
        for name in _newer(slot):
            _take(slot, name) if name in BUILT_IN[slot] else write(f"my/{slot}/{name}.yaml", "name: wrong")
    for name, expected in zip(presets, before, strict=True):
        assert library_config(name, [], "my") == as_meant(expected, []), name


def test_the_user_s_component_wins_with_a_warning():
    (name,), expected = _searches_of("nsga2"), _front("nsga2")
    with pytest.warns(swarmkit.SwarmkitWarning, match=f"Yours is used; the other is search=swarmkit.{name}"):
        _take("search", name)
    with pytest.raises(RuntimeError, match="the user's"):
        _front("nsga2", overrides=[f"search=[{name}]"])
    assert np.array_equal(_front("nsga2"), expected)
    assert len(_front("nmpso", overrides=[f"search=[swarmkit.{name}]"]))


def test_the_user_s_file_wins_with_a_warning():
    write("my/algorithm/nsga2.yaml", HYBRID.format("nmpso"))
    write("loose/nsga2.yaml", HYBRID.format("nmpso"))
    write("loose/hybrid.yaml", HYBRID.format("nsga2"))
    for algorithm, folder in (("nsga2", "my"), ("loose/hybrid.yaml", None)):
        with pytest.warns(swarmkit.SwarmkitWarning, match="nsga2.yaml has the name of the built-in"):
            assert np.array_equal(_front(algorithm, config_dir=folder), _front("nmpso"))
    assert np.array_equal(_front("swarmkit.nsga2", config_dir="my"), _front("nsga2"))
    assert np.array_equal(_front(write("own/nsga2.yaml", HYBRID.format("nsga2"))), _front("nsga2"))
    assert np.array_equal(_front(CONF / "algorithm" / "nsga2.yaml"), _front("nsga2"))


@hiding
def test_a_neighbour_counts_for_its_own_hybrid_only():
    write("nsga2.yaml", HYBRID.format("nmpso"))
    composer = Composer()
    composer.compose([f"algorithm={write('hybrid.yaml', HYBRID.format('nsga2'))}"])
    assert composer.compose(["algorithm=nsga2"]) == compose(["algorithm=nsga2"])


@hiding
def test_a_checkpoint_keeps_what_its_names_meant():
    (name,), expected = _searches_of("nsga2"), _front("nsga2", 400)
    _front("nsga2", checkpoint="before.npz")
    _take("search", name)
    _front("nsga2", checkpoint="after.npz")
    assert np.array_equal(_front("nsga2", 400, checkpoint="before.npz"), expected)
    problem = swarmkit.get_problem("zdt1", n=4)
    swarmkit.Optimizer(problem, "nsga2", overrides=[f"search=[{name}]"]).save("own.npz")
    OPTIONS["search"][name] = BUILT_IN["search"][name]
    assert np.array_equal(_front("nsga2", 400, checkpoint="after.npz"), expected)
    with pytest.raises(swarmkit.InputError, match="Register yours first"):
        swarmkit.Optimizer.load("own.npz", problem)
    with pytest.raises(swarmkit.InputError, match="Register yours first"):
        as_meant({"search": {name: {}}}, None)


def test_the_user_s_problem_wins_with_a_warning():
    write("my/problem/re21.yaml", "defaults: [zdt1, _self_]\nn: 7")
    with pytest.warns(swarmkit.SwarmkitWarning, match="built-in problem=re21"):
        assert compose(["problem=re21"], ["my"])["problem"]["n"] == 7
    with pytest.warns(swarmkit.SwarmkitWarning, match="built-in problem=maf1"):
        swarmkit.register("problem", "maf1")(swarmkit.Problem(None, [0], [1]))
    jobs = (Job(compose(["algorithm=nmpso", f"problem={name}"])) for name in ("maf1", "swarmkit.maf1"))
    assert [problem_from_config(job.work.config["problem"]).n for job in jobs] == [1, 12]


@hiding
def test_a_problem_s_file_takes_no_part_from_a_preset():
    (name,) = _searches_of("nsga2")
    write(
        "taking.py", f"import swarmkit\nf = swarmkit.register('search', '{name}')(type('T', (), {{'propose': None}}))"
    )
    problem = write("taking.yaml", "function: taking.py:f\nlower: [0]\nupper: [1]")
    assert compose(["algorithm=nsga2", f"problem={problem}"])["search"][name]["name"] == f"swarmkit.{name}"
