"""What released versions stored."""

import json
import runpy
import shutil
from pathlib import Path

import pandas
import pytest
import yaml

import swarmkit
from swarmkit.app.run.identity import Work
from swarmkit.app.tracking.store import store_uri
from swarmkit.engine.config.compose import compose
from tests.support import DATA, csv_rows, in_process

pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
SECOND, THIRD = DATA / "format-2", DATA / "format-3"


def _restore_mlflow_runs(folder):
    from mlflow import MlflowClient
    from mlflow.entities import Metric, Param

    client = MlflowClient(store_uri(None))
    experiment = client.create_experiment("old", Path("artifacts").resolve().as_uri())
    for stored in json.loads((folder / "mlflow-runs.json").read_text()):
        run = client.create_run(experiment, tags=stored["tags"]).info.run_id
        curves = {key: own[-2:] if isinstance(own, list) else [(0, own)] for key, own in stored["metrics"].items()}
        metrics = [Metric(key, value, 0, step) for key, curve in curves.items() for step, value in curve]
        client.log_batch(run, metrics, [Param(*item) for item in stored["params"].items()])
        for name in stored.get("artifacts", ()):
            client.log_artifact(run, folder / "sweep" / Path(stored["tags"]["swarmkit.folder"]).name / name)
        client.set_terminated(run)


def _scores(file):
    return [(row["problem"], row["configuration"], float(row["hv"]), float(row["igd"])) for row in csv_rows(file)]


@pytest.mark.usefixtures("empty_store", "no_figures")
def test_mlflow_runs_of_format_1_still_report():
    _restore_mlflow_runs(DATA / "format-1")
    assert "swarmkit 0.1.0" in in_process("report")
    assert [row["configuration"] for row in csv_rows("report/runs.csv")] == ["fitness=bfe", "fitness=sde"]


@pytest.mark.parametrize("source", ["folders", "MLflow"])
@pytest.mark.usefixtures("empty_store", "no_figures")
@pytest.mark.parametrize("stored", [SECOND, THIRD], ids=lambda folder: folder.name)
def test_a_stored_sweep_reports_as_it_did(stored, source):
    if source == "MLflow":
        _restore_mlflow_runs(stored)
    in_process("report", "--indicators", "hv,igd", *[stored / "sweep"] * (source == "folders"))
    assert _scores("report/runs.csv") == list(map(pytest.approx, _scores(stored / "report-runs.csv")))


def test_runs_of_format_2_open_whole_and_go_on():
    shutil.copytree(SECOND / "sweep", "sweep")
    assert sorted(swarmkit.load_study("sweep").fitness) == ["bfe", "bfe", "sde", "sde"]
    benchmark, own = (min(Path("sweep").glob(f"{name}-*")) for name in ("zdt1", "gear"))
    assert "after 40 evaluations" in in_process("resume", benchmark, "evaluations=60", "tracking=none")
    assert swarmkit.load(benchmark).evaluations == 60

    keys = yaml.safe_load((SECOND / "gear.yaml").read_text())
    keys.pop("function")
    problem = swarmkit.Problem(runpy.run_path(str(SECOND / "gear.py"))["gear"], **keys)
    stored, restored = swarmkit.load(own), swarmkit.Optimizer.load(own / "checkpoint.npz", problem).result()
    assert stored.to_dataframe().equals(restored.to_dataframe()) and len(restored.history()) == 40
    for row in stored.history().dropna(subset="cost").itertuples():
        assert (row.cost, row.mass) == (row.width + row.teeth / 10, 2 * row.width)


def test_a_preset_s_runs_of_format_2_are_still_the_same_work():
    stored = json.loads((SECOND / "keys.json").read_text())
    words = {name: [f"algorithm={name}"] for name in stored} | {
        "auto": ["algorithm=auto-classic", "algorithm.name=auto"]
    }
    assert {name: Work(compose(words[name])).key for name in stored} == stored
    assert Work(compose(["algorithm=nmpso", "fitness.by_mean=true"])).key != stored["nmpso"]


def test_a_preset_s_runs_of_format_3_are_still_the_same_work():
    stored = json.loads((THIRD / "keys.json").read_text())
    assert {name: Work(compose([f"algorithm={name}"])).key for name in stored} == stored


def _assert_same_table(table, file):
    table.to_csv("table.csv", index=False)
    pandas.testing.assert_frame_equal(pandas.read_csv("table.csv"), pandas.read_csv(file), rtol=1e-3)


@pytest.mark.parametrize(("name", "budget"), [("noisy", 40), ("partners", 200), ("killed", 60)])
def test_checkpoints_of_format_3_open_whole_and_go_on(name, budget):
    program = runpy.run_path(str(THIRD / "kiln.py"))
    optimizer = swarmkit.Optimizer.load(THIRD / f"{name}.npz", program["problem"](name == "noisy"))
    _assert_same_table(optimizer.result().history(), THIRD / f"{name}-history.csv")
    if name != "killed":
        _assert_same_table(optimizer.result().to_dataframe(), THIRD / f"{name}-front.csv")
        assert len(optimizer.pending()) >= 3
    assert program["go_on"](optimizer, budget).evaluations == budget


def test_runs_of_format_3_open_whole_and_go_on():
    shutil.copytree(THIRD / "sweep", "sweep")
    benchmark, own = (min(Path("sweep").glob(f"{name}-*")) for name in ("zdt1", "kiln"))
    assert "after 40 evaluations" in in_process("resume", benchmark, "evaluations=44", "tracking=none", "plots=false")
    assert swarmkit.load(benchmark).evaluations == 44

    stored, kiln = swarmkit.load(own), runpy.run_path(str(THIRD / "kiln.py"))["kiln"]
    _assert_same_table(stored.to_dataframe(), own / "front.csv")
    assert len(stored.history()) == 40
    for row in stored.history().dropna(subset="cost").fillna({"flow": 0}).to_dict("records"):
        assert (row["cost"], row["warp"]) == (kiln(row)["cost"], kiln(row)["extras"]["warp"])
