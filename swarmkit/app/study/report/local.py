"""Reading a study's runs from their folders."""

from collections.abc import Iterator
from pathlib import Path

from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.identity import Record, begun_by, is_over, key_and_limit, params_in, sources_in
from swarmkit.app.run.sources import changed_since
from swarmkit.app.study import manifest
from swarmkit.app.study.manifest import Entry
from swarmkit.app.study.report.runs import LOGGED, Run, swept_in
from swarmkit.core.errors import InputError, warn
from swarmkit.core.files import digest


def entries_in(path: Path) -> list[Entry]:
    """The runs of a sweep's list, a run's folder or a folder of sweeps. Of two with the same settings, the newer."""
    if path.is_file() and path.name.startswith("sweep-"):
        return manifest.read(path)
    if not path.exists():
        raise InputError(f"{path} does not exist.")
    if (single := RunFolder.named_by(path)).record():
        return [Entry(single, "", "", {})]
    roots = [path, *(child for child in path.glob("*/") if not (child / "result.json").exists())]
    lists = sorted((file for root in roots for file in root.glob("sweep-*.json")), key=_age)
    entries: dict[str, Entry] = {}
    for entry in (entry for file in lists for entry in manifest.read(file)):
        entries[entry.slot] = entry._replace(swept=entries.get(entry.slot, entry).swept | entry.swept)
    listing = {file.parent for file in lists}
    for file in sorted((file for root in roots for file in root.glob("*/result.json")), key=_age, reverse=True):
        # Where there is a list, a run that it lacks has been replaced, unless it is from before there were lists.
        if (record := (folder := RunFolder(file.parent)).record()) and (
            file.parents[1] not in listing or "sources" not in record
        ):
            slot = digest(list(key_and_limit(folder, record)))
            entries.setdefault(slot, Entry(folder, slot, "", {}))
    if not entries:
        raise InputError(f"{path} holds no sweep and no run.")
    return sorted(entries.values(), key=_place)


def runs_of(entries: list[Entry]) -> Iterator[Run]:
    """The finished runs among them. It warns of the others."""
    records = [entry.folder.record() for entry in entries]
    if left_out := sum(not is_over(record) for record in records):
        warn(f"{left_out} failed, killed or unfinished runs are left out.")
    for entry, record in zip(entries, records, strict=True):
        if is_over(record):
            yield _run(entry, record)


def _run(entry: Entry, record: Record) -> Run:
    folder, times = entry.folder, {key: record[key] for key in record.keys() & {"seconds"}}
    run = Run.of(
        (record.get("mlflow") or {}).get("run", ""), params_in(folder, record), record["metrics"] | times, record
    )
    logged = {name: curve for name, curve in record.get("logged", {}).items() if curve}
    curves = record.get("curves", {}) | {LOGGED + name: curve for name, curve in logged.items()}
    run.folder, run.curve = lambda: folder, lambda name: curves.get(name, [])
    run.logged = {name: curve[-1][1] for name, curve in logged.items()}
    run.changed = [*changed_since(sources_in(folder, record)), *begun_by(record).values()]
    run.vouched, run.swept = entry.vouched, entry.swept or swept_in(record.get("tags", {}).get("swarmkit.swept", ""))
    return run


def _age(file: Path) -> float:
    return file.stat().st_mtime


def _place(entry: Entry) -> int:
    """Runs that no list names keep the order in which their sweep asked for them."""
    return 0 if entry.kind else int(entry.folder.record().get("tags", {}).get("swarmkit.place", 0))
