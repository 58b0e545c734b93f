"""Using a second core for the very first run's compiling.

A run's longest compilation, of its fitness estimator, comes early. Meanwhile this file, in a process of its own, makes
a toy run without an estimator, which leaves most of the other kernels in the cache. It touches nothing of the user's.
"""

import atexit
import contextlib
import functools
import os
import subprocess
import sys
import threading

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.jit import claim_empty_cache


@functools.cache
def start_if_nothing_is_compiled() -> None:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if cores > 1 and claim_empty_cache():
        silent = subprocess.DEVNULL
        with contextlib.suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"import {__name__} as own; own.rehearse()"],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                stdin=silent,
                stdout=silent,
                stderr=silent,
            )
            threading.Thread(target=process.wait, daemon=True).start()
            atexit.register(process.kill)


def rehearse() -> None:
    import swarmkit

    @swarmkit.register("fitness", "first-objective")
    class FirstObjective:
        def score(self, F: Array, rng: np.random.Generator) -> Array:
            return F[:, 0]

    problem = swarmkit.Problem(lambda x: (x[0], 1 - x[0] + x[1]), [0, 0], [1, 1])
    # The default's stages backwards, so that the two processes meet rather than compile the same kernels side by side.
    stages = ["search=[els,de-local,sbx-near]", "algorithm.flight=last", "algorithm.archive_update=stage"]
    swarmkit.minimize(problem, evaluations=200, overrides=["fitness=first-objective", *stages])
