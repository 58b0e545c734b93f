"""`swarmkit ui`: MLflow's web interface, with one worker, on this machine only."""

import argparse
import contextlib
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time

from swarmkit.app.tracking import credentials, store
from swarmkit.app.tracking.recorder import ALL_RUNS, QUIET_MLFLOW, VIEW, pages
from swarmkit.core.errors import InputError, warn, whole_number

_HOST = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=int,
        help=f"the port to serve on (default: the last one, else MLFLOW_PORT, else {store.USUAL_PORT})",
    )
    parser.add_argument("--uri", help="the MLflow store (default: MLFLOW_TRACKING_URI, else mlflow.db here)")


def run(arguments: argparse.Namespace) -> int:
    uri = store.store_uri(arguments.uri)
    port = whole_number("--port", store.local_port(uri) if arguments.port is None else arguments.port, 1, 65535)
    links = [
        f"{found.name}: "
        + store.link(uri, found.experiment_id, port=port, view=ALL_RUNS if VIEW + ALL_RUNS in found.tags else None)
        for found in pages(store.open_for_reading(uri).search_experiments, order_by=["creation_time DESC"])
        if found.name != "Default"
    ]
    if store.is_server(uri):
        print("That server has its own interface.", *links, sep="\n")
        return 0
    _check_free(port)
    _note_port(uri, port)
    command = [sys.executable, "-m", "mlflow", "server", "--workers", "1", "--host", _HOST, "--port", str(port)]
    environment = dict(os.environ) | QUIET_MLFLOW | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    environment["MLFLOW_BACKEND_STORE_URI"] = uri
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryFile("w+") as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log, start_new_session=True)
        try:
            print("Starting MLflow's interface. Ctrl-C stops it.", flush=True)
            while server.poll() is None and not _listening(port):
                time.sleep(0.2)
            if server.poll() is None:
                print(*links or [f"http://{_HOST}:{port}"], sep="\n", flush=True)
                server.wait()
            log.seek(0)
            raise InputError(f"MLflow's server stopped:\n{credentials.without(log.read())[-1000:]}")
        except KeyboardInterrupt:
            return 0
        finally:
            _stop(server)


def _check_free(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise InputError(f"Cannot use port {port}: {error.strerror}. Choose another with --port.") from None


def _note_port(uri: str, port: int) -> None:
    try:
        if port != store.local_port(uri) or port != store.USUAL_PORT:
            store.port_file(uri).write_text(f"{port}\n")
    except OSError as error:
        warn(f"Cannot write {store.port_file(uri)}: {error.strerror}. The links that runs print will not use {port}.")


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0


def _stop(server: subprocess.Popen[bytes]) -> None:
    """MLflow's command starts the web server as a child, so the whole group is ended."""
    with contextlib.suppress(ProcessLookupError):
        os.killpg(server.pid, signal.SIGTERM) if hasattr(os, "killpg") else server.terminate()
    server.wait()
