"""A heat sink, computed by an external program that sometimes crashes. docs/guide-engineer.md goes through it.

swarmkit problem=examples/heat_sink.yaml evaluations=150 in_flight=4 timeout=60 out=sink
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

SIMULATOR = [sys.executable, "-S", str(Path(__file__).with_name("heat_sink_simulator.py"))]
NAMES = ("fins", "height_mm", "base_mm", "thickness_mm", "air_m_s", "metal")


def simulate(x):
    with tempfile.TemporaryDirectory() as folder:
        design = Path(folder, "design.json")
        design.write_text(json.dumps(dict(zip(NAMES, x, strict=True))))
        run = subprocess.run([*SIMULATOR, design], capture_output=True, text=True, check=False)
    if run.returncode:
        raise RuntimeError(run.stderr.strip())
    answer = json.loads(run.stdout)
    return {
        "grams": answer["grams"],
        "watts": answer["watts"],
        "constraints": {"fan": answer["pascals"] / 60 - 1},
        "extras": {"pascals": answer["pascals"]},
    }


def fins_fit(x):
    """The cutter needs a gap of 1.5 mm. That takes no simulation to check."""
    fins, thickness = x[0], x[3]
    return 1.5 - (80 - fins * thickness) / (fins - 1)
