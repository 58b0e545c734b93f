"""`swarmkit explore FOLDER`: a page for choosing a design from a run's front."""

import argparse
from pathlib import Path

from swarmkit.analysis.columns import Roles
from swarmkit.analysis.explore import is_page, write_page
from swarmkit.analysis.findings import Findings
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.front_file import read_front
from swarmkit.core.errors import InputError, warn

_PAGE = "front.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="the run's folder")
    parser.add_argument("--out", type=Path, help=f"the file to write (default: {_PAGE} in that folder)")


def run(arguments: argparse.Namespace) -> int:
    folder = RunFolder.named_by(arguments.folder)
    front, record = read_front(folder), folder.record()
    title = _title(record["title"], record["evaluations"]) if record else ""
    page = write_page(arguments.out or folder.path / _PAGE, title, *front)
    print(f"Open this in a browser: {page.resolve().as_uri()}")
    return 0


def renew_page(folder: Path, title: str, findings: Findings) -> None:
    """If the folder has a page, it must show the same front as front.csv."""
    if not is_page(page := folder / _PAGE):
        return
    try:
        if not findings.front.size:
            raise InputError("The new front has no points.")
        write_page(page, _title(title, findings.evaluations), findings.columns(), Roles.of(findings.spec))
    except InputError as error:
        warn(f"{page} still shows the earlier front. {error}")


def _title(run_title: str, evaluations: int) -> str:
    return f"{run_title}, {evaluations:,} evaluations"
