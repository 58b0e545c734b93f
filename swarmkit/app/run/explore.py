"""`swarmkit explore FOLDER`: a page for choosing a design from a run's front."""

import argparse
from pathlib import Path

from swarmkit.analysis.explore import write_page
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.front_file import read_front


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="the run's folder")
    parser.add_argument("--out", type=Path, help="default: front.html in that folder")


def run(arguments: argparse.Namespace) -> int:
    folder = RunFolder.named_by(arguments.folder)
    front = read_front(folder)
    page = write_page(arguments.out or folder.path / "front.html", folder.record().get("title", ""), *front)
    print(f"Open this in a browser: {page.resolve().as_uri()}")
    return 0
