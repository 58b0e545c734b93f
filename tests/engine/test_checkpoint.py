import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.engine.run import resuming
from tests.support import DATA, PRESETS, RIVALS, bowl_problem, drive

PROBLEM = swarmkit.get_problem("cf6")
GO_ON = """
import sys, swarmkit
problem = swarmkit.get_problem("cf6")
for preset in sys.argv[1:]:
    optimizer = swarmkit.Optimizer.load(preset, problem)
    for _ in range(33):
        optimizer.tell(*problem.evaluate(optimizer.ask()))
    optimizer.save(preset)
"""


def _finish(optimizer, until=lambda optimizer: False):
    while not optimizer.done and not until(optimizer):
        optimizer.tell(*PROBLEM.evaluate(optimizer.ask()))
    return optimizer.result()


def test_fifty_batches_equal_seventeen_and_thirty_three_in_a_fresh_process():
    fronts = {}
    for preset in (*PRESETS, *RIVALS):
        whole = swarmkit.Optimizer(PROBLEM, preset, population=20, evaluations=100_000)
        for batch in range(50):
            if batch == 17:
                whole.save(preset)
            whole.tell(*PROBLEM.evaluate(whole.ask()))
        fronts[preset] = whole.result().X
    subprocess.run([sys.executable, "-c", GO_ON, *fronts], check=True)
    for preset, front in fronts.items():
        assert np.array_equal(swarmkit.Optimizer.load(preset, PROBLEM).result().X, front), preset


@pytest.mark.parametrize("preset", [*PRESETS, "moead-de", "dmopso", "lmocso"])
def test_saving_around_every_ask_changes_nothing(preset):
    arguments = {"evaluations": 330, "population": 6, "stagnation": 250}
    optimizer = swarmkit.Optimizer(PROBLEM, preset, **arguments)
    while not optimizer.done:
        X = optimizer.ask()
        if optimizer.evaluations % 8 == 0:
            optimizer.save("saved")
            optimizer = swarmkit.Optimizer.load("saved", PROBLEM)
        optimizer.tell(*PROBLEM.evaluate(X))
    whole = swarmkit.Optimizer(PROBLEM, preset, **arguments)
    while not whole.done:
        whole.tell(*PROBLEM.evaluate(whole.ask()))
    assert np.array_equal(optimizer.result().X, whole.result().X)
    whole.save("whole")
    resumed, unbroken = (drive(resuming.load(Path(file), PROBLEM, dict)) for file in ("saved", "whole"))
    assert [own[0] for own in resumed.snapshots] == [own[0] for own in unbroken.snapshots]


def test_a_user_s_component_keeps_its_memory():
    @swarmkit.register("velocity", "drifting")
    class Drifting:
        def update(self, state, movers, X, V, guides):
            self.calls = getattr(self, "calls", 0) + 1
            self.trail = [*getattr(self, "trail", [])[-1:], guides.best]
            return (self.trail[0] - X) / self.calls

    arguments = {"evaluations": 900, "population": 20, "overrides": ["velocity=drifting"]}
    optimizer = swarmkit.Optimizer(PROBLEM, "nmpso", **arguments)
    _finish(optimizer, lambda run: run.evaluations > 200)
    optimizer.save("saved")
    assert np.array_equal(_finish(swarmkit.Optimizer.load("saved", PROBLEM)).X, _finish(optimizer).X)


@pytest.mark.parametrize(
    ("saved", "given", "message"),
    [
        (PROBLEM, swarmkit.get_problem("cf7"), "another problem, 'cf6': its name is cf6, not cf7"),
        (PROBLEM, swarmkit.get_problem("cf6", n=12), "its n is 10, not 12"),
        (bowl_problem(), bowl_problem(maximize=[1]), "senses differ"),
        (bowl_problem(name="a"), swarmkit.Problem(None, [0, 0, 0], [1, 1, 2], name="a"), "bounds differ"),
    ],
)
def test_another_problem_is_refused(saved, given, message):
    swarmkit.Optimizer(saved).save("saved")
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.Optimizer.load("saved", given)


def test_other_settings_are_refused():
    swarmkit.minimize(PROBLEM, evaluations=300, checkpoint="saved")
    with pytest.raises(swarmkit.InputError, match="seed=1, not 2"):
        swarmkit.minimize(PROBLEM, evaluations=300, seed=2, checkpoint="saved")


@given(st.floats(0, 0.999), st.booleans())
def test_damage_is_refused_or_harmless(share, cut):
    data = bytearray((DATA / "format-1" / "auto.npz").read_bytes())
    place = int(share * len(data))
    data[place] ^= 0x55
    Path("hurt").write_bytes(data[:place] if cut else data)
    try:
        F = swarmkit.Optimizer.load("hurt", PROBLEM).result().F
    except swarmkit.InputError as error:
        assert "hurt is damaged" in str(error)
    else:
        assert np.array_equal(F, swarmkit.Optimizer.load(DATA / "format-1" / "auto.npz", PROBLEM).result().F)


def test_an_error_in_a_user_s_component_is_not_blamed_on_the_file():
    @swarmkit.register("mutation", "edited")
    class Edited:
        def __post_init__(self):
            len(argument)

        def perturb(self, state, X):
            pass

    argument = []
    swarmkit.Optimizer(PROBLEM, "nmpso", overrides=["mutation=edited"]).save("saved")
    argument = 3
    with pytest.raises(TypeError, match="has no len"):
        swarmkit.Optimizer.load("saved", PROBLEM)


def test_a_newer_format_is_refused():
    header = json.dumps({"kind": "swarmkit checkpoint", "format": 99}).encode()
    np.savez("future.npz", header=np.frombuffer(header, np.uint8))
    with pytest.raises(swarmkit.InputError, match="format 99, newer"):
        swarmkit.Optimizer.load("future.npz", PROBLEM)


def test_a_failed_write_leaves_the_last_checkpoint(monkeypatch):
    optimizer = swarmkit.Optimizer(PROBLEM)
    optimizer.save("saved")
    before = Path("saved").read_bytes()
    monkeypatch.setattr(np.lib.format, "write_array", lambda file, *_, **__: file.write(b"half") / 0)
    with pytest.raises(ZeroDivisionError):
        optimizer.save("saved")
    assert Path("saved").read_bytes() == before and len(list(Path().iterdir())) == 1


def _saved_with_a_component_that_holds(value):
    @swarmkit.register("mutation", "holding")
    class Holding:
        def perturb(self, state, X):
            self.held = value

    arguments = {"evaluations": 60, "population": 10, "overrides": ["mutation=holding"]}
    swarmkit.minimize(bowl_problem(), "nmpso", checkpoint="saved", **arguments)
    return resuming.load(Path("saved"), bowl_problem(), dict)


def test_each_of_numpy_s_generators_is_read_back():
    kinds = ("MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64")
    generators = [np.random.Generator(getattr(np.random, bits)(1)) for bits in kinds]
    held = _saved_with_a_component_that_holds(generators).algorithm.components.mutation.held
    assert [rng.random() for rng in held] == [rng.random() for rng in generators]


@pytest.mark.parametrize("value", [np.complex128(1j), np.datetime64("2020-01-01"), np.zeros(2, [("a", object)])])
def test_a_value_that_cannot_be_stored_is_left_out_with_a_warning(value):
    with pytest.warns(swarmkit.SwarmkitWarning, match="which a checkpoint cannot hold"):
        assert _saved_with_a_component_that_holds(value).ledger.evaluations == 60
