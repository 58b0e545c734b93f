"""One self-contained page on which to filter a front, compare designs and export them. plotly.js draws its plots."""

import html
import json
import re
from pathlib import Path

from swarmkit.analysis.columns import Columns, Roles
from swarmkit.analysis.explore.data import page_data
from swarmkit.core.errors import InputError
from swarmkit.core.files import make_folder, replacing
from swarmkit.core.limits import MAX_PAGE_CELLS
from swarmkit.core.text import printable

_SCRIPTS = ("data", "dom", "filters", "plots", "table", "designs", "export", "storage", "main")
"""They share one scope, and each may use those before it at once."""


def write_page(path: Path, title: str, columns: Columns, roles: Roles) -> Path:
    from plotly.offline import get_plotlyjs

    if (cells := len(columns) * len(columns["cv"])) > MAX_PAGE_CELLS:
        raise InputError(f"The front has {cells:,} values; the limit for a page is {MAX_PAGE_CELLS:,}.")
    parts = {
        "TITLE": html.escape(printable(title, 200)),
        "STYLE": _source("page.css"),
        # Inside a script element, only "<" can end the text early.
        "DATA": json.dumps(page_data(columns, roles), allow_nan=False).replace("<", "\\u003c"),
        "PLOTLY": get_plotlyjs(),
        "SCRIPT": "\n".join(_source(f"script/{name}.js") for name in _SCRIPTS),
    }
    page = re.sub(r"@([A-Z]+)@", lambda found: parts[found[1]], _source("page.html"))
    make_folder(path.parent)
    try:
        with replacing(path) as file:
            file.write(page.encode())
    except OSError as error:
        raise InputError(f"Cannot write to {path}: {error.strerror}.") from None
    return path


def is_page(path: Path) -> bool:
    """Whether `write_page` wrote this file, in this release or an earlier one."""
    try:
        page = path.read_bytes()
    except OSError:
        return False
    return b'<script id="data" type="application/json">{"columns": ' in page


def _source(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")
