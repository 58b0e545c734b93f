"""The one rule for when a stored run is the same work: the same settings, time limit and code."""

import copy
import re
from typing import Any

from swarmkit.analysis.findings import FINISHED
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.sources import (
    GROUPS,
    KNOWN,
    OURS,
    USER_CODE,
    Sources,
    code_of,
    has_same_files,
    named_files,
    sources_of,
)
from swarmkit.app.tracking.params import run_params
from swarmkit.core.errors import InputError
from swarmkit.core.files import digest
from swarmkit.engine.checkpoint.migrations import upgraded_config
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.resuming import conflict
from swarmkit.engine.config.schema import read_settings
from swarmkit.kernels.jit import source_hash
from swarmkit.problems.from_config import problem_from_config
from swarmkit.problems.problem import Problem, spec_of
from swarmkit.problems.user_code.fingerprint import shown

Record = dict[str, Any]
Differences = dict[str, list[str]]
"""For each group of sources that differs, the names to tell the user."""
CODE_PARAMS = ("swarmkit", "begun_by", *GROUPS)
_EDITED = "code from before an edit"


class Work:
    """What a config asks for. Creating it checks the settings and the problem."""

    def __init__(self, config: Config, problem: Problem | None = None) -> None:
        self.settings, self.algorithm = read_settings(config)
        self.problem = problem or problem_from_config(config["problem"])
        self.config = config | {"problem": spec_of(self.problem).benchmark or config["problem"]}
        self.sources = sources_of(self.config)
        self.params = run_params(self.config, code_of(self.sources))

    def with_seed(self, seed: int) -> "Work":
        """A copy with another seed, which is far quicker than creating the work anew."""
        work = copy.copy(self)
        work.config, work.params = self.config | {"seed": seed}, self.params | {"seed": str(seed)}
        work.settings = read_settings(work.config)[0]
        return work

    @property
    def key(self) -> str:
        return key_of(self.params)

    @property
    def id(self) -> str:
        """A digest of the settings, the time limit and the code."""
        return digest(self.params)

    @property
    def stem(self) -> str:
        """How the names of its folders begin."""
        names = re.sub(r"[^A-Za-z0-9-]+", "_", f"{self.problem.name}-m{self.problem.m}-{self.params['algorithm']}")
        return f"{names[:80]}-seed{self.settings.seed}-"

    def as_recorded(self) -> Record:
        return {"key": self.key, "max_time": self.settings.max_time, "sources": self.sources}

    def is_finished_in(self, folder: RunFolder, record: Record) -> bool:
        """Whether that run is this one, finished, by whatever code. A time limit that ended it must be this one's."""
        if not is_over(record):
            return False
        key, limit = key_and_limit(folder, record)
        same_limit = limit == self.settings.max_time
        return key == self.key and (same_limit or (record["stopped_by"] in FINISHED and self.settings.max_time is None))

    def differences(self, folder: RunFolder, record: Record) -> Differences:
        """How today's code differs from the code that wrote the record."""
        stored = sources_in(folder, record)
        if "sources" not in record:
            edited = [name for hashes in stored.values() for name in hashes if name == _EDITED]
            return {OURS: [f"swarmkit {stored[OURS]['swarmkit']}"]} | ({"problem.code": edited[:1]} if edited else {})
        return changed_names(stored, self.sources)

    def all_differences(self, folder: RunFolder, record: Record) -> Differences:
        """Those differences, and the ones from the code that began a run which was resumed later."""
        begun, last = record.get("begun_by", {}), self.differences(folder, record)
        return {group: list(dict.fromkeys(begun.get(group, []) + last.get(group, []))) for group in begun | last}

    def is_stored_in(self, folder: RunFolder) -> bool:
        """Whether the folder holds this work, if perhaps with other defaults, another budget or another swarmkit."""
        try:
            record, stored = folder.record(), folder.config()
            same_code = bool(record) and self.differences(folder, record).keys() <= {OURS, KNOWN}
        except InputError:
            return False
        node = self.config["problem"]
        given = stored["problem"].keys() if spec_of(self.problem).benchmark else node | stored["problem"]
        same_problem = all(stored["problem"].get(key) == node.get(key) for key in given)
        same_start = bool(stored.get("initial")) == bool(self.config.get("initial"))
        return same_code and same_problem and same_start and conflict(upgraded_config(stored), self.config) is None

    def is_unfinished_in(self, folder: RunFolder) -> bool:
        resumable = is_resumable(folder) and self.is_stored_in(folder)
        return resumable and folder.config()["evaluations"] == self.settings.evaluations


def key_of(params: dict[str, str]) -> str:
    """A digest of the settings that decide a run's steps."""
    return digest({key: value for key, value in params.items() if key not in ("max_time", *CODE_PARAMS)})


def is_over(record: Record) -> bool:
    """Whether the run has come to an end by itself or by its time limit, and its files are written."""
    return record.get("status") in ("completed", "infeasible")


def is_resumable(folder: RunFolder) -> bool:
    """Whether the run has a checkpoint, and has more to do under the same settings."""
    return folder.checkpoint.exists() and folder.record().get("stopped_by") not in FINISHED


def is_upgrade(differences: Differences) -> bool:
    """Whether nothing differs but swarmkit's release."""
    return differences.keys() == {OURS} and all(name.startswith("swarmkit ") for name in differences[OURS])


def key_and_limit(folder: RunFolder, record: Record) -> tuple[str, float | None]:
    if "sources" in record:
        return record["key"], record["max_time"]
    config = folder.config()
    return key_of(run_params(config, {})), config["max_time"]


def sources_in(folder: RunFolder, record: Record) -> Sources:
    """Format 1 kept no hashes. But its key covers the files that the config names, so an edit to those shows."""
    if "sources" in record:
        return dict(record["sources"])
    config = folder.config()
    ours = {OURS: {"swarmkit": record["versions"]["swarmkit"]}}
    if key_of_format_1(config) != record.get("key"):
        return ours | {"problem.code": {_EDITED: record["key"]}}
    files = named_files(config, modules_too=False).items()
    return ours | {group: {str(file): source_hash(file) for file in paths} for group, paths in files if paths}


def key_of_format_1(config: Config) -> str:
    hashes = {group: source_hash(*paths) for group, paths in named_files(config, modules_too=False).items() if paths}
    params = run_params(config, hashes)
    return digest({key: value for key, value in params.items() if key not in ("max_time", "swarmkit")})


def changed_names(before: Sources, now: Sources) -> Differences:
    old, new = code_of(before), code_of(now)
    groups = [group for group in GROUPS if old.get(group) != new.get(group)]
    groups = [g for g in groups if g not in USER_CODE or not has_same_files(before.get(g, {}), now.get(g, {}))]
    return {group: _names(before.get(group, {}), now.get(group, {})) for group in groups}


def params_in(folder: RunFolder, record: Record) -> dict[str, str]:
    """The MLflow params of the run that is stored there."""
    sources = sources_in(folder, record)
    return run_params(folder.config(), code_of(sources) | begun_by(record)) | {"swarmkit": sources[OURS]["swarmkit"]}


def begun_by(record: Record) -> dict[str, str]:
    """The param of a run that other code began."""
    return {"begun_by": listed(record["begun_by"])} if record.get("begun_by") else {}


def listed(differences: Differences) -> str:
    return ", ".join(dict.fromkeys(name for names in differences.values() for name in names))


def _names(before: dict[str, str], now: dict[str, str]) -> list[str]:
    if before.get("swarmkit") != now.get("swarmkit"):
        return [shown("swarmkit", before["swarmkit"])]
    changed = [shown(name, value) for name, value in before.items() if value not in now.values()]
    added = [shown(name, value) for name, value in now.items() if value not in before.values()]
    return list(dict.fromkeys(changed or added))
