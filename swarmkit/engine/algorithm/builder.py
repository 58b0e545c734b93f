"""From a config to the algorithm that it describes."""

from typing import Any

from swarmkit.core.contracts import SLOTS, LedgerView
from swarmkit.core.errors import InputError
from swarmkit.core.parameters import configured
from swarmkit.core.registry import option_of
from swarmkit.core.state import RunState
from swarmkit.engine.algorithm.base import MAIN, Algorithm
from swarmkit.engine.algorithm.domain import ProblemDomain
from swarmkit.engine.algorithm.stages import Components
from swarmkit.engine.algorithm.swarm import SwarmAlgorithm
from swarmkit.engine.config.schema import read_settings
from swarmkit.problems.spec import Spec


def build(
    config: dict[str, Any], spec: Spec, ledger: LedgerView | None = None, name: str = MAIN, first_stage: int = 0
) -> Algorithm:
    """`name` and `first_stage` tell its batches from those of other algorithms on the same ledger."""
    (run, algorithm), problem = read_settings(config), spec.problem
    population, capacity = algorithm.sizes(run, problem.m, problem.n)
    if algorithm.pymoo:
        from swarmkit.engine.algorithm.pymoo import PymooAlgorithm

        if set_slots := [slot for slot in SLOTS if config.get(slot)]:
            raise InputError(f"{algorithm.name} runs in pymoo, so {set_slots[0]} cannot be set for it.")
        return PymooAlgorithm(name, first_stage, algorithm, spec, population, run.horizon or run.evaluations, run.seed)
    if algorithm.settings:
        raise InputError(f"algorithm.settings is for pymoo's algorithms. {algorithm.name} has slots instead.")
    components = _components(config, ("leader", "velocity") if algorithm.flight == "never" else ())
    if algorithm.flight == "never" and not components.search:
        raise InputError(f"{algorithm.name} has no flight, so it needs at least one search.")
    if algorithm.flight == "never" and algorithm.result == "personal_best":
        raise InputError(f"{algorithm.name} has no flight, so its result cannot be the personal bests.")
    lower, upper = spec.space.box()
    state = RunState(
        lower=lower,
        upper=upper,
        m=problem.m,
        population=population,
        capacity=capacity,
        budget=run.evaluations,
        stages=len(components.search) + (algorithm.flight != "never"),
        normalize=not spec.comparable_units if run.normalize is None else run.normalize,
        fitness=components.fitness,
        seed=run.seed,
        threads=run.threads,
        horizon=run.horizon,
        selection=components.archive,
        ledger=ledger,
    )
    state.domain = ProblemDomain(spec)
    return SwarmAlgorithm(name, first_stage, state, components, algorithm)


def _components(config: dict[str, Any], optional: tuple[str, ...]) -> Components:
    chosen: dict[str, Any] = dict.fromkeys(optional)
    for slot in SLOTS:
        if slot != "search" and (config.get(slot) or slot not in optional):
            if "name" not in (config.get(slot) or {}):
                raise InputError(f"The algorithm has no {slot}. Start a hybrid from a preset: `defaults: [nmpso]`.")
            chosen[slot] = _component(slot, config[slot], slot)
    searches = {}
    for key, values in (config.get("search") or {}).items():
        if not isinstance(values, dict | None):
            raise InputError(f"search.{key} must hold a search's settings, as in `sbx: {{eta: 15}}`.")
        searches[key] = _component("search", {"name": key, **(values or {})}, f"search.{key}")
    return Components(search=searches, **chosen)


def _component(slot: str, node: dict[str, Any], where: str) -> Any:
    values = dict(node)
    return configured(option_of(slot, values.pop("name")), values, where)
