"""The explore page as a user works it, in a real browser. Each test opens it once, since that takes the most time."""

import csv
import io
import itertools
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.analysis.columns import Roles
from swarmkit.analysis.explore import write_page
from swarmkit.analysis.short_names import short_names
from swarmkit.core.text import width_of
from tests.browser import chromium, open_page  # noqa: F401
from tests.support import in_process, on_sphere

PLACES = ["inlet", "outlet", "left_wall", "right_wall", "top", "bottom", "centre1", "centre2"]
ALIKE = [f"temperature_of_the_cooling_plate_at_{place}_sensor_in_kelvin" for place in PLACES]
HOSTILE = ["</script><img src=x onerror=alert(1)>", "=1+1", "0603", 'a;=2,"b"\nc', "@DATA@ 質量", -1]


def _front(rows=250, objectives=("cost", "life")):
    """The second objective is maximized, and a fifth of `gap` is empty."""
    rng, m = np.random.default_rng(0), len(objectives)
    F = 1 - on_sphere(rng, rows, m)
    F, senses = F[F[:, 0].argsort()], [1, -1, *[1] * m][:m]
    columns = {
        "gap": np.where(rng.random(rows) < 0.2, np.nan, rng.random(rows)),
        "design": rng.integers(1, 9, rows),
        "=part": np.array([*HOSTILE, None], object)[np.arange(rows) % 7],
        **dict(zip(objectives, (F * senses).T, strict=True)),
        "cv": np.zeros(rows),
        "cost_se": np.array([None, np.inf, *rng.random(rows) * 1e-9][:rows], object),
        "serial": np.array([2**60 + row for row in range(rows)], object),
    }
    return columns, Roles(3, senses, {2: HOSTILE})


@pytest.fixture
def explore(open_page, monkeypatch):  # noqa: F811
    def opened(front=None, plots=True):
        if not plots:
            # Loading plotly.js takes most of the time that opening the page does.
            monkeypatch.setattr("plotly.offline.get_plotlyjs", lambda: "Plotly = {react: async () => ({on() {}})}")
        page = open_page(write_page(Path("front.html"), HOSTILE[0], *front) if front else "run/front.html", height=700)
        page.set_default_timeout(20_000)
        page.wait_for_selector("#scatter .point" if plots else "#table tbody th")
        return page

    return opened


def _field(page, name):
    return page.locator(f"input[aria-label='{name}']")


def _drag(page, target, start, end):
    """From and to shares of the target's width and height."""
    box = target.bounding_box()
    first, last = ((box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end))
    page.mouse.move(*first), page.mouse.down(), page.mouse.move(*last, steps=2), page.mouse.up()


def _exported(page, what):
    with page.expect_download() as download:
        page.click(f"#export-{what}")
    return Path(download.value.path()).read_bytes().decode("utf-8-sig")


def _listed(page):
    return [int(text) for text in page.locator("#table tbody th").all_text_contents()]


def _assert_shown_is_applied(page, columns):
    """Filters the front anew by what the controls show, and returns the rows that pass."""
    passing = np.ones(len(columns["cv"]), bool)
    for label, text in page.evaluate(
        "[...document.querySelectorAll('.ends [placeholder]')].map(e => [e.ariaLabel, e.value])"
    ):
        name, end = label.rsplit(" ", 1)
        if text:
            passing &= (np.greater_equal if end == "from" else np.less_equal)(columns[name].astype(float), float(text))
    for text in page.evaluate("[...document.querySelectorAll('.filter label:has(:not(:checked))')].map(e => e.title)"):
        passing &= [("" if part is None else str(part)) != text for part in columns["=part"]]
    rows = passing.nonzero()[0].tolist()
    assert page.inner_text("#count").startswith(f"{len(rows)} of ") and _listed(page) == rows[:100]
    return rows


def test_dragging_and_typing_in_any_order_apply_what_they_show(explore):
    columns, _ = front = _front()
    page = explore(front)
    limit, scatter = _field(page, "cost to"), page.locator("#scatter .nsewdrag")
    _drag(page, page.locator(".track").first, (0.5, 0.3), (0.5, 0.8))
    assert float(limit.input_value()) == pytest.approx(0.7, abs=0.02)
    dragged = _assert_shown_is_applied(page, columns)
    limit.fill("0.3")
    assert 0 < len(_assert_shown_is_applied(page, columns)) < len(dragged) < 250
    # The field keeps the focus during this drag. Being flat, it limits only the cost.
    _drag(page, scatter, (0.2, 0.5), (0.6, 0.5))
    page.wait_for_function("document.querySelector(`[aria-label='cost from']`).value < 0.19")
    assert len(_assert_shown_is_applied(page, columns)) > 50 and not _field(page, "life to").input_value()
    limit.fill("0.9")
    _drag(page, page.locator(".track").last, (0.5, 0.9), (0.5, 1.05))
    assert float(_field(page, "life from").input_value()) == pytest.approx(-0.1, abs=0.02)
    rows = _assert_shown_is_applied(page, columns)
    page.wait_for_function(
        f"document.querySelectorAll('#scatter .trace')[1].querySelectorAll('.point').length == {len(rows)}"
    )
    _drag(page, page.locator("#scatter .trace").nth(1).locator(".point").last, (0.5, 0.5), (0.5, 0.5))
    page.wait_for_function(f"Math.abs(document.getElementById('number').value - {rows[-1]}) < 2")
    limit.fill("0,3")
    assert "Not applied" in page.inner_text("#filters") and limit.get_attribute("aria-invalid") == "true"
    page.click("#reset")
    assert len(_assert_shown_is_applied(page, columns)) == 250 and "Not applied" not in page.inner_text("#filters")


def test_going_back_applies_what_it_shows_and_a_new_front_keeps_the_shortlist(explore):
    columns, roles = front = _front()
    page = explore(front, plots=False)
    _field(page, "Shortlist design 2").check(), _field(page, "Shortlist design 20").check()
    _field(page, "gap from").fill("0.5"), page.get_by_label("=1+1").uncheck()
    before = _assert_shown_is_applied(page, columns)
    page.goto("about:blank"), page.go_back()
    assert _assert_shown_is_applied(page, columns) == before and len(before) < 100
    write_page(Path("front.html"), "", newer := {name: values[5:] for name, values in columns.items()}, roles)
    page.reload()
    assert _assert_shown_is_applied(page, newer) == [row - 5 for row in before if row >= 5]
    assert page.locator("#comparison thead th").all_inner_texts() == ["Design 15Remove"]
    assert "no longer has 1 design " in page.inner_text("#dropped")
    # A browser that stores nothing for the page still remembers its fields.
    _field(page, "cost to").fill("0.5")
    page.evaluate("sessionStorage.clear()")
    page.goto("about:blank"), page.go_back()
    assert len(_assert_shown_is_applied(page, newer)) == 245


def test_the_keyboard_reaches_every_row_and_the_shortlist_is_compared_and_exported(explore):
    columns, _ = front = _front()
    page = explore(front, plots=False)
    keys = page.keyboard
    knee = page.input_value("#number")
    page.focus("#to-table"), keys.press("Enter"), keys.press("Home")
    listed = _listed(page)
    for key in ("ArrowDown", "Space", "PageDown"):
        keys.press(key)
    listed += _listed(page)
    for key in ("End", "Space"):
        keys.press(key)
    assert listed + _listed(page) == list(range(250)) and page.input_value("#number") == "249"
    change = columns["cost"][249] - columns["cost"][1]
    cost, life = (page.locator("#comparison .difference").nth(k).inner_text() for k in range(2))
    assert float(cost.split()[0]) == pytest.approx(change, rel=1e-3) and "worse" in cost and "better" in life
    assert [row[0] for row in csv.reader(io.StringIO(_exported(page, "shortlist")))] == ["design_", "1", "249"]

    text = _exported(page, "table")
    table = pandas.read_csv(io.StringIO(text), dtype=str).set_index("design_").rename(index=int)
    assert list(table.index) == list(range(250)) and list(table) == ["'" * (name == "=part") + name for name in columns]
    for name in columns.keys() - {"=part", "serial"}:
        np.testing.assert_array_equal(table[name].map(float), columns[name].astype(float))
    assert table["serial"].map(int).tolist() == columns["serial"].tolist() and ',"0603",' in text
    assert table["'=part"][:7].fillna("").tolist() == [HOSTILE[0], "'=1+1", *HOSTILE[2:4], "'@DATA@ 質量", "-1", ""]

    _field(page, "design from, slider").focus(), keys.press("ArrowRight"), keys.press("ArrowRight")
    assert _field(page, "design from").input_value() == "3"
    _field(page, "cost from").fill("0.9"), page.click("#knee")
    rows = _assert_shown_is_applied(page, columns)
    assert page.input_value("#number") == knee and "does not pass" in page.inner_text("#remark") and len(rows) < 50
    page.locator("#table thead button[title=gap]").focus(), keys.press("Enter"), keys.press("Enter")
    assert (
        _listed(page) == pandas.Series(columns["gap"])[rows].sort_values(ascending=False, kind="stable").index.tolist()
    )
    page.check("#digits")
    assert float(page.locator("#table td").first.inner_text()) == columns["cost"][_listed(page)[0]]


_BOXES = """selector => [...document.querySelectorAll(selector)].map(own => {
  const range = new Range();
  range.selectNodeContents(own);
  return range.getBoundingClientRect().toJSON();
})"""
_PLOTS_ARE_WHOLE = """["parallel", "scatter"].every(id => {
  const frame = document.getElementById(id), drawn = frame.querySelector("svg").getBoundingClientRect();
  return Math.abs(drawn.width - frame.clientWidth) < 2 && Math.abs(drawn.height - frame.clientHeight) < 2
    && drawn.height >= 200 && drawn.right <= innerWidth;
})"""


def test_ten_long_or_hostile_names_are_readable_at_any_size(explore):
    page = explore(_front(60, [*ALIKE, HOSTILE[0], "W" * 300]))
    names = page.locator(".axis .name").all_inner_texts()
    assert all(place in name for place, name in zip(PLACES, names, strict=False)) and len(set(names)) == 10
    for selector in (".axis .name", ".axis .end:first-child"):
        boxes = page.evaluate(_BOXES, selector)
        assert all(left["right"] < right["left"] for left, right in itertools.pairwise(boxes))
        assert len(boxes) == 10 and boxes[-1]["right"] < 1024 and max(box["bottom"] for box in boxes) < 700
    page.select_option("#up", label="=part")
    for width, height in ((1600, 1000), (1024, 700)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function(_PLOTS_ARE_WHOLE)
    assert page.title() == HOSTILE[0] and not page.locator("img").count() and "</script>" in page.inner_text("#scatter")


@pytest.mark.parametrize("rows", [1, 2100])
def test_one_objective_with_one_design_or_thousands(explore, rows):
    page = explore(_front(rows, ["cost"]))
    page.fill("#number", str(rows - 1))
    assert _listed(page)[-1] == rows - 1 and page.locator("#thinned").is_visible() == (rows > 1)
    assert page.locator("#objectives").is_hidden() and page.text_content("#scatter .ytitle") == "cost"


def test_a_design_has_one_number_everywhere(explore):
    in_process(
        "problem=zdt1", "problem.n=3", "algorithm=nmpso", "evaluations=300", "tracking=none", "plots=false", "out=run"
    )
    in_process("explore", "run")
    page, result = explore(), swarmkit.load("run")
    assert int(page.input_value("#number")) == result.knee().name
    page.click("#table thead button[title=x2]")
    exported, stored = (
        pandas.read_csv(file, dtype=str).map(float) for file in (io.StringIO(_exported(page, "table")), "run/front.csv")
    )
    assert exported["design"].tolist()[:100] == _listed(page) != sorted(_listed(page))
    for table in (stored, result.to_dataframe()):
        np.testing.assert_array_equal(exported[list(table)], table.loc[exported["design"]])


@given(
    st.lists(
        st.lists(st.sampled_from(["temperature_of_the_plate_", "a", "b", " ", "\n", "質量" * 9, " #1"])), max_size=8
    ),
    st.integers(10, 40),
)
def test_short_names_fit_and_differ(parts, width):
    names = list(dict.fromkeys(map("".join, parts)))
    labels = short_names(names, width)
    assert len(set(labels)) == len(names) and all(width_of(label) <= width for label in labels)
