"""A report as a reader sees it: its page in a real browser, and the text in its figures."""

import itertools
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

from swarmkit.app.study.report import figures, formats
from swarmkit.app.study.report.figures import style
from swarmkit.app.study.report.tables import Table
from tests.browser import chromium, open_page, skip_or_fail  # noqa: F401
from tests.support import csv_rows, in_process, write

ODD = "<b>&$x$" + "W" * 40
LABELS = [" ".join(words) for words in itertools.product(("slow", "brisk"), ("bfe", "bfe-printed"), ("sbx", "sbx+els"))]
SHOWN = [*LABELS[:-1], ODD]
A4_INSIDE_MARGINS = 687
VIEWS = [(1024, "screen"), (1600, "screen"), (A4_INSIDE_MARGINS, "print")]
_FAULTS = """() => {
  const faults = [], width = document.documentElement.clientWidth, range = document.createRange();
  for (const element of document.querySelectorAll("th, td, h1, h2, li, p, img, figcaption")) {
    range.selectNodeContents(element);
    const box = element.getBoundingClientRect(), text = range.getBoundingClientRect();
    const small = parseFloat(getComputedStyle(element).fontSize) < 9;
    if (!element.checkVisibility() || small || box.left < 0 || box.right > width + 1 || text.right > box.right + 1)
      faults.push(element.outerHTML.slice(0, 80));
    const stretch = (box.width / element.naturalWidth) / (box.height / element.naturalHeight);
    if (element.tagName == "IMG" && !(Math.abs(stretch - 1) < 0.02)) faults.push(element.alt);
  }
  return faults;
}"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The folder of a report on three swept keys, and the boxes of the texts in figures of each kind."""
    texts = {}

    def fewer_figures(*arguments):
        for picture in usual(*arguments):
            if not picture.subject.startswith(("boxes-dtlz1", "convergence-dtlz1", "ranks-igd")):
                yield picture

    def note_and_draw(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text() and type(renderer).__name__ == "RendererAgg":
            texts.setdefault(text.figure, {})[text] = Text.get_window_extent(text, renderer)

    def settle_and_forget(figure):
        settle(figure)
        texts.pop(figure)

    usual, draw, settle = figures.pictures, Text.draw, style.settle_layout
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("study"))
        patch.setattr(figures, "pictures", fewer_figures)
        patch.setattr(Text, "draw", note_and_draw)
        patch.setattr(style, "settle_layout", settle_and_forget)
        for name, limit in (("slow", 0.2), ("brisk", 0.8)):
            write(f"conf/velocity/{name}.yaml", f"defaults: [nmpso, _self_]\nlimit: {limit}\n")
        write("conf/problem/many.yaml", "defaults: [dtlz2, _self_]\nm: 10\n")
        swept = "velocity=slow,brisk", "fitness=bfe,bfe-printed", "search=[sbx],[sbx,els]", "problem=dtlz1,many"
        small = "evaluations=60", "population=12", "tracking=none", "plots=false"
        in_process("-m", "--config-dir", "conf", "algorithm=nmpso", *swept, *small)
        in_process("report", "--indicators", "igd,hv", "--label", f"{LABELS[-1]}:{ODD}")
    return folder / "report", texts


def _in_each_view(page):
    for width, media in VIEWS:
        page.set_viewport_size({"width": width, "height": 768})
        page.emulate_media(media=media)
        yield page


def test_the_widest_cells_fit(open_page):  # noqa: F811
    cells = ["-1.2345e-01 (1.2e-03) [12/30] ≈", "0.500 / 0.500 ≈", "10/10/10/10"]
    header, sizes = ["problem", "m", "n", "N", "evaluations", *[ODD] * 12], [ODD, "10", "1000", "220–275", "4,500,000"]
    bold = {(0, column) for column in range(5, 17)}
    tables = [Table(ODD, header, [sizes + [cell] * 12], ODD, bold, lead=5) for cell in cells]
    for page in _in_each_view(open_page(write("page.html", formats.as_html(ODD, [ODD], [ODD], tables, {})))):
        assert page.evaluate(_FAULTS) == [] and page.locator(".best").all_inner_texts() == np.repeat(cells, 12).tolist()


def _check_all_is_visible(page, report):
    assert page.evaluate(_FAULTS) == [] and page.locator("img").count() == 6 and not page.locator("b").count()
    shown = {}
    for table in (
        page.locator("section", has=page.get_by_role("heading", name="IGD", exact=True)).locator("table").all()
    ):
        header, cells = (table.locator("tr").nth(row).locator("th, td").all_inner_texts()[5:] for row in (0, 1))
        shown |= {label: float(cell.split()[0]) for label, cell in zip(header, cells, strict=True)}
    values = [float(row["igd"]) for row in csv_rows(report[0] / "runs.csv")]
    means = np.reshape(values, (2, 8))
    assert list(shown) == SHOWN and list(shown.values()) == pytest.approx(means[0], rel=1e-4)
    best = re.match(r"Best in IGD: (.*?), with", page.locator("li").first.inner_text())[1]
    ranks = (means[:, :, None] > means[:, None]).sum(axis=(0, 2))
    assert ranks[SHOWN.index(best)] == ranks.min()


def test_all_of_the_report_is_visible_on_screen_and_in_print(report, request):
    # One test, since each of pytest's workers would make the report anew. The figures need no browser.
    _check_figures(report)
    open_page = request.getfixturevalue("open_page")  # noqa: F811
    for page in _in_each_view(open_page(report[0] / "report.html")):
        _check_all_is_visible(page, report)
    if not shutil.which("pdftotext"):
        skip_or_fail("pdftotext was not found. It is part of poppler-utils.")
    page.pdf(path="report.pdf", format="A4")
    subprocess.run(["pdftotext", "report.pdf"], check=True)
    printed = Path("report.txt").read_text("utf-8")
    means = [float(row["mean"]) for row in csv_rows(report[0] / "summary.csv") if row["indicator"] == "igd"]
    assert len(means) == 16 and all(f"{mean:.4e}" in printed for mean in means)


def _check_figures(report):
    """They show whole labels, and no text overprints."""
    assert len(report[1]) == 6
    for figure, boxes in report[1].items():
        written = ["".join(text.get_text().replace(r"\$", "$").split()) for text in boxes]
        assert all(
            any(re.fullmatch(re.escape(name.replace(" ", "")) + r"(\(.*\))?", text) for text in written)
            for name in SHOWN
        )
        for text, box in boxes.items():
            assert figure.bbox.padded(1).count_contains(box.corners()) == 4, text
        for (text, box), (other, other_box) in itertools.combinations(boxes.items(), 2):
            assert not box.padded(-1).overlaps(other_box), (text, other)


def test_crowded_numbers_on_an_axis_are_thinned():
    with style.printed():
        figure, (axes,) = style.panels(1, 1.0)
        axes.set_xticks([0, 0.001, 0.002, 0.5, 1], ["0", "0.001", "0.002", "0.5", "1"])
        style.settle_layout(figure)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0", "0.5", "1"]
