"""What released versions stored in MLflow and in a sweep's folder."""

import json
import runpy
import shutil
from pathlib import Path

import pytest
import yaml

import swarmkit
from swarmkit.app.run.identity import Work
from swarmkit.app.tracking.store import store_uri
from swarmkit.engine.config.compose import compose
from tests.support import DATA, csv_rows, in_process

pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
SECOND = DATA / "format-2"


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
def test_a_sweep_of_format_2_reports_as_it_did(source):
    if source == "MLflow":
        _restore_mlflow_runs(SECOND)
    in_process("report", "--indicators", "hv,igd", *[SECOND / "sweep"] * (source == "folders"))
    assert _scores("report/runs.csv") == list(map(pytest.approx, _scores(SECOND / "report-runs.csv")))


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
