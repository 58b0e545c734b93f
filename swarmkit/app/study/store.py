"""The store of runs under every study: where a piece of work is, or is to be done, and who does it."""

import collections
import contextlib
import functools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from swarmkit.analysis.findings import FINISHED
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.identity import Differences, Work, is_over, is_upgrade, key_and_limit, listed
from swarmkit.core.errors import InputError, warn
from swarmkit.core.files import digest, make_folder

SWEEPS = Path("multirun")
_DIGEST_LENGTH = 8
STALE_ADVICE = {
    True: "They are used as they are. To make them anew, add --stale rerun.",
    False: "They are not used, and stay where they are. To use them after all, add --stale keep.",
}


class Place(NamedTuple):
    """Where a piece of work is done, or is to be."""

    folder: RunFolder
    lock_file: Path
    timed: bool
    """Whether the work has a time limit, and so is done when that ends it."""
    sweeps: Path | None = None
    """The folder of all sweeps, if another of them may be doing the same work."""

    def finished(self) -> RunFolder | None:
        """The folder in which it is done by now."""
        for folder in (self.folder, *map(RunFolder, self._in_other_sweeps())):
            if is_over(record := folder.record()) and (self.timed or record["stopped_by"] in FINISHED):
                return folder
        return None

    def _in_other_sweeps(self) -> Iterator[Path]:
        yield from self.sweeps.glob(f"*/{self.folder.path.name}") if self.sweeps else ()

    @contextlib.contextmanager
    def locked(self, wait: bool = True) -> Iterator[bool]:
        """Keeps other commands from this work. Yields False if one has it, and `wait` is off."""
        from filelock import FileLock, Timeout

        lock = FileLock(make_folder(self.lock_file.parent) / self.lock_file.name)
        try:
            lock.acquire(timeout=-1 if wait else 0)
        except Timeout:
            yield False
            return
        try:
            yield True
        finally:
            if self.finished():
                # Whoever waits for the old file or locks a new one finds the work done.
                self.lock_file.unlink(missing_ok=True)
            lock.release()


class RunStore:
    """New runs go to `home`. Stored ones are sought there, and in each sweep's folder under `sweeps`.

    `stale` says what becomes of runs that other code made: "keep", "rerun", or None to keep them only if nothing but
    swarmkit's release differs. A `brief` store holds fronts without curves or checkpoints, which do not serve a sweep.
    """

    def __init__(self, home: Path, sweeps: Path | None, stale: str | None, brief: bool = False) -> None:
        self._home, self._stale, self._brief = home.resolve(), stale, brief
        self._sweeps = sweeps and sweeps.resolve()
        self._by_stem: dict[str, list[RunFolder]] = collections.defaultdict(list)
        for parent in dict.fromkeys([self._home, *sorted(self._sweeps.glob("*/") if self._sweeps else ())]):
            for path in sorted(parent.glob("*-seed*")):
                self._by_stem[path.name[:-_DIGEST_LENGTH]].append(RunFolder(path))
        self._record = functools.cache(RunFolder.record)
        self._taken: set[RunFolder] = set()
        self._stale_runs: dict[bool, list[Differences]] = {True: [], False: []}
        """How the code differs for each stale run that is kept (True), and for each that is not (False)."""

    def places(self, works: Sequence[Work]) -> list[Place]:
        """A folder of its own for each piece of work. It warns of stored runs that other code made."""
        folders = {}
        # A run that suits a time limit exactly goes to that work first.
        for find in (self._finished, self._begun):
            for work in sorted(works, key=lambda work: work.settings.max_time is None):
                if id(work) not in folders and (found := find(work)):
                    folders[id(work)] = found
                    self._taken.add(found)
        for kept, advice in STALE_ADVICE.items():
            if remark := self.remark(kept):
                warn(f"{remark} {advice}")
        return [self._place(work, folders.get(id(work))) for work in works]

    def _place(self, work: Work, folder: RunFolder | None) -> Place:
        name, shared = self._name(work), None if self._brief else self._sweeps
        lock, timed = (shared or self._home) / f".{name[-_DIGEST_LENGTH:]}.lock", work.settings.max_time is not None
        if folder is not None:
            return Place(folder, lock, timed)
        while any(stored.path.name == name for stored in self._by_stem[work.stem]):
            # A run that went on under other settings or code has that name.
            name = name[:-_DIGEST_LENGTH] + digest(name)[:_DIGEST_LENGTH]
        return Place(RunFolder(self._home / name), lock, timed, shared)

    def _name(self, work: Work) -> str:
        return work.stem + digest([work.id, self._brief])[:_DIGEST_LENGTH]

    def _finished(self, work: Work) -> RunFolder | None:
        found = []
        for folder in self._free(work):
            record = self._record(folder)
            with contextlib.suppress(InputError):
                if (self._brief or not record.get("brief")) and work.is_finished_in(folder, record):
                    found.append(folder)
        return self._chosen(work, found)

    def _begun(self, work: Work) -> RunFolder | None:
        """An unfinished run: its own, one that began under other defaults, or one that a time limit has cut short."""
        found = []
        for folder in self._free(work):
            record = self._record(folder)
            if folder.path.name == self._name(work) and not is_over(record) and "begun_by" not in record:
                return folder
            if not self._brief and work.is_unfinished_in(folder):
                same_limit = key_and_limit(folder, record)[1] == work.settings.max_time
                found += [folder] * (work.settings.max_time is None or (same_limit and not is_over(record)))
        return self._chosen(work, sorted(found, key=lambda folder: self._record(folder).get("evaluations", 0)))

    def _free(self, work: Work) -> list[RunFolder]:
        return [folder for folder in self._by_stem[work.stem] if folder not in self._taken]

    def _chosen(self, work: Work, found: list[RunFolder]) -> RunFolder | None:
        """The last run that today's code made. Failing that, the newest, if stale runs are kept."""
        differences = {folder: work.all_differences(folder, self._record(folder)) for folder in found}
        if current := [folder for folder in found if not differences[folder]]:
            return current[-1]
        if not found:
            return None
        newest = max(found, key=lambda folder: (folder.path / "result.json").stat().st_mtime)
        kept = self._stale == "keep" or (self._stale is None and is_upgrade(differences[newest]))
        self._stale_runs[kept].append(differences[newest])
        return newest if kept else None

    def remark(self, kept: bool) -> str | None:
        """A sentence on the stale runs that are used, or on those that are not; None if there are none."""
        runs = self._stale_runs[kept]
        names = listed({"all": [name for run in runs for names in run.values() for name in names]})
        return f"{len(runs):,} stored runs were made by other code than today's ({names})." if runs else None
