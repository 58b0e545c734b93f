"""The manual: its examples run, its links lead somewhere, and its generated pages are current."""

import doctest
import inspect
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas
import pytest

import swarmkit
from scripts import reference
from swarmkit.app.study.report import figures
from swarmkit.core.registry import INDICATORS
from tests.support import ROOT, csv_rows, in_process, write

PUBLIC = dict(reference.public())
PAGES = {page: page.read_text(encoding="utf-8") for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])}
BLOCK = re.compile(r"(?:Save this as `(\S+)`:\n\n)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
SECTIONS = {
    f"{page.stem}: {section.partition(chr(10))[0]}": section
    for page, text in PAGES.items()
    for section in text.split("\n## ")
    if re.search(r"```(python|sh\n(cd|swarmkit) |yaml\n# @package)", section)
}
SIMULATOR, PLUGIN, PAPER = WITH_OWN_TESTS = (
    "guide-engineer: Run a simulator from the command line",
    "guide-researcher: Add a benchmark or an indicator",
    "guide-researcher: Take a new component to a paper",
)


def shrunk(line):
    """A command's words, with one seed, a tiny budget, and no other process."""
    line = re.sub(r"evaluations=(\d+)", lambda found: f"evaluations={min(int(found[1]) // 12, 120)}", line)
    line = re.sub(r"--(seeds|trials) \d+", r"--\1 1", re.sub(r"seed=range\(\d+\)", "seed=1", line))
    line = re.sub(r",spea2-sde|0\.001,|,wfg4|dtlz2,", "", line)  # Each job of a sweep takes a third of a second.
    words = [word for word in shlex.split(line)[1:] if not word.startswith(("hydra/launcher", "in_flight", "timeout"))]
    if words[0] in ("list", "report", "explore", "suggest", "resume"):
        return words
    if words[0] in ("reproduce", "tune"):
        return [*words, "--jobs", "1", *["--seeds", "1", "tracking=none"] * (words[0] == "tune")]
    return [*words, "population=12", "tracking=none", "plots=false"]


def follow(section):
    """Do what a reader would do with a section, and return what its commands print."""
    shutil.copytree(ROOT / "examples", "examples", ignore=shutil.ignore_patterns("trials.csv"))
    printed = ""
    for file, language, code in BLOCK.findall(section):
        if file:
            write(file, code)
        elif language == "python":
            exec(code, {"__name__": "__main__"})
        elif code.startswith("# @package"):
            assert swarmkit.minimize(swarmkit.get_problem("zdt1"), write("mine.yaml", code), evaluations=300).F.size
        for line in code.replace("\\\n", "").splitlines() if language == "sh" else ():
            if line.startswith("cd "):
                os.chdir(line.removeprefix("cd "))
            elif line.startswith("swarmkit "):
                printed += in_process(*shrunk(line))
    return printed


@pytest.mark.usefixtures("no_figures")
@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
@pytest.mark.parametrize("title", [title for title in SECTIONS if title not in WITH_OWN_TESTS])
def test_the_examples_run(title):
    if "ngspice" in SECTIONS[title] and not shutil.which("ngspice"):
        pytest.skip("needs ngspice")
    follow(SECTIONS[title])


def test_each_task_of_the_guide_starts_with_an_example():
    for page in ROOT.glob("docs/guide-*.md"):
        for section in PAGES[page].split("\n## ")[1:]:
            assert re.match(r".*\n\n(```(python|sh)|Save this as)", section), section[:60]


def test_the_simulator_s_run_is_extended_and_explored():
    assert Path(ROOT, "examples/heat_sink.yaml").read_text().endswith(BLOCK.findall(SECTIONS[SIMULATOR])[1][2])
    printed = follow(SECTIONS[SIMULATOR])
    table, front = pandas.read_csv("sink/evaluations.csv"), pandas.read_csv("sink/front.csv")
    assert len(table) == 33 and (table["height_mm"] + table["base_mm"] <= 55).all() and front["pascals"].max() <= 60
    shown = re.findall(r"knee +best grams +best watts\n +grams +\S+ +(\S+) .*\n +watts .* (\S+)\n", printed)[-1]
    assert list(map(float, shown)) == pytest.approx([front["grams"].min(), front["watts"].max()], rel=1e-5)
    data = json.loads(
        re.search(r'<script id="data"[^>]*>(.*?)</script>', Path("sink/front.html").read_text("utf-8"))[1]
    )
    on_page = pandas.DataFrame({column["name"]: column["values"] for column in data["columns"]})
    pandas.testing.assert_frame_equal(on_page, front, rtol=1e-14)


@pytest.mark.usefixtures("no_figures")
def test_the_plugin_s_indicator_reaches_the_report():
    follow(SECTIONS[PLUGIN])
    assert INDICATORS["epsilon"].measure(np.array([[1.0, 3], [4, 1]]), np.array([[0.0, 2], [2, 0]])) == 2
    assert [float(row["epsilon"]) > 0 for row in csv_rows("report/runs.csv")] == [True, True]


def test_the_paper_gets_its_tables_and_vector_figures(monkeypatch):
    def one_of_each_kind_and_the_paper_s(*arguments):
        for picture in usual(*arguments):
            kind = picture[0].partition("-")[0]
            if kind not in kinds or re.sub(r"\W", "", picture[0]) in re.sub(r"\W", "", Path("paper.tex").read_text()):
                yield picture
            kinds.add(kind)

    usual, kinds = figures.pictures, set()
    monkeypatch.setattr(figures, "pictures", one_of_each_kind_and_the_paper_s)
    follow(SECTIONS[PAPER])
    assert Path("cauchy.py").read_text() in SECTIONS[PAPER]
    assert all(Path(f"{name}.tex").is_file() for name in re.findall(r"input\{(.*)\}", Path("paper.tex").read_text()))
    assert not any(re.search(rb"/Type3|/Subtype /Image", file.read_bytes()) for file in Path().rglob("*.pdf"))
    if shutil.which("pdflatex") and subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True).stdout:
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], check=True, capture_output=True)
        subprocess.run(["pdflatex", "-halt-on-error", "report/tables"], check=True, capture_output=True)


def anchors(text):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_to_a_file_and_a_heading(page):
    broken = []
    for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', BLOCK.sub("", PAGES[page])):
        file, _, anchor = link.partition("#")
        target = (page.parent / file).resolve() if file else page
        if not target.exists() or (anchor and anchor not in anchors(target.read_text(encoding="utf-8"))):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page_and_the_code_names_no_other():
    pages = {f"docs/{page.name}" for page in PAGES if page.parent.name == "docs"}
    assert set(re.findall(r"docs/[\w-]+\.md", PAGES[ROOT / "README.md"].partition("## Manual")[2])) == pages
    for folder in ("swarmkit", "scripts", "examples", "conf"):
        for file in [*(ROOT / folder).rglob("*.py"), *(ROOT / folder).rglob("*.yaml")]:
            assert set(re.findall(r"docs/[\w-]+\.md", file.read_text(encoding="utf-8"))) <= pages, file


@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_has_an_example_that_holds_and_names_its_arguments(name):
    thing, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    for words in re.findall(r"After `swarmkit (.*)`", text):
        in_process(*words.split(), "tracking=none", "plots=false")
    examples = doctest.DocTestParser().get_doctest(text, {"swarmkit": swarmkit, "np": np}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted and not outcome.failed
    if reference.signature_of(name, thing):
        described = {
            word for line in re.findall(r"^\**(\w[\w, ]*)(?: :|$)", text, re.MULTILINE) for word in line.split(", ")
        }
        assert inspect.signature(thing).parameters.keys() - {"self"} <= described


@pytest.mark.parametrize("name", reference.PAGES)
def test_a_generated_page_is_current(name):
    assert PAGES[reference.DOCS / name] == reference.page(name), "run scripts/reference.py"
