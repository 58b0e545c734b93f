"""Which MLflow store is meant, and links into its web interface."""

import contextlib
import getpass
import json
import os
import platform
from pathlib import Path
from typing import Any
from urllib.parse import quote

from swarmkit.app.tracking import credentials
from swarmkit.app.tracking.recorder import database_of, mlflow_environment
from swarmkit.core.errors import InputError
from swarmkit.core.files import digest

FORMAT = 3
"""Of a run's params, tags and artifacts; each run carries it in the tag swarmkit.format."""
USUAL_PORT = 5000
REPLACED = "replaced"
"""The value of a run's `place_tag` once a newer run has replaced it in that sweep."""


def store_uri(given: str | None) -> str:
    """The store's URI with its credentials, or with an absolute path if it is local."""
    uri = given or os.environ.get("MLFLOW_TRACKING_URI") or "sqlite:///mlflow.db"
    if (database := database_of(uri)) is None:
        return credentials.restored(uri)
    return f"sqlite:///{quote(str(database.resolve()))}{''.join(uri.partition('?')[1:])}"


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def port_file(uri: str) -> Path:
    """Where `swarmkit ui` notes the port that it last served this store on."""
    return Path(f"{database_of(uri) or 'mlflow.db'}.port")


def local_port(uri: str) -> int:
    """The port that `swarmkit ui` serves this store on, or would."""
    with contextlib.suppress(OSError, ValueError):
        return int(port_file(uri).read_text())
    return int(port) if (port := os.environ.get("MLFLOW_PORT", "")).isdecimal() else USUAL_PORT


def link(uri: str, experiment: str, run: str | None = None, port: int | None = None, view: str | None = None) -> str:
    """Without the workflow's type, MLflow opens a view for language models that shows no runs."""
    base = credentials.without(uri).rstrip("/") if is_server(uri) else f"http://127.0.0.1:{port or local_port(uri)}"
    charts = f"/{run}/model-metrics" if run else ""
    page = f"{base}/#/experiments/{experiment}/runs{charts}?workflowType=machine_learning"
    return f"{page}&viewStateShareKey={view}" if view else page


def view(params: list[str], metrics: list[str], wanted: str = "") -> str:
    """A table of runs, as MLflow's interface stores it. The default table shows no param and no metric."""
    columns = [*(f"params.`{key}`" for key in params), *(f"metrics.`{key}`" for key in metrics)]
    order = {"orderByKey": "attributes.start_time", "orderByAsc": False, "selectedColumns": columns}
    filters = {"searchFilter": wanted, "startTime": "ALL", "lifecycleFilter": "Active"}
    others = {"modelVersionFilter": "All Runs", "datasetsFilter": [], "runsPinned": [], "runsHidden": []}
    return json.dumps(order | filters | others)


USUAL_VIEW = view(["algorithm", "problem", "problem.m", "evaluations", "seed"], ["hv", "igd", "igd_plus", "seconds"])


def place_tag(sweep: str) -> str:
    """A run can be in several sweeps, and has one such tag for each."""
    return f"swarmkit.in.{sweep}"


def members_of(sweep: str) -> str:
    return f"tags.`{place_tag(sweep)}` != '{REPLACED}'"


def origin_tags() -> dict[str, str]:
    """The user, the machine and the folder. A report finds the user's own runs by these."""
    user = "unknown"
    with contextlib.suppress(KeyError, OSError):
        user = getpass.getuser()
    return {"mlflow.user": user, "swarmkit.origin": digest([user, platform.node(), os.getcwd()])}


def open_for_reading(uri: str) -> Any:
    """A client in this process, for a store that must exist already."""
    if (database := database_of(uri)) is not None:
        if not database.is_file():
            raise InputError(f"There is no MLflow store at {database}. Start a run in this folder, or pass --uri.")
        with database.open("rb") as file:
            if file.read(6) != b"SQLite":
                raise InputError(f"{database} is damaged, or is not an MLflow store.")
    os.environ.update(mlflow_environment())
    from mlflow import MlflowClient

    try:
        client = MlflowClient(uri)
        client.search_experiments(max_results=1)
    except Exception as error:
        cause = credentials.without(str(error).strip().partition("\n")[0])[:300]
        raise InputError(f"Cannot read the MLflow store {credentials.without(uri)}: {cause}") from None
    return client
