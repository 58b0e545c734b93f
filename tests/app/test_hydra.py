"""What Hydra and OmegaConf document, through the command."""

import json
import os
from pathlib import Path

import pytest
import yaml
from omegaconf import OmegaConf

import swarmkit
from tests.support import csv_rows, in_process, lines, records, write

QUICK = ["algorithm=nmpso", "population=10", "evaluations=20", "tracking=none", "plots=false"]
GLOBAL = "# @package _global_\n"
DIARY = """
from hydra.experimental.callback import Callback

class Diary(Callback):
    def __getattribute__(self, event):
        def note(config, job_return=None, **more):
            print(event, job_return.status.name if job_return else "", file=open("diary", "a"), flush=True)
        return note
"""


def _problem(body="pass", more=""):
    write("model.py", f"import os\ndef f(x):\n    {body}\n    return x[0], 1 - x[0] + x[1]\n")
    write("p.yaml", f"function: model.py:f\nlower: [0, 0]\n{more or 'upper: [1, 1]'}\n")


def _configs(folder="."):
    return [yaml.safe_load(file.with_name("config.yaml").read_text()) for file in Path(folder).rglob("result.json")]


@pytest.mark.usefixtures("no_figures")
def test_one_file_holds_a_study_and_the_command_line_beats_it():
    sweep = {"algorithm": "nmpso,smpso", "problem": "zdt1,zdt2", "seed": "range(9)"}
    hydra = {"mode": "MULTIRUN", "sweeper": {"params": sweep, "max_batch_size": 3}}
    write("study.yaml", yaml.dump({"defaults": [{"override tracking": "none"}], "evaluations": 20, "hydra": hydra}))
    assert "4 runs." in in_process("-cn", "study", "seed=5", "plots=false", "problem.n=4")
    made = [(config["algorithm"]["name"], config["problem"]["name"], config["seed"]) for config in _configs()]
    assert sorted(made) == [(algorithm, problem, 5) for algorithm in ("nmpso", "smpso") for problem in ("zdt1", "zdt2")]
    assert "zdt2" in in_process("report")


def test_a_sweep_in_a_file_is_pointed_out_in_a_single_run():
    write("conf/study/small.yaml", GLOBAL + "hydra: {sweeper: {params: {seed: '1,2'}}}")
    assert "Add -m" in in_process("-cd", "conf", "+study=small", *QUICK) and len(_configs()) == 1


def test_a_setting_of_the_swept_options_need_not_be_one_of_the_default():
    in_process("-m", *QUICK, "problem=wfg4,wfg5", "problem.k=4")
    assert [config["problem"]["k"] for config in _configs()] == [4, 4]
    assert list(swarmkit.load_study("multirun")["problem"]) == ["wfg4", "wfg5"]
    with pytest.raises(swarmkit.InputError, match=r"problem\.kk"):
        in_process("-m", *QUICK, "problem=wfg4,wfg5", "problem.kk=4")


def test_each_job_resolves_its_own_values_and_keeps_its_number():
    _problem(more="upper: [1, '${seed}']")
    words = "-m", *QUICK, "problem=p.yaml", "seed=${_twice}", "+_twice=${hydra:job.num}", "out=runs/${_kind}"
    in_process(*words, "+_kind=a")
    assert "2 runs, 1 done already" in in_process(*words, "+_kind=a,b")
    found = {(config["out"], config["seed"], config["problem"]["upper"][1]) for config in _configs("runs")}
    assert found == {("runs/a", 0, 0), ("runs/b", 1, 1)} and len(swarmkit.load_study("runs")) == 2


@pytest.mark.parametrize("name", ["${seed}", "${hydra:job.override_dirname}"])
def test_jobs_that_differ_only_in_their_seeds_each_resolve_their_own(name):
    write("conf/study/named.yaml", f"{GLOBAL}out: runs/{name}\n")
    in_process("-m", "-cd", "conf", "+study=named", *QUICK, "seed=3,4")
    for seed in (3, 4):
        (folder,) = Path("runs").glob(str(seed) if name == "${seed}" else f"*seed={seed}*")
        assert [config["seed"] for config in _configs(folder)] == [seed]


@pytest.mark.parametrize("sweep", [[], ["-m"]])
def test_the_job_s_folder_and_environment(sweep):
    _problem("print(os.environ['SOLVER'], file=open('scratch', 'w'), flush=True)")
    write("start.csv", "x1,x2\n0.125,0.375\n")
    settings = "hydra.job.chdir=true", "+hydra.job.env_set.SOLVER=fast", "hydra.output_subdir=.hydra"
    in_process(*sweep, *QUICK, "problem=p.yaml", "initial=start.csv", "out=runs", *settings)
    (folder,) = (file.parent for file in Path().rglob("result.json"))
    assert lines(folder / "scratch") == ["fast"] and "SOLVER" not in os.environ and folder.parts[0] == "runs"
    assert csv_rows(folder / "evaluations.csv")[0]["x1"] == "0.125" and (folder / ".hydra/overrides.yaml").exists()


def test_hydra_s_own_folder_can_be_named_as_out():
    in_process(*QUICK, "out=${hydra:runtime.output_dir}", "hydra.run.dir=here/${seed}")
    assert list(records("here")) == ["1"]


def test_callbacks_hear_of_each_run_and_of_a_failed_job(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    write("diary.py", DIARY), _problem("assert x[0] >= 0", "upper: [1, 1]")
    write("conf/extra/diary.yaml", GLOBAL + "hydra: {callbacks: {diary: {_target_: diary.Diary}}}")
    words = "-cd", "conf", "+extra=diary", *QUICK, "problem=p.yaml"
    in_process(*words)
    in_process("-m", *words, "problem.lower=[0,0],[-9,0]", "strict=true", status=1)
    assert [line.strip() for line in lines("diary")] == [
        *("on_run_start", "on_job_start", "on_job_end COMPLETED", "on_run_end COMPLETED"),
        *("on_multirun_start", "on_job_start", "on_job_end COMPLETED", "on_job_start", "on_job_end FAILED"),
        "on_multirun_end",
    ]


@pytest.mark.parametrize("place", [["-cd", "conf"], ["-cp", "conf"], ["hydra.searchpath=[file://conf]"]])
def test_glob_over_a_user_s_own_group(place):
    for name, budget in (("short", 21), ("long", 22), ("longer", 23)):
        write(f"conf/site/budget/{name}.yaml", f"{GLOBAL}evaluations: {budget}\n")
    in_process("-m", *place, "+site/budget=glob(*,exclude=longer)", *QUICK[:2], *QUICK[3:])
    assert sorted(config["evaluations"] for config in _configs()) == [21, 22]


def test_minimize_leaves_a_program_s_resolvers_as_they_are():
    OmegaConf.clear_resolver("python_version")
    OmegaConf.register_new_resolver("now", lambda pattern: "7", replace=True)
    overrides = ["seed='${oc.decode:${now:%Y}}'", "evaluations='${oc.decode:${python_version:major}}'"]
    try:
        result = swarmkit.minimize(swarmkit.get_problem("zdt1"), overrides=overrides)
        assert OmegaConf.create({"a": "${now:%Y}"}).a == "7" and not OmegaConf.has_resolver("python_version")
    finally:
        OmegaConf.clear_resolver("now")
    assert (result.X == swarmkit.minimize(swarmkit.get_problem("zdt1"), seed=7, evaluations=3).X).all()


def test_hydra_s_own_views_of_the_config():
    assert yaml.safe_load(in_process("--cfg", "job", "-p", "fitness", "algorithm=nsga2"))["name"] == "crowding"
    assert "max_batch_size" in in_process("--cfg", "hydra")
    assert json.dumps(os.getcwd())[1:-1] in in_process("--cfg", "job", "out=${hydra:runtime.cwd}")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("fitness=bfe,sde", "is a sweep. Add -m"),
        ("velocty=classic", "Did you mean 'velocity'"),
        ("velocity=clasic", "Did you mean 'classic'"),
        ("-m velocity=classic,smpsoo", "Did you mean 'smpso'"),
        ("-m hydra.job.name=a,b", "Sweeping over Hydra's configuration is not supported"),
        ("population=1", "population must be"),
        ("out=file/run", "Cannot create the folder"),
        ("-m initial=${hydra:runtime.output_dir}/a.csv", "initial cannot depend on the job's folder"),
        ("-cn gone", "names no file"),
    ],
)
def test_bad_input_is_explained_and_leaves_no_folder(words, message):
    write("file", "")
    with pytest.raises(swarmkit.InputError, match=message):
        in_process(*words.split(), "tracking=none")
    assert os.listdir() == ["file"]
