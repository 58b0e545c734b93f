"""Optimizing an external program that is slow and sometimes fails.

Each evaluation gets its own folder and a time limit. A crash or a time-out counts as a failed
point. Stop this script at any time; started again, it goes on from its checkpoint.

    python examples/external_program.py
"""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import swarmkit

SIMULATOR = [sys.executable, "-S", str(Path(__file__).with_name("heat_sink_simulator.py"))]
VARIABLES = {
    "fins": {"integer": [4, 40]},
    "height_mm": [10, 60],
    "thickness_mm": [0.3, 3],
    "metal": {"choices": ["aluminium", "copper"]},
}


def simulate(x):
    with tempfile.TemporaryDirectory() as folder:
        design = Path(folder, "design.json")
        design.write_text(json.dumps(dict(zip(VARIABLES, x, strict=True))))
        run = subprocess.run([*SIMULATOR, design], capture_output=True, text=True, check=False)
    if run.returncode:
        raise RuntimeError(run.stderr.strip())
    answer = json.loads(run.stdout)
    # One costly call gives the objectives and the constraint, a gap of at least 2 mm.
    return {"grams": answer["grams"], "watts": answer["watts"], "constraints": [2 - answer["gap_mm"]]}


if __name__ == "__main__":
    problem = swarmkit.Problem(simulate, variables=VARIABLES, objectives=["grams", "watts"], maximize=["watts"])
    # Threads suffice, since the work happens in the simulator's processes.
    with ThreadPoolExecutor(4) as executor:
        result = swarmkit.minimize(problem, evaluations=400, executor=executor, timeout=60, checkpoint="heat_sink.npz")
    print(result, "With mass counting double:", result.pick({"grams": 2, "watts": 1}), sep="\n")
