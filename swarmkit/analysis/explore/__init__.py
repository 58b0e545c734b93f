"""One self-contained page on which to filter a front and read off a design. plotly.js draws it."""

import html
import json
import math
import re
from pathlib import Path
from typing import Any

from swarmkit.analysis import choosing
from swarmkit.analysis.columns import Columns, Roles
from swarmkit.analysis.pareto_front import comparable
from swarmkit.core.errors import InputError
from swarmkit.core.files import make_folder, replacing
from swarmkit.core.limits import MAX_PAGE_CELLS
from swarmkit.core.text import printable
from swarmkit.kernels import Array


def write_page(path: Path, title: str, columns: Columns, roles: Roles) -> Path:
    from plotly.offline import get_plotlyjs

    if (cells := len(columns) * len(columns["cv"])) > MAX_PAGE_CELLS:
        raise InputError(f"The front has {cells:,} values; the limit for a page is {MAX_PAGE_CELLS:,}.")
    described = [_described(place, name, values, roles) for place, (name, values) in enumerate(columns.items())]
    data = {"columns": described, "knee": choosing.knee(comparable(roles.minimized(columns)))}
    parts = {
        "TITLE": html.escape(printable(title, 200)),
        # Inside a script element, only "<" can end the text early.
        "DATA": json.dumps(data, allow_nan=False).replace("<", "\\u003c"),
        "PLOTLY": get_plotlyjs(),
        "SCRIPT": Path(__file__).with_name("page.js").read_text(encoding="utf-8"),
    }
    page = re.sub(
        r"@([A-Z]+)@", lambda found: parts[found[1]], Path(__file__).with_name("page.html").read_text("utf-8")
    )
    make_folder(path.parent)
    try:
        with replacing(path) as file:
            file.write(page.encode())
    except OSError as error:
        raise InputError(f"Cannot write to {path}: {error.strerror}.") from None
    return path


def _described(place: int, name: str, column: Array, roles: Roles) -> dict[str, Any]:
    objective, values = place - roles.variables, column.tolist()
    role = "variable" if objective < 0 else "objective" if objective < len(roles.senses) else "other"
    numeric = place not in roles.choices and all(type(value) in (int, float) for value in values if value is not None)
    if numeric:
        values = [value if value is not None and math.isfinite(value) else None for value in values]
    else:
        values = ["" if value is None and role == "other" else str(value) for value in values]
    sense = roles.senses[objective] if role == "objective" else 0
    return {
        "name": name,
        "short": printable(name, 22),
        "role": role,
        "sense": sense,
        "numeric": numeric,
        "values": values,
    }
