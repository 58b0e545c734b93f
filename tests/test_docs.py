"""The manual: its examples run, its links lead somewhere, and its generated pages and file formats are current."""

import doctest
import inspect
import json
import os
import re
import shlex
import shutil
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pandas
import pytest

import swarmkit
from scripts import reference
from swarmkit.app.run.identity import CODE_PARAMS
from swarmkit.app.study.report import figures
from swarmkit.core.registry import INDICATORS
from tests.support import ROOT, bowl_problem, csv_rows, in_process, logged_runs, write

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
    # Hydra takes a third of a second for each job of a sweep, so the lists are cut.
    line = re.sub(r",spea2-sde|0\.001,|,wfg4|dtlz2,|,maf2|0\.5,|nmpso,(?=pymoo)", "", line)
    words = [word for word in shlex.split(line)[1:] if not word.startswith(("hydra/launcher", "in_flight", "timeout"))]
    if words[0] in ("list", "report", "explore", "suggest", "resume"):
        return words
    if words[0] in ("reproduce", "tune"):
        return [*words, "--jobs", "1", *["--seeds", "1", "tracking=none"] * (words[0] == "tune")]
    return [*words, "population=12", "tracking=none", "plots=false"]


def unmatched(heading, written):
    """The names in the first column under a heading of the formats page that nothing written has.

    All that is written must be there. A word in capitals stands for any text, and M or N for a number.
    """
    section = PAGES[ROOT / "docs/formats.md"].partition(f"# {heading}\n")[2].partition("\n#")[0]
    names = [name for cell in re.findall(r"^\|([^|]*)", section, re.MULTILINE) for name in re.findall("`(.*?)`", cell)]
    patterns = {name: re.sub(r"[MN]\b", r"\\d+", re.sub("[A-Z]{2,}", ".+", re.escape(name))) for name in names}
    matches = {own: {name for name in names if re.fullmatch(patterns[name], own)} for own in written}
    assert all(matches.values()), f"{heading} lacks {[own for own in matches if not matches[own]]}"
    return set(names).difference(*matches.values())


def files_in(folder, pattern="**/[!.]*.*"):
    return [file.relative_to(folder).as_posix() for file in Path(folder).glob(pattern)]


def assert_the_formats_page_has_what_was_written():
    for file in Path().rglob("result.json"):
        unmatched("result.json", json.loads(file.read_text()))
        unmatched("A run's folder", [name for name in files_in(file.parent) if not name.startswith("measures-")])
    for folder in filter(os.path.isdir, ("ablation", "reproduction", "tuning")):
        unused = unmatched("The folders of ablate, reproduce and tune", files_in(".", f"{folder}/[!.]*"))
        assert {name for name in unused if name.startswith(folder)} <= {"tuning/tuned.PARTNER.yaml"}
    for file in Path().glob("reproduction/cells.csv"):
        assert not unmatched("cells.csv", csv_rows(file)[0])
    for file in Path().rglob("trials.csv"):
        assert f"    {file.read_text().splitlines()[0]}\n" in PAGES[ROOT / "docs/formats.md"]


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
    assert_the_formats_page_has_what_was_written()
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
            in_paper = re.sub(r"\W", "", picture[0]) in re.sub(r"\W", "", Path("paper.tex").read_text())
            if kind not in seen or (in_paper and picture[0] not in seen):
                yield picture
            seen.update((kind, picture[0]))

    usual, seen = figures.pictures, set()
    monkeypatch.setattr(figures, "pictures", one_of_each_kind_and_the_paper_s)
    follow(SECTIONS[PAPER])
    assert Path("cauchy.py").read_text() in SECTIONS[PAPER]
    assert not unmatched("A report's folder", files_in("report"))
    assert all(Path(f"{name}.tex").is_file() for name in re.findall(r"input\{(.*)\}", Path("paper.tex").read_text()))
    assert not any(re.search(rb"/Type3|/Subtype /Image", file.read_bytes()) for file in Path().rglob("*.pdf"))
    if shutil.which("pdflatex") and subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True).stdout:
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], check=True, capture_output=True)
        subprocess.run(["pdflatex", "-halt-on-error", "report/tables"], check=True, capture_output=True)


@pytest.mark.usefixtures("empty_store", "no_figures")
def test_a_logged_sweep_writes_what_the_formats_page_says(monkeypatch):
    monkeypatch.setattr("swarmkit.analysis.plots.save_small", lambda figure, file, colours: file.touch())
    write("f.py", "f = lambda x: {'a': x[0], 'b': -x[0], 'c': 0, 'constraints': [0], 'equalities': {'e': 0}}")
    write("p.yaml", "{function: 'f.py:f', variables: {x: [0, 1]}, objectives: [a, b], limits: c <= 1}")
    in_process("-m", "problem=p.yaml", "algorithm=nmpso", "evaluations=30", "population=10", "seed=1", "out=study")
    (folder,), (listed,), (logged,) = Path("study").glob("p*/"), Path("study").glob("*.json"), logged_runs()
    in_process("explore", folder), in_process("report", "--indicators", "hv")
    record, sweep = json.loads((folder / "result.json").read_text()), json.loads(listed.read_text())
    header = json.loads(np.load(folder / "checkpoint.npz")["header"].tobytes())
    front, history = (list(csv_rows(folder / name)[0]) for name in ("front.csv", "evaluations.csv"))

    # On the right is what only other kinds of run write.
    others = {"true_front.csv", "checkpoint.npz.journal", "previous-N"}
    assert unmatched("A run's folder", files_in(folder)) == others
    assert unmatched("result.json", record) == {"error", "user_indicators", "begun_by", "brief", "cpu_seconds"}
    assert front == ["x", "a", "b", "cv", "c"] == history[:5]
    assert unmatched("evaluations.csv", history[5:]) == {"g:NAME", "hN"}
    assert unmatched("The checkpoint", header) == {"ranked_choices"}
    assert not unmatched("A sweep's folder", files_in("study", "[!.]*"))
    assert list(sweep) == ["format", "runs"] and not unmatched("The list of runs", sweep["runs"][0])
    assert not unmatched("Parameters", CODE_PARAMS)
    assert unmatched("Metrics", logged.data.metrics.keys() - record["metrics"]) == {"best/OBJECTIVE", "logged/NAME"}
    assert unmatched("Tags", logged.data.tags) == {"swarmkit.error"}
    assert set(files_in("mlruns", "*/*/*")) == {
        f"{logged.info.run_id}/artifacts/{name}" for name in {*files_in(folder)} - {"checkpoint.npz", "front.html"}
    }
    assert not unmatched("summary.csv", csv_rows("report/summary.csv")[0])
    assert not unmatched("runs.csv", csv_rows("report/runs.csv")[0].keys() - {"hv"})
    (version,) = {record["format"], header["format"], sweep["format"], int(logged.data.tags["swarmkit.format"])}
    assert f"a format version, which is {version}." in PAGES[ROOT / "docs/formats.md"]


def test_the_journal_reads_as_the_formats_page_says():
    def read_the_journal(optimizer):
        rest, token = Path("run.npz.journal").read_bytes(), json.loads(np.load("run.npz")["header"].tobytes())["token"]
        while rest:
            length, checksum = struct.unpack("<QI", rest[:12])
            content, rest = rest[12 : 12 + length], rest[12 + length :]
            line, _, numbers = content.partition(b"\n")
            assert zlib.crc32(content) == checksum and (numbers or json.loads(line)["snapshot"] == token)
            rows.extend(np.frombuffer(numbers, "<f8").reshape(-1, 8).tolist())
        return True

    rows, problem = [], bowl_problem(constraints=lambda x: [x[0] - 0.5], maximize="f2")
    settings = {"population": 10, "checkpoint": "run.npz", "overrides": ["checkpoint_every=1000"]}
    history = swarmkit.minimize(problem, "nmpso", callback=read_the_journal, **settings).history()
    columns = ["id", "x1", "x2", "x3", "f1", "f2", "cv", "g1"]
    assert len(rows) == 10 and rows == history[columns].to_numpy().tolist()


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
