"""Which MLflow store is meant, and links into its web interface."""

import os
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from swarmkit.app.tracking import credentials
from swarmkit.app.tracking.recorder import database_of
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
    """With its credentials, and a local store's whole path."""
    uri = given or os.environ.get("MLFLOW_TRACKING_URI") or "sqlite:///mlflow.db"
    if (database := database_of(uri)) is None:
        return credentials.restored(uri)
    return f"sqlite:///{quote(str(database.resolve()))}{''.join(uri.partition('?')[1:])}"


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def link(uri: str, experiment: str, run: str | None = None, port: int = LOCAL_PORT) -> str:
    """Without the last part, MLflow opens a view for language models that shows no runs."""
    base = credentials.without(uri).rstrip("/") if is_server(uri) else f"http://127.0.0.1:{port}"
    return f"{base}/#/experiments/{experiment}/runs{f'/{run}' if run else ''}?workflowType=machine_learning"


def open_for_reading(uri: str) -> Any:
    """A client in this process, for a store that must exist already."""
    if (database := database_of(uri)) is not None:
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
        cause = credentials.without(str(error).strip().partition("\n")[0])[:300]
        raise InputError(f"Cannot read the MLflow store {credentials.without(uri)}: {cause}") from None
    return client
