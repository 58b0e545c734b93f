"""Which MLflow store is meant, and links into its web interface."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swarmkit.core.errors import InputError
from swarmkit.core.parameters import parameter

FORMAT = 2
"""Of a run's params, tags and artifacts; each run carries it in the tag swarmkit.format."""
LOCAL_PORT = 5000
QUIET_MLFLOW = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}
IMPATIENT_MLFLOW = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "10"}


@dataclass
class TrackingSettings:
    name: str = parameter("none", "where runs are logged", choices=("mlflow", "none"))
    uri: str | None = parameter(None, "the store")
    experiment: str = parameter("swarmkit", "the MLflow experiment")


def store_uri(given: str | None) -> str:
    uri = given or os.environ.get("MLFLOW_TRACKING_URI") or "sqlite:///mlflow.db"
    return f"sqlite:///{Path(uri.removeprefix('sqlite:///')).resolve()}" if uri.startswith("sqlite:///") else uri


def without_password(uri: str) -> str:
    return re.sub(r"://[^/\s]*@", "://", uri)


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def link(uri: str, experiment: str, run: str | None = None, port: int = LOCAL_PORT) -> str:
    """Without the last part, MLflow opens a view for language models that shows no runs."""
    base = without_password(uri).rstrip("/") if is_server(uri) else f"http://127.0.0.1:{port}"
    return f"{base}/#/experiments/{experiment}/runs{f'/{run}' if run else ''}?workflowType=machine_learning"


def open_for_reading(uri: str) -> Any:
    """A client in this process, for a store that must exist already."""
    if uri.startswith("sqlite:///"):
        database = Path(uri.removeprefix("sqlite:///"))
        if not database.is_file():
            raise InputError(f"There is no MLflow store at {database}. Start a run in this folder, or pass --uri.")
        with database.open("rb") as file:
            if file.read(6) != b"SQLite":
                raise InputError(f"{database} is damaged, or is not an MLflow store.")
    os.environ.update(IMPATIENT_MLFLOW | dict(os.environ) | QUIET_MLFLOW)
    from mlflow import MlflowClient

    try:
        client = MlflowClient(uri)
        client.search_experiments(max_results=1)
    except Exception as error:
        cause = without_password(str(error).strip().partition("\n")[0])[:300]
        raise InputError(f"Cannot read the MLflow store {without_password(uri)}: {cause}") from None
    return client
