import doctest
import inspect
import re

import numpy as np
import pytest

import swarmkit
from scripts import reference
from tests.support import ROOT, in_process, write

PUBLIC = dict(reference.public())
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for snippet in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(snippet, {"__name__": "__main__"})
    for hybrid in re.findall(r"```yaml\n(# @package.*?)```", text, re.DOTALL):
        assert swarmkit.minimize(swarmkit.get_problem("zdt1"), write("mine.yaml", hybrid), evaluations=300).F.size
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target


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


def test_the_reference_is_what_its_script_writes():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), "run scripts/reference.py"
