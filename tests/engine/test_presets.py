import ast
import graphlib
import itertools
import random
import re
import subprocess
import sys
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.analysis.indicators import Frame, hypervolume
from swarmkit.analysis.result import result_of
from swarmkit.core.parameters import settings
from swarmkit.core.registry import OPTIONS
from swarmkit.engine.config.compose import compose
from swarmkit.engine.config.source import CONF
from swarmkit.engine.run.starting import new_run
from tests.support import PRESETS, RIVALS, ROOT, assert_sound, drive, make_state

ALL = sorted(file.stem for file in (CONF / "algorithm").glob("*.yaml"))
VARIANTS = [f"{file.parent.name}={file.stem}" for slot in OPTIONS for file in sorted((CONF / slot).glob("*.yaml"))]
BRIEF = {"model": {"opening": 3}}
_ALSO_PLAIN_WORDS = {"auto", "batch", "personal", "archive", "rounds", "first", "ignore"}
quietly = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")


def _hv(problem, algorithm, evaluations, seed, **more):
    F = swarmkit.minimize(problem, algorithm, evaluations=evaluations, seed=seed, **more).F
    return hypervolume(Frame.of_benchmark(problem.front(500)).scaled(F))


@pytest.mark.parametrize("choice", [*(f"algorithm={name}" for name in ALL), *VARIANTS])
@quietly
def test_every_shipped_config_runs_on_exactly_its_budget(choice):
    problem = swarmkit.get_problem("dtlz2")
    assert_sound(swarmkit.minimize(problem, "nmpso", evaluations=333, population=21, overrides=[choice]), problem, 333)


@pytest.mark.parametrize("preset", [*PRESETS, *RIVALS])
@given(st.integers(2, 20), st.integers(2, 60), st.integers(1, 400), st.sampled_from(["dtlz7", "c2-dtlz2", "c1-dtlz1"]))
@quietly
def test_any_sizes(preset, m, population, evaluations, name):
    problem = swarmkit.get_problem(name, m=m)
    assert_sound(
        swarmkit.minimize(problem, preset, evaluations=evaluations, population=population), problem, evaluations
    )


def _pairwise_cover():
    """Greedily, the best of 30 seeded random rows that hold a pair which is still missing."""
    factors = {"algorithm": PRESETS, **swarmkit.components()}
    factors["search"] = ["[]", *(f"[{name}]" for name in factors["search"]), "[de,els,clonal,sbx]"]
    words = [[f"{slot}={option}" for option in options] for slot, options in factors.items()]
    missing = {pair for a, b in itertools.combinations(words, 2) for pair in itertools.product(a, b)}
    rng, rows = random.Random(0), []
    while missing:
        pair = set(min(missing))
        tries = [[min(pair & set(own), default=rng.choice(own)) for own in words] for _ in range(30)]
        rows.append(max(tries, key=lambda row: len(missing.intersection(itertools.combinations(row, 2)))))
        missing -= set(itertools.combinations(rows[-1], 2))
    return rows


@pytest.mark.parametrize("overrides", _pairwise_cover(), ids=" ".join)
@pytest.mark.with_model
@quietly
def test_any_two_components_work_together(overrides):
    # Composing takes longer than the runs, so the choices are written into the config.
    config = compose(overrides[:1]) | {"evaluations": 307, "population": 11}
    for slot, name in (choice.split("=") for choice in overrides[1:]):
        searches = {key: BRIEF.get(key, {}) for key in re.findall(r"[\w-]+", name)}
        config[slot] = searches if slot == "search" else {"name": name}
    problem = swarmkit.get_problem(random.Random(str(overrides)).choice(["wfg4", "c2-dtlz2"]))
    assert_sound(result_of(drive(new_run(problem, config))), problem, 307)


def _other_value(key, value, about):
    if about.get("choices"):
        return next(choice for choice in about["choices"][::-1] if choice != value)
    if isinstance(value, bool):
        return not value
    if value is None and about["span"][0] >= 1:
        return 7
    if isinstance(value, int):
        return value // 4 if value >= 4 else value + 2
    return (1.3 if key.endswith("_max") else 0.6) * value if value else 0.05


def _changes(config, turn):
    """Each setting of the components in use changed, and each slot swapped for this turn's eighth of the options."""
    for slot, options in OPTIONS.items():
        nodes = (
            {f"search.{key}": {"name": key} | node for key, node in config[slot].items()}
            if slot == "search"
            else {slot: config[slot]}
            if config.get(slot)
            else {}
        )
        for name in list(options)[turn % 8 :: 8]:
            if slot == "search":
                yield (
                    f"{slot} {name}",
                    {
                        slot: {key: BRIEF.get(key, {}) for key in config[slot].keys() ^ {name}}
                        | {key: config[slot][key] for key in config[slot] if key != name}
                    },
                )
            elif name != (config.get(slot) or {}).get("name"):
                yield slot, {slot: {"name": name}}
        for where, node in nodes.items():
            for key, field in settings(options[node["name"]]).items():
                if field.metadata.get("names_member"):
                    continue
                changed = node | {key: _other_value(key, node[key], field.metadata)}
                yield (f"{where}.{key}", {slot: config[slot] | {where[7:]: changed} if slot == "search" else changed})


# What these presets never read, in runs as short as the ones below.
WITHOUT_EFFECT = {
    **dict.fromkeys(("agmopso-niche", "c-agmopso"), ("fitness.crowding_for_two",)),
    **dict.fromkeys(("nsga3", "spea2-sde", "vaea", "dmopso", "moead-dd", "sra", "gde3", "ibea"), ("fitness",)),
    "auto": ("fitness",),
    "mmopso": ("leader.neighbours",),
    "moead-de": ("archive", "archive.scalarizing", "fitness", "bounds"),
}


@pytest.mark.with_model
@pytest.mark.parametrize(("turn", "preset"), list(enumerate([*PRESETS, *RIVALS])))
def test_a_change_takes_effect_or_is_reported(turn, preset):
    base = compose([f"algorithm={preset}"]) | {"population": 24, "evaluations": 1400}
    base |= {"constraints": {"name": "first"}, "start": {"name": "uniform"}}
    base["algorithm"]["capacity"] = 24
    base["search"] = {key: own | BRIEF.get(key, {}) for key, own in base["search"].items()}
    problems = (swarmkit.get_problem("wfg4", m=5), swarmkit.get_problem("cf2"), swarmkit.get_problem("dtlz2", m=8))

    def fronts(config):
        return (drive(new_run(problem, config)).front.F.tobytes() for problem in problems)

    unchanged, silent = list(fronts(base)), []
    for what, change in _changes(base, turn):
        key, _, name = what.partition(" ")
        # Auto's scouts rest in runs this short, so nothing is lost with them.
        idle = preset == "auto" and name == "scouts"
        if idle or (change.get("search") == {} and base["algorithm"]["flight"] == "never"):
            continue
        # The first population on CF2 is feasible, so ε starts at 0.
        if change.get("constraints") == {"name": "epsilon"}:
            continue
        if key == "leader" and preset == "moead-de" and not OPTIONS[key][change[key]["name"]].keeps_personal_bests:
            with pytest.raises(swarmkit.InputError, match="never updates"):
                next(fronts(base | change))
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            same = all(map(bytes.__eq__, fronts(base | change | {"chosen": [key]}), unchanged))
        # Each run that ends the same must say why; the last one may have differed.
        warned = sum(str(warning.message).split()[2] in (f"{key}:", f"{key}.{name}:") for warning in caught)
        if warned != len(problems) if same else warned == len(problems):
            silent.append((key, same, change))
    assert [key for key, *_ in silent if key not in WITHOUT_EFFECT.get(preset, ())] == []


@pytest.mark.parametrize(
    ("preset", "overrides", "reason"),
    [
        ("nmpso", ["allocation=adaptive"], "after 20 generations"),
        ("moead-de", ["search=[sbx]"], "a search's points never reach"),
        ("cmopso", ["allocation=members"], "every particle moved"),
    ],
)
def test_the_reason_is_given(preset, overrides, reason):
    with pytest.warns(swarmkit.SwarmkitWarning, match=reason):
        swarmkit.minimize(swarmkit.get_problem("zdt1"), preset, evaluations=500, overrides=overrides)


# The true fronts reach 0.724 and 0.607; about 100 points on them, 0.720 and 0.563.
FLOORS = {
    "nmpso": (0.67, 0.55),
    "cmpso": (0.715, 0.50),
    "agmopso": (0.718, 0.52),
    "agmopso-niche": (0.718, 0.55),
    "c-agmopso": (0.718, 0.55),
    "mocsop": (0.718, 0.555),
    "hmopso-ara": (0.718, 0.55),
    "smpso": (0.718, 0.48),
    "mmopso": (0.718, 0.51),
    "auto": (0.718, 0.555),
    "nsga2": (0.716, 0.51),
    "nsga3": (0.717, 0.555),
    "moead-de": (0.65, 0.52),
    "spea2-sde": (0.716, 0.555),
    "vaea": (0.716, 0.55),
    "mopso": (0.2, 0.48),
    "omopso": (0.718, 0.50),
    "dmopso": (0.718, 0.52),
    "cmopso": (0.717, 0.53),
    "lmocso": (0.70, 0.55),
    "rvea": (0.67, 0.555),
    "moead-dd": (0.71, 0.555),
    "sra": (0.70, 0.55),
    "gde3": (0.715, 0.53),
    "ibea": (0.716, 0.555),
}


@pytest.mark.parametrize("preset", FLOORS)
def test_quality_floor(preset):
    for name, floor in zip(("zdt1", "dtlz2"), FLOORS[preset], strict=True):
        above = (_hv(swarmkit.get_problem(name), preset, 25_000, seed) > floor for seed in range(3))
        # The median of three is above it once two are.
        assert any(above) and any(above)


def test_nmpso_with_ten_objectives_needs_its_repaired_estimate():
    assert _hv(swarmkit.get_problem("wfg4", m=10), "nmpso", 100_000, 1) > 0.83
    assert _hv(swarmkit.get_problem("dtlz2", m=10), "nmpso", 30_000, 1, overrides=["fitness=bfe-printed"]) < 0.5


@pytest.mark.with_model
def test_a_fresh_process_gives_the_same_fronts_and_loads_nothing_heavy():
    code = (
        "swarmkit.minimize(swarmkit.get_problem('wfg4'), name, evaluations=600, overrides=['horizon=25000']).F.tolist()"
    )
    fronts, heavy = f"[{code} for name in {PRESETS}]", {"mlflow", "matplotlib", "pandas"}
    script = f"import sys, swarmkit; print({fronts}); assert not {heavy} & set(sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == str(eval(fronts))


@pytest.mark.parametrize("preset", ["mocsop", "hmopso-ara", "agmopso"])
def test_threads_change_nothing(preset):
    problem = swarmkit.get_problem("lsmop4", m=5)
    one, three = (
        swarmkit.minimize(problem, preset, evaluations=4000, population=900, overrides=[f"threads={n}"]) for n in (1, 3)
    )
    assert np.array_equal(one.X, three.X) and np.array_equal(one.F, three.F)


def test_the_engine_names_no_preset_or_component():
    names = {*ALL, *itertools.chain(*swarmkit.components().values())} - _ALSO_PLAIN_WORDS
    for file in (ROOT / "swarmkit" / "engine").rglob("*.py"):
        without_examples = re.sub(r">>> .*", "", file.read_text())
        assert not names & set(re.findall(r'"([\w-]+)"', without_examples)), file


def test_imports_point_one_way():
    layers = ["kernels", "core", "components", "problems", "analysis", "engine", "app"]
    for place, layer in enumerate(layers):
        for file in (ROOT / "swarmkit" / layer).rglob("*.py"):
            assert set(re.findall(r"from swarmkit\.(\w+)", file.read_text())) <= set(layers[: place + 1]), file


def test_no_modules_import_each_other_in_a_circle():
    files = {".".join(file.relative_to(ROOT).with_suffix("").parts): file for file in (ROOT / "swarmkit").rglob("*.py")}
    imports = {}
    for name, file in files.items():
        nodes = (node for node in ast.walk(ast.parse(file.read_text())) if isinstance(node, ast.ImportFrom))
        named = (f"{node.module}{end}" for node in nodes for end in ("", *(f".{alias.name}" for alias in node.names)))
        imports[name] = files.keys() & set(named)
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(files)


@pytest.mark.parametrize("name", ["zdt1", "dtlz1", "dtlz2"])
def test_auto_needs_no_optimum_at_the_centre_or_a_bound(name):
    plain, shifted = (_hv(swarmkit.get_problem(name, shifted=flag), "auto", 40_000, 1) for flag in (False, True))
    assert shifted > 0.99 * plain


def test_a_forked_child_gets_threads_of_its_own():
    script = """
import os, swarmkit
def run():
    swarmkit.minimize(swarmkit.get_problem("dtlz2", n=2000), evaluations=400, population=200, overrides=["threads=2"])
run()
if not os.fork():
    import signal; signal.alarm(20); run(); os._exit(0)
assert os.wait()[1] == 0
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_arrays_that_runs_share_are_read_only():
    subproblems = make_state().subproblems
    for shared in (subproblems.weights, subproblems.directions, subproblems.neighbours(3)):
        with pytest.raises(ValueError, match="read-only"):
            shared[0] = 0


def test_the_seed_is_the_generator_s():
    first = swarmkit.Optimizer(swarmkit.Problem(None, [0, 0], [1, 2]), seed=7, population=5).ask()
    assert np.array_equal(first, np.random.Generator(np.random.SFC64(7)).random((5, 2)) * [1, 2])


@pytest.mark.parametrize(
    ("overrides", "span"),
    [([], (0.1, 0.1)), (["velocity.w_min=0.3"], (0.3, 0.3)), (["velocity.w_max=0.5"], (0.1, 0.5))],
)
def test_smpso_s_inertia_is_fixed_and_either_end_can_be_set(overrides, span):
    velocity = compose(["algorithm=smpso", *overrides])["velocity"]
    assert (velocity["w_min"], velocity["w_max"]) == span
