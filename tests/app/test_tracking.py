"""Where a run goes in MLflow, and its name, tags, metrics and link there."""

import argparse
from pathlib import Path

import pytest

import swarmkit
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.job import Job
from swarmkit.app.tracking import curves, ui
from swarmkit.app.tracking.names import run_name
from swarmkit.app.tracking.store import open_for_reading, store_uri
from swarmkit.engine.config.compose import compose
from tests.support import in_process, logged_runs, records

QUICK = ["algorithm=smpso", "problem=zdt1", "population=10", "evaluations=50", "plots=false"]


@pytest.fixture
def client(empty_store):
    return open_for_reading(store_uri(None))


def test_mlflow_s_variables_choose_the_experiment_unless_the_config_does(client, monkeypatch):
    monkeypatch.setenv("MLFLOW_EXPERIMENT_ID", client.create_experiment("gearbox"))
    in_process(*QUICK)
    in_process(*QUICK, "tracking.experiment=other")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "gearbox")
    in_process(*QUICK)
    assert [len(logged_runs(name)) for name in ("gearbox", "other")] == [2, 1]
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "other")
    with pytest.raises(ValueError, match="MLFLOW_EXPERIMENT_ID names 'gearbox', but"):
        in_process(*QUICK)


def test_mlflow_run_id_names_the_parent(client, monkeypatch):
    parent = client.create_run(client.create_experiment("project")).info.run_id
    monkeypatch.setenv("MLFLOW_RUN_ID", parent)
    assert "child runs" in in_process(*QUICK)
    assert [run.data.tags.get("mlflow.parentRunId") for run in logged_runs("project")] == [parent, None]


def test_the_user_s_tags_and_run_name(client, monkeypatch):
    monkeypatch.setenv("MLFLOW_RUN_CONTEXT", '{"team": "b", "job": 7}')
    tags = ["+tracking.tags.team=a", "+tracking.tags.mlflow.note.content=why", "+tracking.tags.final=true"]
    in_process(*QUICK, *tags, "tracking.run_name=try-${seed}", "out=run")
    in_process("resume", "run", "evaluations=60", "tracking.tags.team=c", "tracking.run_name=longer")
    second, first = logged_runs()
    assert {"team": "a", "job": "7", "mlflow.note.content": "why", "final": "true"}.items() <= first.data.tags.items()
    assert [first.info.run_name, second.info.run_name] == ["try-1", "longer"]
    assert [second.data.tags[key] for key in ("team", "final")] == ["c", "true"]


@pytest.mark.parametrize(
    ("word", "context", "message"),
    [
        ("tracking.tags=a", "", "must map names to values"),
        ("+tracking.tags.swarmkit.key=1", "", "reserved"),
        ("seed=1", '{"long": "' + "x" * 5001 + '"}', "5,001 characters"),
        ("tracking.run_name=[a]", "", "must be text"),
        ("tracking.max_wait=-1", "", "tracking.max_wait"),
        ("seed=1", "team=a", "MLFLOW_RUN_CONTEXT must map"),
        ("seed=1", '{"a+b": 1}', "refuses the name 'a\\+b'"),
    ],
    ids=range(7),
)
def test_bad_tracking_settings_are_refused_before_the_run(word, context, message, monkeypatch):
    monkeypatch.setenv("MLFLOW_RUN_CONTEXT", context)
    with pytest.raises(swarmkit.InputError, match=message):
        Job(compose([*QUICK, word]))


@pytest.mark.parametrize(
    ("differs", "name"),
    [
        ("algorithm=nmpso fitness=sde seed=3", "nmpso sde seed=3 zdt1 m=2"),
        ("+velocity.c1=2 mutation=none search=[sbx,de]", "c1=2 mutation=none [sbx,de] smpso zdt1 seed=1 m=2"),
        ("problem='my models/gear box.yaml' problem.m=5", "gear box m=5 smpso seed=1"),
        ("", "smpso zdt1 seed=1 m=2"),
    ],
)
def test_a_name_starts_with_what_differs(differs, name):
    assert run_name(differs, {"algorithm": "smpso", "problem": "zdt1", "seed": "1", "problem.m": "2"}) == name


def test_a_job_is_named_by_its_sweep_or_else_by_the_user_s_choices(client):
    config = compose([*QUICK, "fitness=sde"])
    for folder, tags in enumerate([{"swarmkit.differs": "seed=1 fitness=sde"}, {"swarmkit.swept": "fitness=sde"}, {}]):
        Job(config, tags).run(RunFolder(Path(str(folder))))
    names = ["smpso sde zdt1 seed=1 m=2", "sde smpso zdt1 seed=1 m=2", "seed=1 sde smpso zdt1 m=2"]
    assert [run.info.run_name for run in logged_runs()] == names


def test_what_a_component_logs_arrives_while_the_run_goes_on_and_once(client, monkeypatch):
    monkeypatch.setattr(curves, "_FIRST_PAUSE", 0)
    monkeypatch.setattr(curves, "_PAUSE_PER_AGE", 0)
    monkeypatch.setattr(curves, "_MOST_TIME", float("inf"))
    seen = []

    @swarmkit.register("mutation", "counting")
    class Counting:
        def perturb(self, state, X):
            state.log("generation", state.generation)
            seen.append(logged_runs()[0].data.metrics.get("logged/generation"))

    in_process(*QUICK, "mutation=counting", "out=run")
    (run,) = logged_runs()
    curve = {
        key: sorted((point.step, point.value) for point in client.get_metric_history(run.info.run_id, key))
        for key in run.data.metrics
    }
    assert seen == [None, 0, 1, 2] and curve["logged/generation"] == [(10, 0), (20, 1), (30, 2), (40, 3)]
    assert min(key for key in curve if "/" in key) == "Hypervolume/hv" and curve["Hypervolume/hv"] == curve["hv"]


def test_any_name_of_an_indicator_or_a_logged_value_reaches_mlflow(client):
    from mlflow.entities import Metric

    names = ["r2+", "r2*", "my score", "../up", "/root", "a//b", "b/", ".", "", "ε\n", "x" * 300, "x" * 301, "points"]
    record = {"evaluations": 9, "points": 4, "metrics": dict.fromkeys(names, 0.5) | {"undefined": None}}
    record |= {"curves": {"my score": [[3, 0.1]], "hv": [[3, 0.2]]}, "logged": {name: [[3, 1]] for name in names}}
    points = curves.final_points(record, {"hv": (2, 5)})
    run = client.create_run("0").info.run_id
    client.log_batch(run, [Metric(key, value, 0, step) for key, step, value in points])
    metrics = client.get_run(run).data.metrics
    assert len(metrics) == 2 + 2 * len(names) and sum(key.startswith("logged/") for key in metrics) == len(names)
    assert (metrics["points"], metrics["indicator/points"]) == (4, 0.5) and ("my score", 3, 0.1) in points


def test_links_use_the_port_that_the_interface_last_served_on(client, monkeypatch):
    def serve(command, **options):
        raise InterruptedError(command[-1])

    monkeypatch.setenv("MLFLOW_PORT", "5002")
    assert "http://127.0.0.1:5002/#/" in in_process(*QUICK, "out=run")
    with monkeypatch.context() as patch:
        patch.setattr(ui.subprocess, "Popen", serve)
        patch.setattr(ui.signal, "signal", lambda *_: None)
        patch.setattr(ui, "_check_free", lambda port: None)
        for port in (5123, None):
            with pytest.raises(InterruptedError, match="5123"):
                ui.run(argparse.Namespace(uri=None, port=port))
    run = records("run")["run"]["mlflow"]["run"]
    assert f"http://127.0.0.1:5123/#/experiments/1/runs/{run}/model-metrics?" in in_process("resume", "run")
    assert "http://127.0.0.1:5123/#/" in in_process("-m", *QUICK)
