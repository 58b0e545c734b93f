import argparse
import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest
from pymoo.problems.multi import ZDT1

import swarmkit
from swarmkit.app import listing
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.job import Job
from swarmkit.core.registry import PROBLEMS
from swarmkit.engine.config.compose import compose
from swarmkit.engine.evaluation.serialized import SerializedProblem
from swarmkit.problems.from_config import problem_from_config
from swarmkit.problems.problem import spec_of
from tests.support import in_process, write

FRONT = [[0.5, 1.5], [1.5, 2.5], [2.5, 3.5]]
SMALL = ["evaluations=300", "population=20", "plots=false", "tracking=none"]
PLUGIN = """
import numpy as np, swarmkit

@swarmkit.register("problem", "mine")
def plane(m: int = 2, lift: float = 0.0):
    "A tilted plane"
    return swarmkit.Problem(lambda x: x / x.sum() + lift, [0.01] * m, [1] * m, m, front=np.eye(m) + lift)
"""


def _problem(front):
    return swarmkit.Problem(None, [0], [1], objectives=["cost", "gain"], maximize="gain", front=front)


@pytest.mark.parametrize(
    "front",
    [
        FRONT,
        {"gain": [1.5, 2.5, 3.5], "Cost": [0.5, 1.5, 2.5]},
        pandas.DataFrame({"x1": 0, "gain": [1.5, 2.5, 3.5], "cost": [0.5, 1.5, 2.5]}),
        pandas.DataFrame(FRONT),
        "x1;Gain [kW];cost\n0;1,5;0,5\n0;2,5;1,5\n0;3,5;2,5\n",
        "0.5 1.5 \n1.5  2.5 \n2.5 3.5 \n",
        "0.5\t1.5\t\n1.5\t2.5\t\n2.5\t3.5\t\n",
    ],
    ids=range(7),
)
def test_a_front_is_read_by_its_labels(front):
    assert _problem(write("front.csv", front) if isinstance(front, str) else front).front(2).tolist() == FRONT


@pytest.mark.parametrize(
    ("front", "message"),
    [
        (np.transpose(FRONT), r"shape \(points, 2\)"),
        (np.empty((0, 2)), "number of points in front"),
        ([[1, np.nan]], "gain is nan"),
        ({"cost": [1], "mass": [2]}, "lacks the column gain"),
        ("absent.csv", "absent.csv"),
    ],
)
def test_a_bad_front_is_refused(front, message):
    with pytest.raises(swarmkit.InputError, match=message):
        _problem(front)


def test_a_front_in_the_wrong_sign_gets_a_warning():
    with pytest.warns(swarmkit.SwarmkitWarning, match="dominated by others"):
        _problem(np.array(FRONT) * [1, -1])


def test_a_maximized_problem_s_file_gets_its_indicators():
    write("my/line.py", "def f(x):\n    return x[0], x[0] + 1\n")
    write("my/line.yaml", "function: line.py:f\nlower: [0.5]\nupper: [2.5]\nmaximize: [f2]\nfront: true.csv\n")
    write("my/true.csv", "f2,f1\n1.5,0.5\n3.5,2.5\n")
    job = Job(compose(["problem=my/line.yaml", *SMALL]))
    metrics = job.run(RunFolder(Path("out")))["metrics"]
    # The line from (0.5, -1.5) to (2.5, -3.5) cuts this much from the box between (0, -3.5) and (2.75, -1.3).
    assert metrics["igd"] < 0.02 and metrics["hv"] == pytest.approx((2.25 * 2.2 - 2) / (2.75 * 2.2), abs=0.01)
    write("my/true.csv", "f2,f1\n1.5,0.5\n")
    assert Job(compose(["problem=my/line.yaml", *SMALL])).work.sources != job.work.sources


def test_a_built_in_problem_takes_a_front():
    job = Job(compose(["problem=re21", f"+problem.front={write('re21.dat', '1300 0.04')}"]))
    assert problem_from_config(job.work.config["problem"]).front().tolist() == [[1300, 0.04]]


class Subclass(swarmkit.Problem):
    def __init__(self, n=2):
        super().__init__(None, [0] * n, [1] * n, front=[[0, 1]])


class Fields:
    n: int = 2

    def __call__(self):
        return Subclass(self.n)


@pytest.mark.parametrize(
    "source",
    [
        Subclass,
        Fields,
        lambda n=2, front_of=np.eye: Subclass(n),
        lambda n: swarmkit.get_problem("zdt1", n=n),
        lambda n=2: ZDT1(n),
    ],
)
def test_whatever_makes_a_problem_can_be_registered(source):
    assert swarmkit.register("problem", "mine")(source) is source
    config = Job(compose(["algorithm=nmpso", "problem=mine", "problem.n=4"])).work.config
    problem = problem_from_config(config["problem"])
    assert config["problem"]["name"] == "mine" and problem.n == 4 and problem.front()[0].round(5).tolist() == [0, 1]


def test_what_makes_no_problem_is_refused():
    with pytest.raises(swarmkit.InputError, match="is built in"):
        swarmkit.register("problem", "zdt1")(Subclass)
    with pytest.raises(swarmkit.InputError, match="cannot have a setting 'repair'"):
        swarmkit.register("problem", "mine")(lambda repair=True: None)
    swarmkit.register("problem", "mine")(lambda x: (x, x))
    for settings, message in (({}, "needs a value for its setting x"), ({"x": 1}, "mine: Expected a swarmkit.Problem")):
        with pytest.raises(swarmkit.InputError, match=message):
            swarmkit.get_problem("mine", **settings)


def test_a_registered_problem_is_listed_swept_and_sent_to_workers(capsys):
    plugins = f"plugins=[{write('plane_plugin.py', PLUGIN)}]"
    listing.run(argparse.Namespace(overrides=["problem", plugins], config_dir=[]))
    assert "A tilted plane" in capsys.readouterr().out
    words = [plugins, "algorithm=nmpso", "problem=mine", "problem.m=2,3", *SMALL]
    in_process("-m", *words)
    records = [json.loads(file.read_text()) for file in sorted(Path("multirun").rglob("result.json"))]
    assert [record["title"] for record in records] == [f"nmpso on mine (m={m}), seed 1" for m in (2, 3)]
    assert all(0 < record["metrics"]["igd"] < 0.3 for record in records)
    job = Job(compose([plugins, "algorithm=nmpso", "problem=mine", "problem.lift=2"]))
    sent = SerializedProblem(spec_of(job.work.problem), job.work.config).pickled()
    del PROBLEMS["mine"], sys.modules["plane_plugin"]
    assert pickle.loads(sent).attempt(np.ones((1, 2))).F.tolist() == [[2.5, 2.5]]
