"""Checkpoints, the reuse of finished runs and workers agree on whether the user's code has changed."""

import importlib
import os
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import swarmkit
from swarmkit.app.run.identity import Work
from swarmkit.engine.config.compose import compose
from swarmkit.problems.user_code.fingerprint import Fingerprint, data_part
from tests.support import bowl_problem, wait_until, write

HELPER = "import math\nSCALE = math.sqrt(4)\ndef shift():\n    return SCALE + 1\ndef idle():\n    return 7\n"
MODELS = {
    "at the top": "import helper\ndef f(x):\n    return helper.shift() + x[0], 1 - x[0]\n",
    "inside": "def f(x):\n    from helper import shift\n    return shift() + x[0], 1 - x[0]\n",
}
NODE = {"function": "plant:f", "lower": [0, 0], "upper": [1, 1]}
EDITS = {
    "a comment": ("import math", "# A note.\nimport math", False),
    "an unused function": ("return 7", "return 88", False),
    "the code": ("SCALE + 1", "SCALE + 22", True),
    "a constant": ("sqrt(4)", "sqrt(16)", True),
}


def _fresh(*names):
    for name in names:
        sys.modules.pop(name, None)
    importlib.invalidate_caches()
    return importlib.import_module(names[0])


def _checkpoint_objects(problem, **arguments):
    with warnings.catch_warnings(action="error", category=swarmkit.SwarmkitWarning):
        try:
            swarmkit.minimize(problem, "nmpso", evaluations=20, population=10, checkpoint="saved", **arguments)
        except (swarmkit.InputError, swarmkit.SwarmkitWarning) as objection:
            assert "another version of your code" in str(objection)
            return True
    return False


@pytest.fixture(autouse=True)
def _no_bytecode(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)


@pytest.mark.parametrize("folder", [".", "env/site-packages"])
@pytest.mark.parametrize("imported", MODELS)
@pytest.mark.parametrize("edit", EDITS)
def test_checkpoints_and_stored_runs_agree(folder, imported, edit, monkeypatch):
    def verdicts():
        problem = bowl_problem(_fresh("plant", "helper").f)
        return _checkpoint_objects(problem), Work(config).id

    old, new, matters = EDITS[edit]
    write(f"{folder}/helper.py", HELPER), write(f"{folder}/plant.py", MODELS[imported])
    monkeypatch.syspath_prepend(Path(folder).resolve())
    config = compose(["algorithm=nmpso"]) | {"problem": {"name": "p", **NODE}}
    _, before = verdicts()
    write(f"{folder}/helper.py", HELPER.replace(old, new))
    objects, after = verdicts()
    assert (objects, after != before) == (matters, matters)


def test_a_value_that_differs_in_each_process_does_not_outdate_a_stored_run():
    write("plant.py", "import random\nSCRATCH = random.random()\ndef f(x):\n    return x[0], x[1] + 0 * SCRATCH\n")
    write("p.yaml", "function: plant.py:f\nlower: [0, 0]\nupper: [1, 1]\n")
    assert len({_fresh("plant") and Work(compose(["problem=p.yaml"])).id for _ in range(2)}) == 1


def test_a_large_installed_package_is_followed_if_the_function_is_in_it(monkeypatch):
    home = Path("env/site-packages").resolve()
    write(home / "big-1.0.dist-info/METADATA", "Name: big\nVersion: 1.0\n"), write(home / "big/bulk.py", "#" * 400_000)
    write(home / "big/__init__.py", "from big.helper import shift\ndef f(x):\n    return shift() + x[0], -x[0]\n")
    write("user.py", "import big\ndef f(x):\n    return big.f(x)\n")
    monkeypatch.syspath_prepend(home)
    for changed, text in enumerate((HELPER, HELPER.replace("+ 1", "+ 22"))):
        write(home / "big/helper.py", text)
        assert _checkpoint_objects(bowl_problem(_fresh("big", "big.helper").f)) == changed
    sources = Fingerprint({"fn": _fresh("user").f}).sources
    assert sources["big"] == "1.0" and not any("helper" in name for name in sources)


def test_an_edit_that_keeps_a_file_s_size_and_time_is_noticed():
    file, before = write("known.csv", "1"), data_part(Path("known.csv"))
    facts = file.stat()
    file.write_text("2")
    # The system's clock ticks only every few milliseconds.
    wait_until(lambda: os.utime(file, ns=(0, facts.st_mtime_ns)) or file.stat().st_ctime_ns > facts.st_ctime_ns)
    assert data_part(file) != before


def test_libraries_count_by_their_version():
    assert Fingerprint({"fn": lambda x: np.sin(x)}).sources["numpy"] == np.__version__


def test_a_checkpoint_notices_an_edited_component():
    code = (
        "import swarmkit\n@swarmkit.register('mutation', 'mine')\nclass M:\n"
        "    def perturb(self, state, X):\n        X *= {}\n"
    )
    objections = []
    for factor in (0.5, 0.5, 0.25):
        write("mine.py", code.format(factor)), _fresh("mine")
        objections.append(_checkpoint_objects(swarmkit.get_problem("zdt1"), overrides=["mutation=mine"]))
    assert objections == [False, False, True]


def test_a_checkpoint_notices_an_edited_problem_of_pymoo():
    code = (
        "from pymoo.core.problem import Problem\nclass P(Problem):\n"
        "    def _evaluate(self, X, out):\n        out['F'] = X * {}\n"
    )
    objections = []
    for factor in (1, 1, 22):
        write("mine.py", code.format(factor))
        objections.append(_checkpoint_objects(_fresh("mine").P(n_var=2, n_obj=2, xl=0, xu=1)))
    assert objections == [False, False, True]
