"""What the terminal shows at the end of a run."""

import shlex
import shutil
from pathlib import Path
from typing import Any

from swarmkit.analysis import choosing
from swarmkit.analysis.columns import Columns, Roles
from swarmkit.analysis.indicators import GAP
from swarmkit.analysis.pareto_front import comparable
from swarmkit.app.tracking.store import is_server, link
from swarmkit.core.text import padded, printable, width_of

_MOST_LINES, _NAME_WIDTH, _CELL_WIDTH = 20, 28, 20


def summary(record: dict[str, Any], folder: Path, store: str) -> str:
    metrics, approximate = record["metrics"], record["convention"].get("hv_method") != "exact"
    reasons = {"evaluations": "", "interrupt": "", "exhausted": ", no point left to evaluate"}
    early = reasons.get(record["stopped_by"], f", stopped by {record['stopped_by']}")
    lines = [("status", f"{record['status']}{early}, {record['points']} points")]
    if "hv" in metrics:
        lines.append(("hypervolume", f"{metrics['hv']:#.5g}" + (" (approximated)" if approximate else "")))
    if "igd" in metrics:
        lines.append(("IGD", f"{metrics['igd']:.5g} (IGD+ {metrics['igd_plus']:.5g})"))
    if GAP in metrics and GAP not in record.get("user_indicators", ()):
        lines.append(("gap", f"{metrics[GAP]:.5g} to the optimum"))
    failures = f", of which {record['failures']:,} failed" if record["failures"] else ""
    lines += [("evaluations", f"{record['evaluations']:,}{failures}"), ("time", f"{record['seconds']:.2f} s")]
    lines.append(("files", str(folder)))
    if (logged := record.get("mlflow")) and not is_server(store) and logged["link"].startswith("http://127.0.0.1:"):
        # The stored link may have an earlier port.
        lines.append(("MLflow", f"{link(store, logged['experiment'], logged['run'])}  (after `swarmkit ui`)"))
    elif logged:
        lines.append(("MLflow", logged["link"]))
    return "\n".join([record["title"], *(f"  {name:<13}{text}" for name, text in lines)])


def designs(columns: Columns, roles: Roles, folder: Path) -> str:
    """The knee and each objective's best design, side by side as far as the terminal allows."""
    names, F = list(columns), comparable(roles.minimized(columns))
    n, m = roles.variables, len(roles.senses)
    picks = [("knee", choosing.knee(F))] * (m > 1)
    picks += [(f"best {name}", int(F[:, k].argmin())) for k, name in enumerate(names[n : n + m])]
    if columns["cv"][0] > 0:
        picks = [("least violating", picks[0][1])]
    shown = names[n : n + m] + ["cv"] * bool(columns["cv"][0])
    shown += names[:n][:_MOST_LINES] + names[n + m + 1 :][:_MOST_LINES]
    labels = ["", *(printable(name, _NAME_WIDTH) for name in shown)]
    table = [
        [printable(cell, _CELL_WIDTH) for cell in (title, *(_brief(columns[name][row]) for name in shown))]
        for title, row in picks
    ]
    left, width = max(map(width_of, labels)), 2 + max(width_of(cell) for column in table for cell in column)
    across, lines = max(1, (shutil.get_terminal_size().columns - 2 - left) // width), []
    for start in range(0, len(table), across):
        rows = zip(labels, *table[start : start + across], strict=True)
        lines += [
            "",
            *(f"  {padded(label, left)}" + "".join(padded(cell, -width) for cell in cells) for label, *cells in rows),
        ]
    more = f"front.csv has {hidden:,} more columns. " if (hidden := len(names) - len({*shown, "cv"})) else ""
    more += "These are a model's estimates; NAME_se is a standard error. " * roles.estimated
    if m > 1 or len(F) > 1:
        more += f"To choose among all {len(F):,}: swarmkit explore {shlex.quote(str(folder))}"
    return "\n".join([*lines, "", more]).rstrip()


def _brief(value: Any) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
