"""Users' indicators in a report: stored with the runs, or measured on their fronts by a plugin."""

from collections.abc import Collection

from swarmkit.analysis.indicators import REFERENCE_POINTS, Yardstick
from swarmkit.app.study.report.runs import Run, by_problem, known_front
from swarmkit.core.errors import InputError
from swarmkit.core.registry import INDICATORS


def names_in(runs: list[Run]) -> list[str]:
    """The names of the indicators that are stored with any of the runs, or registered now."""
    return list(dict.fromkeys([*(name for run in runs for name in run.user_indicators), *INDICATORS]))


def harmonize(runs: list[Run], names: Collection[str]) -> list[str]:
    """Give each of the users' indicators among `names` one meaning in all runs. Returns remarks.

    One that is registered now is measured anew on every run. Any other keeps its stored values.
    """
    remarks = []
    for name in (name for name in names_in(runs) if name in names):
        if name in INDICATORS:
            larger = INDICATORS[name].larger_is_better
            remarks += _measure(runs, name)
        else:
            larger, more = _as_stored(runs, name)
            remarks += more
        for run in runs:
            run.user_indicators[name] = {"larger_is_better": larger}
    return remarks


def _measure(runs: list[Run], name: str) -> list[str]:
    for run in runs:
        run.values.pop(name, None)
    for problem_runs in by_problem(runs):
        fronts = {run: F for run in problem_runs if run.feasible and (F := run.front()) is not None}
        reference = known_front(problem_runs, REFERENCE_POINTS)
        if reference is None and fronts:
            reference = Yardstick.pooled(list(fronts.values())).front
        for run, F in fronts.items():
            if (value := INDICATORS[name].measure(F, reference)) is not None:
                run.values[name] = value
    return _remark_on_missing(runs, name, "It failed on them, or their files are gone.")


def _as_stored(runs: list[Run], name: str) -> tuple[bool, list[str]]:
    advice = "To measure it on all stored fronts, add plugins=[FILE] with the file that registers it."
    definitions = [run.user_indicators[name] for run in runs if name in run.user_indicators]
    if len({definition["larger_is_better"] for definition in definitions}) > 1:
        raise InputError(f"These runs disagree on whether a larger {name} is better. {advice}")
    for run in runs:
        if name not in run.user_indicators:
            # Such a value is that of a built-in indicator of the same name.
            run.values.pop(name, None)
    remarks = _remark_on_missing(runs, name, advice)
    if len({definition["code"] for definition in definitions}) > 1:
        remarks.append(f"The values of {name} come from different versions of its code. {advice}")
    return definitions[0]["larger_is_better"], remarks


def _remark_on_missing(runs: list[Run], name: str, advice: str) -> list[str]:
    lacking = sum(run.feasible and name not in run.values for run in runs)
    return [f"{lacking:,} of these runs have no value for {name}, so their cells are empty. {advice}"] * (lacking > 0)
