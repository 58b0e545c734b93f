import os
import subprocess

import pytest

import swarmkit
from swarmkit.engine import rehearsal
from swarmkit.kernels import jit
from tests.support import bowl_problem


@pytest.mark.parametrize("cores", [1, 2])
def test_only_the_first_run_on_a_cache_is_rehearsed_and_only_beside_it(cores, tmp_path, monkeypatch):
    def noted(words, **options):
        process = usual(words, **options)
        started.extend([process] * ("rehearse" in words[-1]))
        return process

    started, usual = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", noted)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(cores), raising=False)
    monkeypatch.setattr(jit, "_cache_folder", lambda package: str(tmp_path))
    for _ in range(2):
        rehearsal.start_if_nothing_is_compiled.cache_clear()
        swarmkit.Optimizer(bowl_problem())
    assert [process.wait() for process in started] == [0] * (cores - 1) and os.listdir() == ["claimed"] * (cores - 1)
