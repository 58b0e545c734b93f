"""A value in a problem's YAML file reaches the function as it was typed, or the message says how to write it."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import swarmkit
from swarmkit.engine.config.compose import compose
from swarmkit.engine.config.user_files import read_yaml
from swarmkit.problems.from_config import problem_from_config
from swarmkit.problems.problem import spec_of
from tests.support import write

TEXT = [
    "NO",
    "on",
    "Off",
    "y",
    "0603",
    "08",
    "007",
    "1:10",
    "1:30.5",
    "0x1F",
    "0b11",
    "1_000",
    "2024-03-01",
    "=",
    "M8x1",
    "Ø6",
]
CHOICES = {word: word for word in TEXT} | {"12": 12, "-3": -3, "0.5": 0.5, "1e-3": 0.001, "true": True, "null": None}
CHOICES |= {"'4.10'": "4.10", '"yes"': "yes", "!!str 5": "5"}
NUMBERS = {"0": 0, "010": 10, "09": 9, "1e3": 1000, "2E-2": 0.02, ".5": 0.5, "-1.": -1, "+7": 7, "1_500": 1500}


def _read(text, encoding):
    """Without Hydra, which takes a good part of a second."""
    return swarmkit.Problem(None, **read_yaml(write("p.yaml", text, encoding))[0])


def _problem(text, *overrides):
    write(
        "file_model.py",
        "import scipy.optimize as o\ndef f(x):\n    return x\nRULE = o.LinearConstraint([1, 1], 1, 1)\n",
    )
    write("p.yaml", f"function: file_model.py:f\n{text}")
    return problem_from_config(compose(["algorithm=nmpso", "problem=p.yaml", *overrides])["problem"])


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from(list(CHOICES)), min_size=1, max_size=5, unique=True),
    st.lists(st.sampled_from(list(NUMBERS)), min_size=2, max_size=2),
    st.lists(st.sampled_from([*TEXT, "12", "true"]), min_size=4, max_size=4, unique=True),
    st.booleans(),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_file_reads_back_as_typed(words, bounds, names, block, encoding):
    def listed(items):
        return "".join(f"\n      - {item}" for item in items) if block else f" [{', '.join(items)}]"

    bounds.sort(key=NUMBERS.get)
    text = f"variables:\n  {names[0]}:\n    choices:{listed(words)}\n  {names[1]}:{listed(bounds)}\n"
    text += f"objectives:{listed(names[2:])}\nmaximize: {names[3] if names[3] != '12' else 1}\nname: {names[0]}\n"
    if len(words) > 1 and set(words) <= {"NO", "on", "Off"}:
        with pytest.raises(swarmkit.InputError, match="Put them in quotes"):
            _read(text, encoding)
        return
    problem = _read(text, encoding)
    assert json.dumps(spec_of(problem).space.choices[0]) == json.dumps([CHOICES[word] for word in words])
    assert [problem.lower[1], problem.upper[1]] == [NUMBERS[bound] for bound in bounds]
    assert [*problem.variables, *problem.objectives, problem.name] == [*names, names[0]]
    assert spec_of(problem).signs.tolist() == [1, -1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("variables:\n  w:[0,1]\n", "variables must be .* a colon needs a space"),
        ("variables: {w:0}\n", "Variable w:0 must be"),
        ("variables:\n  w: [0, 1:30]\n", "upper bound of w must be a finite number, got '1:30'"),
        ("variables:\n  w: [0, 1]\n  w: [0, 2]\n", "line 4: found duplicate key w"),
        ("variables:\n\tw: [0, 1]\n", "Indent with spaces"),
        ("variables:\n  w: {choices: [on, off]}\n", "line 3: .* Put them in quotes for text, or write true and false"),
        ("variables:\n  w: {choices: ['${price}']}\n", "for the text itself, write"),
        ("variables:\n  w: {choices: ['a${']}\n", "for the text itself, write"),
        ("lower: " + "[" * 5000, "nested more than"),
        ("a: &a [*a]", "nested more than"),
        ("lower: 0\nupper: [" + "1," * 100_001 + "]", "number of variables must be .* to 100,000"),
    ],
    ids=range(11),
)
def test_the_message_names_the_slip(text, message):
    with pytest.raises(swarmkit.InputError, match=message):
        _problem(text)


def test_hydra_leaves_the_choices_as_they_are():
    choices = spec_of(_problem(f"variables:\n  w: {{choices: [{', '.join(CHOICES)}]}}")).space.choices[0]
    assert json.dumps(choices) == json.dumps(list(CHOICES.values()))


def test_a_number_that_may_be_a_version_is_pointed_out():
    with pytest.warns(
        swarmkit.SwarmkitWarning, match=r"3\.10 is read as the number 3\.1\. If it is text, put it in quotes"
    ):
        _problem("variables:\n  python: {choices: [3.9, 3.10]}\n")


def test_what_yaml_and_hydra_offer_still_works():
    text = "variables:\n  a: &real {range: [0, 1]}\n  b: {<<: *real, step: 0.5}\n"
    text += "  c: {choices: ['\\${x}']}\nvectorized: no\n"
    space = spec_of(_problem(text, "problem.variables.a.range=[0,3]")).space
    assert (space.upper.tolist(), space.step.tolist(), space.choices) == ([3, 1, 0], [0, 0.5, 1], {2: ["${x}"]})
    write("mine.yaml", "# @package _global_\ndefaults: [nmpso]\nplots: no\nevaluations: 1e3\nalgorithm:\n")
    assert [compose(["algorithm=mine.yaml"])[key] for key in ("plots", "evaluations")] == [False, 1000]


def test_the_most_variables():
    problem = _problem("lower: 0\nupper: [" + "1," * 99_999 + "2]")
    assert problem.n == 100_000 and problem.upper[-1] == 2


@pytest.mark.parametrize("linear", ["file_model.py:RULE", "a + b = 1", "[{A: {b: 1, a: 1}, lower: 1, upper: 1}]"])
def test_rules_from_a_file(linear):
    problem = _problem(f"variables: {{a: {{log: [1e-3, 1]}}, b: [0, 1]}}\nlinear: {linear}\nrepair: file_model.py:f\n")
    assert swarmkit.Optimizer(problem).ask().sum(axis=1) == pytest.approx(1)
