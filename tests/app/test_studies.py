import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import yaml

import swarmkit
from swarmkit.analysis.indicators import Yardstick
from swarmkit.app.study.tune.command import read_instances
from swarmkit.app.study.tune.scoring import Instance
from swarmkit.engine.config.compose import Composer
from swarmkit.engine.config.source import CONF
from swarmkit.engine.config.sweeping import expand
from tests.support import command, csv_rows, in_process, logged_runs, records, write

PLUGIN = """
import os, swarmkit

@swarmkit.register("mutation", "fragile")
class Fragile:
    how: str = "fine"

    def perturb(self, state, X):
        if os.path.exists("fragile") and self.how != "fine":
            os._exit(1) if self.how == "dies" else 1 / 0
"""
PULL = """
import swarmkit

@swarmkit.register("mutation", "pull")
class Pull:
    factor: float = 0.5

    def perturb(self, state, X):
        X[:, 1:] = (X[:, 1:] * self.factor).clip(0.2 * min(self.factor, 1), 1)
"""
RESOLVERS = """
from omegaconf import OmegaConf
OmegaConf.register_new_resolver("times", lambda a, b: a * b)
OmegaConf.register_new_resolver("plus", lambda a, b: a + b)
"""
SMALL = ["algorithm=nmpso", "evaluations=400", "population=20", "plots=false"]


@pytest.mark.usefixtures("empty_store")
def test_from_a_parallel_sweep_with_a_plugin_s_resolvers_to_a_report(request, monkeypatch):
    # The workers are to create the store, all at once.
    Path("mlflow.db").unlink()
    # test_report_page.py looks at saved figures. Here they are only laid out.
    monkeypatch.setattr("swarmkit.app.study.report.files._saved", lambda *arguments, **options: b"")
    write("sums.py", RESOLVERS)
    write("own.py", "def f(x):\n    return x[0], 1000 * (1 - x[0] + x[1])\n")
    write("own.yaml", "function: own.py:f\nlower: [0, 0]\nupper: [1, 1]\nname: '=<b>&_'\n")
    sweep = ["-m", "algorithm=nmpso", "population=20", "plots=false", "problem=zdt1,own.yaml", "fitness=bfe,sde"]
    budget = "plugins=[sums.py]", "evaluations='${plus:${times:${population},19},20}'"
    command(*sweep, *budget, "hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "seed=0")
    assert [record["evaluations"] for record in records().values()] == [400] * 4
    assert "8 runs, 4 done already" in in_process(*sweep, *budget, "seed=range(2)")
    output = in_process("report", "--holm")
    assert "fitness=bfe" in output and "Holm-corrected over this table" in " ".join(output.split())
    summary = {(row["indicator"], row["problem"], row["configuration"]): row for row in csv_rows("report/summary.csv")}
    assert len(summary) == 12 and {row["runs"] for row in summary.values()} == {"2"}
    igds = [record["metrics"]["igd"] for name, record in records().items() if name.startswith("zdt1")]
    means = [float(summary["igd", "zdt1 m=2", f"fitness={name}"]["mean"]) for name in ("bfe", "sde")]
    assert np.mean(means) == pytest.approx(np.mean(igds))
    assert 0.45 < float(summary["hv", "'=<b>&_", "fitness=sde"]["mean"]) < 0.6
    page = Path("report/report.html").read_text()
    from_folders = Path("report/summary.csv").read_text()
    request.getfixturevalue("no_figures")
    assert "8 runs" in in_process("report", "--holm", "--uri", "sqlite:///mlflow.db")
    assert Path("report/summary.csv").read_text() == from_folders
    assert "<b>" not in page and "&lt;b&gt;" in page and page.count("data:image/png") == 7 and "http" not in page[:2000]


@pytest.mark.usefixtures("empty_store")
def test_failing_jobs_leave_the_others_whole_and_only_they_run_again():
    write("own_mutation.py", PLUGIN), write("fragile", "")
    sweep = ["-m", *SMALL, "hydra/launcher=joblib", "plugins=[own_mutation]", "mutation=fragile", "tracking=none"]
    sweep.append("mutation.how=dies,raises,fine")
    summary = command(*sweep, status=1).stderr.partition("2 failed; each one's result.json says why")[2]
    assert "ZeroDivisionError" in summary and "Its process died" in summary
    errors = sorted(record.get("error", "") for record in records().values())
    assert errors == ["", "Its process died.", "ZeroDivisionError: division by zero"]
    assert sorted(record["status"] for record in records().values()) == ["completed", "failed", "failed"]
    Path("fragile").unlink()
    output = in_process(*[word for word in sweep if word[:5] not in ("track", "hydra")])
    assert "1 done already" in output and output.count(": completed") == 2
    assert len(logged_runs()) == 3


@pytest.mark.parametrize(
    ("words", "count"),
    [("bounds=glob(*)", 3), ("search=[],[sbx,els] seed=range(2)", 4), ("problem=glob(zdt*,exclude=zdt1)", 4)],
)
def test_sweeps_expand(words, count):
    combinations = expand(Composer(words.split()), words.split())
    assert len({json.dumps(config) for _, config in combinations}) == count


@pytest.fixture
def trials_in_a_thread(monkeypatch):
    """A worker process takes longer to start than these tunings take."""
    monkeypatch.setattr("swarmkit.app.study.tune.command.worker_pool", ThreadPoolExecutor)


@pytest.mark.usefixtures("empty_store")
def test_tune_resumes_and_its_winner_runs(request):
    write("own.py", "def f(x):\n    return x[0], 1 - x[0] + x[1]\n")
    write("own.yaml", "function: own.py:f\nlower: [0, 0]\nupper: [1, 1]\n")
    words = ["tune", "problem=zdt1,own.yaml", "evaluations=300", "algorithm=mocsop", "--seeds", "1", "--jobs", "1"]
    in_process(*words, "tracking=none", "--trials", "2")
    request.getfixturevalue("trials_in_a_thread")
    output = in_process(*words, "--trials", "6")
    assert "4 trials to go" in output and output.count("loss ") == 4
    assert len(logged_runs("swarmkit-tune")) == 4
    assert "same loss" not in output
    assert swarmkit.minimize(swarmkit.get_problem("zdt1"), "tuning/tuned.yaml", evaluations=200).status == "completed"


@pytest.mark.usefixtures("trials_in_a_thread")
def test_tune_says_when_nothing_matters_and_its_winner_warns_of_nothing():
    words = ["tune", "problem=zdt1", "evaluations=200", "algorithm=cmpso", "--vary", "fitness", "--seeds", "1"]
    assert "All 2 trials have the same loss" in in_process(*words, "--jobs", "1", "--trials", "2", "tracking=none")
    assert "Nothing uses" not in in_process("algorithm=tuning/tuned.yaml", *SMALL[1:], "problem=zdt1", "tracking=none")


@pytest.mark.usefixtures("trials_in_a_thread")
def test_tune_seeks_the_least_loss_and_its_winner_is_the_best_finalist():
    write("pull.py", PULL)
    write("start.yaml", "# @package _global_\ndefaults: [nmpso, override /mutation: pull]\nplugins: [pull.py]\n")
    words = ["tune", "problem=zdt1", "evaluations=300", "algorithm=start.yaml", "--vary", "mutation.factor"]
    words += ["tracking=none", "--seeds", "1", "--jobs", "1", "--trials", "8"]
    output = in_process(*words)
    losses = [float(loss) for loss in re.findall(r"loss (\S+), best", output)]
    won, start = map(float, re.findall(r"fresh seeds: (\S+), against (\S+)", output)[0])
    assert float(re.findall(r"best (\S+)", output)[-1]) == min(losses) and won < start
    assert yaml.safe_load(Path("tuning/tuned.yaml").read_text())["mutation"]["factor"] < 0.5
    write("pull.py", PULL + "EDITED = 1\n")
    assert "0 trials to go" in in_process(*words, "--stale", "keep")
    assert "other code than today's (pull.py)" in in_process(*words[:-1], "1")


def test_tune_s_loss_by_hand():
    front = np.array([[0.0, 1.0], [1.0, 0.0]])
    F = np.array([[0.55, 0.55]])
    instance = Instance({}, Yardstick.of_benchmark(front), 0.3125, 0.275)
    assert instance.loss(F) == pytest.approx(1 - 0.25 / 0.3125 + 0.1 * np.log(0.55 / 0.275))
    assert instance.loss(F[:0]) == pytest.approx(0.7)


def test_a_setting_is_swept_beside_rivals_that_lack_it():
    words = ["algorithm=nmpso,nsga2", "velocity.w_max=0.3,0.6"]
    with pytest.warns(swarmkit.SwarmkitWarning, match=r"velocity.w_max is left out .* \(nsga2\)"):
        assert [own[-1] for own, _ in expand(Composer(words), words)] == [f"velocity.w_max={w}" for w in (0.3, 0.6)] + [
            "algorithm=nsga2"
        ] * 2
    with pytest.raises(swarmkit.InputError, match=r"Did you mean 'velocity\.w_max'"):
        expand(Composer(words), [words[0], "velocity.wmax=0.3"])


def test_a_key_in_the_wrong_place_and_a_preset_s_parts():
    with pytest.raises(swarmkit.InputError, match=r"Did you mean 'problem\.m'"):
        in_process("m=5")
    parts = in_process("list", "auto")
    assert all(word in parts for word in ("fitness=sde", "search=model", "eta=30", "min_generations=250"))
    assert "fitness=bfe" not in parts


def test_auto_s_test_problems_were_never_tuned_on():
    sets = [read_instances(CONF / "experiment" / f"auto-{part}.yaml") for part in ("tuning", "test", "unseen")]
    tuning, test, unseen = ({line[0] for line in instances} for instances in sets)
    assert len(sets[1]) >= 20 and len(sets[2]) >= 30 and not tuning & test and not (tuning | test) & unseen
