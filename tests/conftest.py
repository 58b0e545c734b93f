import functools
import gc
import json
import os
import shutil
import sys

import pytest
from hypothesis import settings

# The first example of a test may compile, so there is no deadline.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
# With every library loaded in one process, the usual collections take a tenth of the suite's time.
gc.set_threshold(50_000)
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
for name in ("TRACKING_URI", "EXPERIMENT_NAME", "EXPERIMENT_ID", "RUN_ID", "RUN_CONTEXT", "PORT"):
    os.environ.pop(f"MLFLOW_{name}", None)


@pytest.fixture(autouse=True)
def _own_folder_and_registry(tmp_path, monkeypatch):
    from swarmkit.core.registry import INDICATORS, OPTIONS, PROBLEMS

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    before = [(options, dict(options)) for options in (*OPTIONS.values(), PROBLEMS, INDICATORS)]
    loaded = set(sys.modules)
    yield
    for options, content in before:
        options.clear()
        options.update(content)
    for name in sys.modules.keys() - loaded:
        if type(module := sys.modules[name]) is type(sys) and str(vars(module).get("__file__")).startswith(
            str(tmp_path)
        ):
            del sys.modules[name]


@pytest.fixture(autouse=True)
def _brief_model(request, monkeypatch):
    """At milliseconds a point, its whole opening in every run of `auto` would take most of the suite's time."""
    from swarmkit.components.search.model.search import Model

    if not request.node.get_closest_marker("with_model"):
        usual = Model._opening  # noqa: SLF001
        monkeypatch.setattr(Model, "_opening", lambda model, state: min(usual(model, state), 2))


@pytest.fixture(scope="session")
def _empty_database(tmp_path_factory):
    from mlflow import MlflowClient

    file = tmp_path_factory.mktemp("store") / "mlflow.db"
    MlflowClient(f"sqlite:///{file}").search_experiments()
    return file


class _RecorderInThisProcess:
    def __init__(self, uri, max_wait):
        from swarmkit.app.tracking.recorder import Recorder

        self._recorder = Recorder(uri)

    def ask(self, call, **arguments):
        return getattr(self._recorder, call)(**json.loads(json.dumps(arguments)))

    send = ask


@pytest.fixture
def empty_store(_empty_database, tmp_path, monkeypatch):
    """Creating MLflow's tables takes seconds, and so does starting its process. Tests about neither skip both."""
    shutil.copy(_empty_database, tmp_path / "mlflow.db")
    monkeypatch.setattr("swarmkit.app.tracking.tracker._connection_to", functools.cache(_RecorderInThisProcess))


@pytest.fixture
def no_figures(monkeypatch):
    """A report's figures take seconds."""
    monkeypatch.setattr("swarmkit.app.study.report.figures.pictures", lambda *arguments: [])
