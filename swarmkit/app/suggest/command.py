"""`swarmkit suggest FOLDER`: read the results in trials.csv, and add the next designs."""

import argparse
from pathlib import Path

from swarmkit.app.suggest.sheet_file import NAME, SheetFile
from swarmkit.core.errors import InputError, warn, whole_number
from swarmkit.core.limits import MAX_SEED
from swarmkit.core.text import padded, printable, width_of
from swarmkit.engine.config.user_files import problem_for_a_sheet
from swarmkit.engine.run.run import Run
from swarmkit.engine.run.suggesting import next_designs, run_from
from swarmkit.problems.from_config import problem_from_config
from swarmkit.problems.problem import spec_of
from swarmkit.problems.tables.appending import appended, design_cells, new_sheet
from swarmkit.problems.tables.sources import text_sheet
from swarmkit.problems.tables.trials import Trials, by_id, listed, own_columns, read_trials, trials_in

_MOST_DESIGNS = 1000
_MOST_ROWS_SHOWN, _MOST_COLUMNS_SHOWN = 24, 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help=f"the folder with problem.yaml, in which {NAME} is kept")
    parser.add_argument(
        "--count", type=int, default=1, help="how many designs to add; 0 shows the state and adds none (default: 1)"
    )
    parser.add_argument("--seed", type=int, default=1, help="another seed gives other designs (default: 1)")


def run(arguments: argparse.Namespace) -> int:
    count = whole_number("--count", arguments.count, 0, _MOST_DESIGNS)
    seed = whole_number("--seed", arguments.seed, 0, MAX_SEED)
    folder = _folder_named_by(arguments.folder.expanduser())
    problem = problem_from_config(problem_for_a_sheet(_problem_file(folder)), needs_function=False)
    spec, file = spec_of(problem), SheetFile(folder)
    if count:
        file.check_writable()
    if file.data is not None and file.data.strip(b"\xef\xbb\xbf \r\n"):
        data, trials = file.data, read_trials(file.path, spec)
    else:
        data = new_sheet(spec)
        trials = trials_in(text_sheet(data.decode("utf-8-sig"), str(file.path), spec.space, 0), spec)
    for doubt in trials.doubts:
        warn(doubt)
    optimization = run_from(problem, trials, seed)
    lines = _progress_lines(trials, optimization)
    if len(designs := next_designs(optimization, trials, count)):
        file.replace(appended(data, trials, spec, designs))
        table = [own_columns(spec)[: 1 + spec.space.n], *design_cells(spec, designs, trials.next_id, trials.mark)]
        lines += [f"Added {len(designs):,} to {file.path}:", *_aligned(table)]
    if len(designs) < count:
        lines.append("No other design was found that is new and that the problem allows.")
    print(*lines, sep="\n")
    return 0


def _folder_named_by(path: Path) -> Path:
    if path.is_file() and path.name in (NAME, "problem.yaml", "problem.yml"):
        return path.parent
    if not path.is_dir():
        raise InputError(f"{path} is no folder. Make one, and state your variables and objectives in its problem.yaml.")
    return path


def _problem_file(folder: Path) -> Path:
    files = [file for file in (folder / "problem.yaml", folder / "problem.yml") if file.is_file()]
    if len(files) != 1:
        raise InputError(
            f"{folder} has both problem.yaml and problem.yml. Keep one."
            if files
            else f"{folder} has no problem.yaml. It needs two lines such as these:\n"
            "  variables: {minutes: [5, 60], celsius: [20, 90]}\n  objectives: [cost, waste]"
        )
    return files[0]


def _progress_lines(trials: Trials, optimization: Run) -> list[str]:
    if not len(trials.points):
        return []
    failed, pending = int((~trials.known.outcome.succeeded()).sum()), int(trials.pending.sum())
    lines = [f"Trials: {len(trials.points) - failed - pending:,} with results, {failed:,} failed, {pending:,} pending."]
    if trials.constraints:
        lines.append(f"Columns read as constraints: {listed(list(map(printable, trials.constraints)))}.")
    front = optimization.findings().front
    best = set(map(tuple, front.X.tolist()))
    rows = zip(trials.labels, trials.points.tolist(), trials.pending, strict=True)
    if labels := by_id([label for label, point, waits in rows if tuple(point) in best and not waits]):
        lines.append(f"{'None is feasible yet. Closest' if front.CV.any() else 'Best so far'}: {', '.join(labels)}.")
    return lines


def _aligned(table: list[list[str]]) -> list[str]:
    shown = [[printable(cell, 24) for cell in row[:_MOST_COLUMNS_SHOWN]] for row in table[: 1 + _MOST_ROWS_SHOWN]]
    widths = [2 + max(map(width_of, column)) for column in zip(*shown, strict=True)]
    lines = ["".join(padded(cell, -width) for cell, width in zip(row, widths, strict=True)) for row in shown]
    return lines + ["  The file has the rest."] * (len(table) > len(shown) or len(table[0]) > len(shown[0]))
