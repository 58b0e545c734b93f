import csv
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import swarmkit
from swarmkit.app.study.report import formats
from swarmkit.app.study.report.grouping import group
from swarmkit.app.study.report.runs import Run
from swarmkit.app.study.report.tables import Comparison, Table
from swarmkit.app.study.tune.command import read_instances
from swarmkit.app.tracking.store import open_for_reading, store_uri
from swarmkit.engine.config.compose import Composer
from swarmkit.engine.config.source import CONF
from swarmkit.engine.config.sweeping import expand
from tests.support import DATA, command, write

PLUGIN = """
import os, swarmkit

@swarmkit.register("mutation", "fragile")
class Fragile:
    how: str = "fine"

    def perturb(self, state, X):
        if os.path.exists("fragile") and self.how != "fine":
            os._exit(1) if self.how == "dies" else 1 / 0
"""
SMALL = ["algorithm=nmpso", "evaluations=400", "population=20", "plots=false"]


def _records():
    return {file.parent.name: json.loads(file.read_text()) for file in Path("multirun").rglob("result.json")}


def _rows(file):
    return list(csv.DictReader(Path(file).read_text().splitlines()))


def test_from_a_parallel_sweep_to_a_report():
    write("own.py", "def f(x):\n    return x[0], 1000 * (1 - x[0] + x[1])\n")
    write("own.yaml", "function: own.py:f\nlower: [0, 0]\nupper: [1, 1]\nname: '=<b>&_'\n")
    sweep = ["-m", *SMALL, "hydra/launcher=joblib", "problem=zdt1,own.yaml", "fitness=bfe,sde"]
    command(*sweep, "seed=range(2)")
    assert "12 runs, 8 done already" in command(*sweep, "seed=range(3)").stdout
    assert "fitness=bfe" in command("report", "--holm").stdout
    summary = {(row["indicator"], row["problem"], row["configuration"]): row for row in _rows("report/summary.csv")}
    assert len(summary) == 12 and {row["runs"] for row in summary.values()} == {"3"}
    igds = [record["metrics"]["igd"] for name, record in _records().items() if name.startswith("zdt1")]
    means = [float(summary["igd", "zdt1 m=2", f"fitness={name}"]["mean"]) for name in ("bfe", "sde")]
    assert np.mean(means) == pytest.approx(np.mean(igds))
    assert 0.45 < float(summary["hv", "'=<b>&_", "fitness=sde"]["mean"]) < 0.6
    page = Path("report/report.html").read_text()
    assert "<b>" not in page and "&lt;b&gt;" in page and page.count("data:image/png") == 2 and "http" not in page[:2000]


def test_failing_jobs_leave_the_others_whole_and_only_they_run_again():
    write("own_mutation.py", PLUGIN), write("fragile", "")
    sweep = ["-m", *SMALL, "hydra/launcher=joblib", "plugins=[own_mutation]", "mutation=fragile", "tracking=none"]
    sweep.append("mutation.how=dies,raises,fine")
    assert "ZeroDivisionError" in command(*sweep, status=1).stderr
    assert sorted(record["status"] for record in _records().values()) == ["completed", "failed", "failed"]
    Path("fragile").unlink()
    output = command(*[word for word in sweep if word[:5] not in ("track", "hydra")]).stdout
    assert "1 done already" in output and output.count(": completed") == 2
    client = open_for_reading(store_uri(None))
    assert len(client.search_runs([client.get_experiment_by_name("swarmkit").experiment_id])) == 3


def test_the_submitit_launcher_finds_plugins():
    write("own_mutation.py", PLUGIN)
    command(
        "-m", *SMALL, "hydra/launcher=submitit_local", "plugins=[own_mutation.py]", "mutation=fragile", "tracking=none"
    )
    assert [record["status"] for record in _records().values()] == ["completed"]


@pytest.mark.parametrize(
    ("words", "count"),
    [("bounds=glob(*)", 3), ("search=[],[sbx],[sbx,els] seed=range(2)", 6), ("problem=glob(uf*,exclude=uf10)", 9)],
)
def test_sweeps_expand(words, count):
    combinations = expand(Composer(words.split()), words.split())
    assert len({json.dumps(config) for _, config in combinations}) == count


def _run(value=0.5, problem="p", **configuration):
    return Run("", 0, {"problem": problem}, configuration, {"hv": value})


def test_no_two_configurations_are_pooled():
    grid = group(
        [
            _run(algorithm="a", leader="x", swarmkit="1"),
            _run(algorithm="a", leader="x", swarmkit="2"),
            _run(algorithm="b", leader="y", swarmkit="1"),
            _run(algorithm="b", leader="y", swarmkit="1"),
        ]
    )
    assert grid.configurations == ["a swarmkit=1", "a swarmkit=2", "b swarmkit=1"]
    assert [len(runs) for runs in grid.cells.values()] == [1, 1, 2]


def test_a_tiny_hypervolume_keeps_its_digits():
    grid = group([_run(1.6683e-9, algorithm="a"), _run(0.5, algorithm="b")])
    assert Comparison(grid, "hv", 0, False, 0.05).table().rows[0][1:] == ["1.6683e-09", "0.50000 ≈"]


def test_effects_compare_like_with_like():
    values = {("a", "x"): 0.1, ("b", "x"): 0.2, ("a", "y"): 0.8, ("b", "y"): 0.7}
    grid = group([_run(value, leader=leader, fitness=fitness) for (leader, fitness), value in values.items()])
    assert Comparison(grid, "hv", 0, False, 0.05).effects().rows == [
        ["leader", "a", "1.50", "1 of 2"],
        ["leader", "b", "1.50", "1 of 2"],
        ["fitness", "x", "2.00", "0 of 2"],
        ["fitness", "y", "1.00", "2 of 2"],
    ]


def test_latex_keeps_names_as_text():
    name = r"[a]_1 \input{gone} 100% & $#^~<é温"
    document = formats.as_latex([Table(name, ["problem", *[name] * 7], [[name, *["1 ≈"] * 7]] * 2, name, {(0, 1)})])
    assert r"\input" not in document and document.count(r"\begin{longtable}") == 2
    if shutil.which("pdflatex"):
        subprocess.run(["pdflatex", "-halt-on-error", write("tables.tex", document)], check=True, capture_output=True)


def test_tune_resumes_and_its_winner_runs():
    write("own.py", "def f(x):\n    return x[0], 1 - x[0] + x[1]\n")
    write("own.yaml", "function: own.py:f\nlower: [0, 0]\nupper: [1, 1]\n")
    words = ["tune", "problem=zdt1,own.yaml", "evaluations=300", "algorithm=mocsop", "--seeds", "1", "--jobs", "1"]
    command(*words, "tracking=none", "--trials", "2")
    output = command(*words, "--trials", "6").stdout
    assert "4 trials to go" in output and output.count("loss ") == 4
    client = open_for_reading(store_uri(None))
    assert len(client.search_runs([client.get_experiment_by_name("swarmkit-tune").experiment_id])) == 4
    assert swarmkit.minimize(swarmkit.get_problem("zdt1"), "tuning/tuned.yaml", evaluations=200).status == "completed"


def test_auto_s_test_problems_were_never_tuned_on():
    sets = [read_instances(CONF / "experiment" / f"auto-{part}.yaml") for part in ("tuning", "test", "unseen")]
    tuning, test, unseen = ({line[0] for line in instances} for instances in sets)
    assert len(sets[1]) >= 20 and len(sets[2]) >= 30 and not tuning & test and not (tuning | test) & unseen


def test_mlflow_runs_of_format_1_still_report():
    client = open_for_reading(store_uri(f"sqlite:///{_empty_store()}"))
    experiment = client.create_experiment("old")
    for stored in json.loads((DATA / "format-1" / "mlflow-runs.json").read_text()):
        run = client.create_run(experiment, tags=stored["tags"]).info.run_id
        for key, value in stored["params"].items():
            client.log_param(run, key, value)
        for key, value in stored["metrics"].items():
            client.log_metric(run, key, value)
        client.set_terminated(run)
    command("report")
    assert [row["configuration"] for row in _rows("report/runs.csv")] == ["fitness=bfe", "fitness=sde"]


def _empty_store():
    from mlflow import MlflowClient

    MlflowClient(store_uri(None)).search_experiments()
    return "mlflow.db"
