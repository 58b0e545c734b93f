"""The `swarmkit` command's entry. It stands outside the package, so as to act before that is imported.

MLflow's process takes as long to start as a small run takes in all. So it starts first, if a run seems to be asked for.
"""

import runpy
import sys
from pathlib import Path
from typing import NoReturn

_RECORDER = Path(__file__).parent / "swarmkit" / "app" / "tracking" / "recorder.py"


def main() -> NoReturn:
    settings = [word for word in sys.argv[1:] if word not in ("-m", "--multirun")]
    is_tracked_run = all("=" in word and not word.startswith("-") and "tracking" not in word for word in settings)
    recorder = runpy.run_path(str(_RECORDER))["spawn"]() if is_tracked_run else None

    from swarmkit.app import cli

    cli.main(recorder)
