"""From a run to a chosen design: the terminal and the pictures."""

import json
import os
import warnings
from pathlib import Path

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import swarmkit
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.front_file import read_front
from swarmkit.core.text import width_of
from tests.support import DATA, command, in_process, write

ODD = ["long name " * 30, "W" * 300, "質量" * 90, "</script><img src=x onerror=alert(1)>", "$a\x1b[2J\nb$", "@DATA@ 𓀀"]


@pytest.mark.parametrize("m", [2, 3, 6])
def test_odd_names_stay_inside_the_picture_and_apart(m):
    problem = swarmkit.Problem(lambda x: x / x.sum(), 0.1, [1] * m, objectives=ODD[:m], name=ODD[1], maximize=[0])
    with warnings.catch_warnings(action="error"):
        figure = swarmkit.minimize(problem, evaluations=30).plot("front.png")
    (axes,), canvas = figure.axes, FigureCanvasAgg(figure)
    canvas.draw()
    labels = axes.texts[1::2] if m > 3 else [getattr(axes, f"{axis}axis").label for axis in "xyz"[:m]]
    boxes = [label.get_window_extent(canvas.get_renderer()) for label in (*labels, axes.title)]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * (m + 1) and "(max)" in labels[0].get_text()


def test_odd_names_break_no_terminal_and_choices_stay_text(monkeypatch):
    write("odd.py", "def f(x):\n    return [x[0], 1 - x[0], *[x[0]] * 4]\n")
    node = {
        "function": "odd.py:f",
        "name": ODD[4] + ODD[2],
        "objectives": ODD,
        "variables": {"σ": [0, 1], "part": {"choices": ["0603", "-1"]}},
    }
    write("odd.yaml", json.dumps(node, ensure_ascii=False))
    words = ["problem=odd.yaml", "algorithm=nmpso", "evaluations=20", "tracking=none", "plots=false", "out=run"]
    assert "\\u03c3" in command(*words, env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
    monkeypatch.setenv("COLUMNS", "100")
    output = in_process("resume", "run")
    table = [line for line in output.splitlines()[6:] if line.startswith("  ")]
    assert "\x1b" not in output and max(map(width_of, table)) <= 100 and len(set(map(width_of, table[:9]))) == 1
    columns, roles = read_front(RunFolder(Path("run")))
    assert (
        list(columns) == ["σ", "part", *ODD, "cv"]
        and set(columns["part"]) == {"0603", "-1"}
        and [*roles.choices] == [1]
    )


def test_a_folder_of_format_1_can_be_explored():
    columns, roles = read_front(RunFolder(DATA / "format-1" / "run"))
    assert roles[:3] == (3, [1, 1], {}) and len(columns["f2"]) == 4
