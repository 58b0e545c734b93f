"""`swarmkit tune`: search for the best hybrid on given problems, with Optuna."""

import argparse
import contextlib
import shlex
import warnings
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock
from joblib import cpu_count

from swarmkit.app.run.identity import Work
from swarmkit.app.run.job import Job
from swarmkit.app.run.launch import add_config_arguments, add_stale_argument
from swarmkit.app.study.processes import in_parallel, worker_pool
from swarmkit.app.study.tune import scoring, space
from swarmkit.app.study.tune.journal import study_for
from swarmkit.app.tracking.tracker import Tracker
from swarmkit.core.errors import InputError, optional_module, warn, whole_number
from swarmkit.core.files import make_folder
from swarmkit.core.limits import MAX_WORKERS
from swarmkit.engine.algorithm.builder import build
from swarmkit.engine.config.compose import Composer, Config, with_paths_quoted
from swarmkit.engine.config.hybrid_file import write_hybrid
from swarmkit.engine.config.schema import essential
from swarmkit.engine.config.sweeping import expand
from swarmkit.engine.config.user_files import read_yaml
from swarmkit.problems.problem import spec_of

_FINALISTS = 5
_MOST_INVALID_IN_A_ROW = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_config_arguments(parser, doc="the problems and budgets, as for a sweep; algorithm= is the starting point")
    add("--instances", type=Path, help="a YAML file whose key `instances` lists the overrides for each problem")
    add("--trials", type=int, default=100, help="the number of trials, earlier ones included (default: 100)")
    add("--seeds", type=int, default=3, help="runs per trial and problem (default: 3)")
    add("--vary", default="*", help="patterns of the keys to search, as in 'fitness,search.*'")
    add_stale_argument(parser)
    add("--jobs", type=int, help="the number of processes (default: all cores)")
    add("--out", type=Path, default=Path("tuning"), help="the folder to write to (default: tuning)")


def read_instances(file: Path) -> list[list[str]]:
    lines = read_yaml(file)[0].get("instances")
    if not lines or not isinstance(lines, list) or not all(isinstance(line, str) for line in lines):
        raise InputError(f"{file} needs `instances`: a list of lines such as `problem=zdt1 evaluations=5000`.")
    return [line.split() for line in lines]


def run(arguments: argparse.Namespace) -> int:
    optuna = optional_module("optuna", "tune")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    trials = whole_number("--trials", arguments.trials, 1, 1_000_000)
    works, file = _instances(arguments), arguments.out / "tuned.yaml"
    # A second command on this folder waits, and then finds the trials done.
    with FileLock(make_folder(arguments.out) / ".lock"):
        tuning = _Tuning(arguments, works, optuna)
        tuning.search(trials)
        tuning.write_winner(file)
    print(f"The winner is in {file}. Run it with: swarmkit {shlex.quote(f'algorithm={file}')} problem=...")
    return 0


class _Tuning:
    def __init__(self, arguments: argparse.Namespace, works: list[Work], optuna: Any) -> None:
        self._optuna, self._vary = optuna, arguments.vary.split(",")
        self._seeds = range(1, 1 + whole_number("--seeds", arguments.seeds, 1, 1000))
        self._jobs = whole_number("--jobs", cpu_count() if arguments.jobs is None else arguments.jobs, 1, MAX_WORKERS)
        self._base, instances = works[0].config, [scoring.instance_of(work.config) for work in works]
        self._problem = works[0].problem
        usual = space.BaseTrial()
        space.sample(usual, self._base, self._vary)
        if not usual.params:
            raise InputError(f"--vary {arguments.vary} matches no slot or setting. `swarmkit list` shows them.")
        tracking = self._base["tracking"]
        self._tracker = Tracker(tracking | {key: f"{tracking[key]}-tune" for key in tracking.keys() & {"experiment"}})
        presets = arguments.out / "presets"
        self._instances = scoring.with_references(instances, self._seeds, presets, self._jobs, arguments.stale)
        journal = optuna.storages.journal
        storage = journal.JournalStorage(journal.JournalFileBackend(str(arguments.out / "trials.journal")))
        self._study = study_for(optuna, storage, works, [self._vary, len(self._seeds)], arguments.stale)
        self._name = self._study.study_name
        # Seeded by the trials so far, or a resumed search would repeat its first samples.
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        self._study.sampler = optuna.samplers.TPESampler(
            seed=len(self._study.trials), multivariate=True, group=True, constant_liar=True
        )
        for trial in self._in_state("RUNNING"):
            self._study.tell(trial.number, state=optuna.trial.TrialState.FAIL)
        if not any(trial.user_attrs.get("base") for trial in self._in_state("COMPLETE") + self._in_state("WAITING")):
            self._study.enqueue_trial(usual.params, {"base": True})

    def _in_state(self, state: str) -> list[Any]:
        return list(self._study.get_trials(False, [self._optuna.trial.TrialState[state]]))

    def search(self, trials: int) -> None:
        running: dict[Future[list[float]], Any] = {}
        missing = trials - len(self._in_state("COMPLETE"))
        print(f"Study {self._name}: {len(self._instances)} instances, {max(missing, 0)} trials to go.", flush=True)
        with worker_pool(self._jobs) as pool:
            while missing > 0 or running:
                while missing > 0 and len(running) < self._jobs:
                    trial, config = self._valid_trial()
                    running[pool.submit(scoring.losses, config, self._instances, self._seeds)] = trial
                    missing -= 1
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    self._record(running.pop(future), float(np.mean(future.result())))

    def _valid_trial(self) -> tuple[Any, Config]:
        """Settings can contradict each other, as a minimum above a maximum does."""
        for _ in range(_MOST_INVALID_IN_A_ROW):
            trial = self._study.ask()
            config = space.sample(trial, self._base, self._vary)
            with contextlib.suppress(InputError):
                build(config, spec_of(self._problem))
                return trial, config
            self._study.tell(trial, state=self._optuna.trial.TrialState.PRUNED)
        raise InputError("No valid config was found among the keys that --vary names.")

    def _record(self, trial: Any, loss: float) -> None:
        self._study.tell(trial, loss)
        print(f"trial {trial.number}: loss {loss:+.4f}, best {self._study.best_value:+.4f}", flush=True)
        params = {key.replace("=", "."): str(value) for key, value in trial.params.items()}
        self._tracker.start(f"trial {trial.number}", params, {"swarmkit.study": self._name})
        self._tracker.finish("FINISHED", [("loss", 0, loss)], {}, [])

    def write_winner(self, file: Path) -> None:
        """The best trials are partly the luckiest, so they and the base compete again on fresh seeds."""
        done = sorted(self._in_state("COMPLETE"), key=lambda trial: trial.value)
        fresh = range(self._seeds.stop, self._seeds.stop + 2 * len(self._seeds))
        finalists = (self._optuna.trial.FixedTrial(trial.params) for trial in done[:_FINALISTS])
        configs = [space.sample(trial, self._base, self._vary) for trial in finalists]
        tasks = [(config, self._instances, fresh) for config in (self._base, *configs)]
        finals = [(float(np.mean(losses)), task[0]) for task, losses in in_parallel(scoring.losses, tasks, self._jobs)]
        loss, config = min(finals, key=lambda final: final[0])
        base_loss = next(value for value, config in finals if config is self._base)
        remark = f"Found by `swarmkit tune`. Loss on fresh seeds: {loss:+.4f}, against {base_loss:+.4f} at the start."
        print(remark)
        if len(done) > 1 and done[0].value == done[-1].value:
            warn(f"All {len(done)} trials have the same loss. Vary other keys, or tune with a larger budget.")
        write_hybrid(file, config, "tuned", remark)


def _instances(arguments: argparse.Namespace) -> list[Work]:
    """The starting point on each problem."""
    lines = read_instances(arguments.instances) if arguments.instances else [[]]
    if not any(override.startswith("problem=") for override in (*arguments.overrides, *lines[0])):
        raise InputError("Name the problems to tune on, as in `swarmkit tune problem=zdt1,uf1 evaluations=5000`.")
    composer, jobs = Composer(arguments.overrides, arguments.config_dir), []
    for line in lines:
        jobs += [Job(config) for _, config in expand(composer, with_paths_quoted([*arguments.overrides, *line]))]
    base = jobs[0].work.config
    if base["algorithm"]["pymoo"]:
        raise InputError("pymoo's algorithms have no slots to tune.")
    for job in jobs:
        job.new_run()
        if essential(job.work.config | scoring.instance_of(base)) != essential(base):
            raise InputError("Only problems and budgets may be lists here. --vary and --seeds do the rest.")
    return [job.work for job in jobs]
