"""Fixtures that fork worker processes from one interpreter, since importing swarmkit anew takes a second each time."""

import json
import multiprocessing
import os
import socket
import subprocess
import tempfile
from multiprocessing import forkserver
from types import SimpleNamespace

import pytest

from swarmkit.engine.evaluation import fork_server, workers
from tests.support import ROOT


@pytest.fixture(scope="session")
def warm_context():
    """A context of multiprocessing whose processes start with swarmkit and Dask imported, and no test's code."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["distributed", __name__])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
        forkserver.ensure_running()
    return context


def _serve(channel, environment):
    os.setsid(), os.environ.clear(), os.environ.update(environment)
    tempfile.tempdir = None
    fork_server.serve(channel.detach(), os.getppid())


@pytest.fixture
def warm_workers(warm_context, monkeypatch):
    """The process that forks the local workers comes from `warm_context`. All else is as for users."""

    def start(words, **options):
        with socket.socket(fileno=os.dup(json.loads(words[-1])[0])) as channel:
            (server := warm_context.Process(target=_serve, args=(channel, dict(os.environ)))).start()
        return SimpleNamespace(wait=server.join, kill=server.kill)

    monkeypatch.setattr(workers, "subprocess", SimpleNamespace(**vars(subprocess) | {"Popen": start}))
