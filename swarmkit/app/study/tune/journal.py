"""Which of a journal's Optuna studies a tuning goes on with."""

from typing import Any

from swarmkit.app.run.identity import Work, changed_names, key_of_format_1, listed
from swarmkit.app.run.sources import OURS, Sources, sources_of
from swarmkit.app.study.store import STALE_ADVICE
from swarmkit.core.errors import warn
from swarmkit.core.files import digest
from swarmkit.core.registry import OPTIONS


def study_for(optuna: Any, storage: Any, works: list[Work], settings: list[Any], stale: str) -> Any:
    """The study for these problems and settings. Trials by other code are treated as runs are."""
    key, sources = digest([[work.key for work in works], *settings])[:8], _sources(works)
    old_name = digest([[key_of_format_1(work.config) for work in works], *settings])[:8]
    studies = [optuna.load_study(study_name=name, storage=storage) for name in optuna.get_all_study_names(storage)]
    alike = [study for study in studies if study.user_attrs.get("key") == key or study.study_name == old_name]
    differences = [
        changed_names(study.user_attrs.get("sources", {OURS: {"swarmkit": "0.1.0"}}), sources) for study in alike
    ]
    if current := [study for study, changed in zip(alike, differences, strict=True) if not changed]:
        return current[-1]
    if alike:
        kept = stale == "keep"
        names = listed(differences[-1])
        warn(f"The stored trials were made by other code than today's ({names}). {STALE_ADVICE[kept]}")
        if kept:
            return alike[-1]
    study = optuna.create_study(storage=storage, study_name=digest([key, sources])[:8], load_if_exists=True)
    study.set_user_attr("key", key)
    study.set_user_attr("sources", sources)
    return study


def _sources(works: list[Work]) -> Sources:
    """A trial may use any component."""
    sources: Sources = {}
    every_option = [option for options in OPTIONS.values() for option in options.values()]
    for of_work in (sources_of(work.config, every_option) for work in works):
        for group, hashes in of_work.items():
            sources.setdefault(group, {}).update(hashes)
    return sources
