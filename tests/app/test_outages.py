"""Logging to a real MLflow server that fails in chosen ways."""

import collections
import io
import socket
import threading
import uuid

import psutil
import pytest

from swarmkit.app.tracking import curves, tracker
from swarmkit.app.tracking.recorder import Retrying
from tests.support import in_process, records, wait_until

QUICK = ["algorithm=nmpso", "problem=zdt1", "population=10", "evaluations=50", "plots=false"]


class Faulty:
    """`faults` says, by a path's ending, what becomes of its next requests. The endings in `down` always fail."""

    def __init__(self, app):
        self.app, self.faults, self.down, self.held = app, {}, set(), []

    def __call__(self, request, respond):
        path, body = request["PATH_INFO"], request["wsgi.input"].read(int(request.get("CONTENT_LENGTH") or 0))
        request["wsgi.input"] = io.BytesIO(body)
        fault = next((left.pop(0) for end, left in self.faults.items() if path.endswith(end) and left), None)
        if fault is None and not path.endswith(tuple(self.down)):
            if path.endswith("log-batch") and self.held:
                list(self.app(self.held.pop(), lambda *_: None))
            return self.app(request, respond)
        if fault == "reply lost":
            list(self.app(request, lambda *_: None))
        elif fault == "carried out late":
            self.held.append(dict(request))
        elif fault == "cut":
            request["werkzeug.socket"].shutdown(socket.SHUT_RDWR)
        respond("403 Forbidden" if fault == "refused" else "503 Service Unavailable", [("Content-Length", "0")])
        return []


@pytest.fixture(scope="module")
def _served(_empty_database, tmp_path_factory):
    from mlflow import MlflowClient, server
    from werkzeug.serving import make_server

    folder, before = tmp_path_factory.mktemp("server"), psutil.Process().children()
    (folder / "server.db").write_bytes(_empty_database.read_bytes())
    uri = f"sqlite:///{folder / 'server.db'}"
    with pytest.MonkeyPatch.context() as patch:
        # The server sets MLflow's tracking URI for the whole process.
        patch.setattr("mlflow.tracking._tracking_service.utils._tracking_uri", None)
        patch.setenv("MLFLOW_TRACKING_URI", uri)
        patch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
        patch.setenv(server.BACKEND_STORE_URI_ENV_VAR, uri)
        patch.setenv(server.ARTIFACTS_DESTINATION_ENV_VAR, str(folder / "artifacts"))
        patch.setenv(server.ARTIFACT_ROOT_ENV_VAR, "mlflow-artifacts:/")
        patch.setenv(server.SERVE_ARTIFACTS_ENV_VAR, "true")
        web = make_server("127.0.0.1", 0, Faulty(server.app), threaded=True)
        threading.Thread(target=web.serve_forever, args=[0.01], daemon=True).start()
        yield web, MlflowClient(uri)
        web.shutdown()
    for child in psutil.Process().children():
        if child not in before and "recorder.py" in " ".join(child.cmdline()):
            child.kill(), child.wait()
    tracker._connection_to.cache_clear()  # noqa: SLF001


@pytest.fixture
def server(_served):
    """With the words that log to a new experiment of it, and a function that lists that experiment's runs."""
    (web, client), name = _served, uuid.uuid4().hex
    app = web.app
    app.faults, app.down, app.client, app.uri = {}, set(), client, f"http://127.0.0.1:{web.port}"
    app.words = [*QUICK, f"tracking.uri={app.uri}", f"tracking.experiment=e{name}"]
    app.runs = lambda: (
        client.search_runs([found.experiment_id]) if (found := client.get_experiment_by_name(f"e{name}")) else []
    )
    return app


def _assert_whole(server, count):
    runs = server.runs()
    assert [(run.info.status, run.data.metrics["evaluations"]) for run in runs] == [("FINISHED", 50)] * count
    for run in runs:
        steps = collections.Counter(point.step for point in server.client.get_metric_history(run.info.run_id, "igd"))
        assert set(steps.values()) == {1} and {10, 50} <= steps.keys() and run.data.params["problem"] == "zdt1"


@pytest.mark.parametrize(
    "faults",
    [
        {"get-by-name": ["cut"], "experiments/create": ["reply lost"], "runs/create": ["reply lost"]},
        {"runs/create": ["carried out late"], "log-batch": [None, "reply lost"]},
        {"front.csv": ["503", "cut"], "runs/update": ["reply lost"]},
    ],
    ids=["start", "middle", "end"],
)
def test_logging_catches_up_and_logs_nothing_twice(server, faults, monkeypatch):
    monkeypatch.setattr(curves, "_FIRST_PAUSE", 0)
    server.faults = faults
    output = in_process(*server.words, "out=run")
    _assert_whole(server, 1)
    assert not any(faults.values()) and "logging catches up" in output
    assert records("run")["run"]["mlflow"]["run"] == server.runs()[0].info.run_id


def test_a_refusal_is_not_repeated_and_the_same_run_is_completed_later(server):
    server.faults = {"front.csv": ["refused", "refused"]}
    assert "403" in in_process(*server.words, "out=run") and server.faults == {"front.csv": ["refused"]}
    assert [run.info.status for run in server.runs()] == ["FAILED"]
    server.faults = {}
    in_process("resume", "run")
    _assert_whole(server, 1)


def test_a_sweep_waits_once_for_a_store_that_is_down_and_its_runs_arrive_once(server, monkeypatch):
    # A setting of tracking.max_wait would start another process.
    monkeypatch.setattr(tracker._connection_to(server.uri, 30.0), "_max_wait", 0)  # noqa: SLF001
    server.down, words = {""}, ["-m", *server.words, "seed=1,2"]
    output = in_process(*words)
    assert "2 of 2 runs are done" in output and output.count("has not answered") == 1 and not server.runs()
    server.down = set()
    wait_until(lambda: [run.info.status for run in server.runs()] == ["FINISHED"] * 2)
    in_process(*words)
    _assert_whole(server, 2)
    assert {record["mlflow"]["run"] for record in records().values()} == {run.info.run_id for run in server.runs()}


def test_a_request_that_a_running_server_always_fails_does_not_hold_up_the_rest(server):
    retrying, server.down = Retrying(server.uri, 0), {"set-experiment-tag"}
    replies = retrying.replies("share", experiment={"id": "0"}, name="view", view="{}")
    assert [list(next(replies)), list(next(replies))] == [["outage"], ["error"]]


def test_the_recorder_does_not_outlive_its_run_for_a_store_that_stays_down(server):
    retrying, server.down = Retrying(server.uri, 0), {""}
    replies = retrying.replies("share", experiment={"id": "0"}, name="view", view="{}")
    assert "outage" in next(replies) and "outage" in next(replies)
    retrying.orphaned = True
    with pytest.raises(TimeoutError):
        next(replies)
