"""From a config to the algorithm that it describes. What cannot work is refused here, before any evaluation."""

import dataclasses
import zlib
from typing import Any, NamedTuple

from swarmkit.core.contracts import SLOTS, Allocation
from swarmkit.core.errors import InputError, unknown
from swarmkit.core.parameters import configured, settings
from swarmkit.core.state import RunState
from swarmkit.engine.algorithm.base import MAIN, Algorithm, Member
from swarmkit.engine.algorithm.components import Components, components_of
from swarmkit.engine.algorithm.domain import ProblemDomain
from swarmkit.engine.algorithm.hybrid import Hybrid
from swarmkit.engine.algorithm.roles import Credit, HostsAllocation, PartnersClaim, PartnerStates, Role
from swarmkit.engine.algorithm.swarm import SwarmAlgorithm
from swarmkit.engine.algorithm.violations import TrueViolations
from swarmkit.engine.config import partners
from swarmkit.engine.config.names import user_components
from swarmkit.engine.config.schema import AlgorithmSettings, RunSettings, read_settings
from swarmkit.engine.ledger.view import ReadOnlyLedger
from swarmkit.problems.spec import Spec

Config = dict[str, Any]
_VIOLATIONS_FOR_USERS = 100_000
"""A user's component may hold points of its own for a long time, so many more true violations are kept for it."""


class _Place(NamedTuple):
    """Where in a run an algorithm stands, and what it sees."""

    spec: Spec
    run: RunSettings
    ledger: ReadOnlyLedger | None
    m: int
    name: str = MAIN
    first_stage: int = 0
    window: tuple[float, float] = (0.0, 1.0)
    where: str = ""
    """Its prefix in the config."""


def build(config: Config, spec: Spec, ledger: ReadOnlyLedger | None = None) -> Algorithm:
    run, algorithm = read_settings(config)
    if algorithm.pymoo:
        from swarmkit.engine.algorithm.pymoo import PymooAlgorithm

        if taken := [key for key in (*SLOTS, "partners") if config.get(key)]:
            raise InputError(f"{algorithm.name} runs in pymoo, so {taken[0]} cannot be set for it.")
        population = algorithm.sizes(run, spec.problem.m, spec.problem.n)[0]
        return PymooAlgorithm(MAIN, 0, algorithm, spec, population, run.horizon or run.evaluations, run.seed)
    return _member(config, _Place(spec, run, ledger, spec.problem.m))


def _member(config: Config, place: _Place, allocation: Allocation | None = None) -> Member:
    """`allocation` takes the place of the config's."""
    nodes, host = config.get("partners") or {}, _swarm(config, place, allocation)
    if not nodes and not host.stage_names and place.name == MAIN:
        raise InputError(f"{config['algorithm']['name']} has no flight, so it needs at least one search.")
    wanted, proposing = partners.read_partners(nodes, place.m, place.where), {}
    roles = [Role(partners.HOST, host)]
    for name, role in wanted.items():
        for copy, objective in _copies(name, role, place.m).items():
            first_stage = place.first_stage + sum(len(earlier.algorithm.stage_names) for earlier in roles)
            theirs = _place_of_partner(place, copy, role, objective)._replace(where=f"{place.where}partners.{name}.")
            roles.append(_role(nodes[name], theirs._replace(first_stage=first_stage), host, role, copy, objective))
            if roles[-1].algorithm.stage_names:
                proposing[name] = role
            elif role.share is not None:
                raise InputError(f"{theirs.where[:-1]} has no flight and no search, so it cannot take a share.")
            if role.takes_from is not None:
                sources = (_copies(s, wanted[s], place.m) if s in wanted else [s] for s in role.takes_from)
                roles[-1].takes_from = {source for copies in sources for source in copies}
    if nodes:
        partners.check_phases(proposing, bool(host.stage_names), place.where)
    if len({role.name for role in roles}) < len(roles) or len(roles) > partners.MOST_MEMBERS:
        raise InputError(f"A hybrid takes up to {partners.MOST_MEMBERS} members, whose names and copies' names differ.")
    collector = _collector(config, place) if host.components.relaxes_constraints and place.name == MAIN else None
    # A partner without partners of its own reads its host's, so that one introduces it.
    if nodes or place.name == MAIN:
        _introduce(roles, collector)
    return Hybrid(roles, collector) if wanted or collector else host


def _copies(name: str, role: partners.PartnerSettings, m: int) -> dict[str, int | None]:
    """The names of a partner's members, each with the column of the objective that it sees."""
    if role.objective == partners.EACH:
        return {f"{name}{column + 1}": column for column in range(m)}
    return {name: None if role.objective is None else role.objective - 1}


def _place_of_partner(host: _Place, name: str, role: partners.PartnerSettings, objective: int | None) -> _Place:
    start, end = host.window
    place = host._replace(
        name=f"{host.name}/{name}", window=(start + role.after * (end - start), start + role.until * (end - start))
    )
    if objective is None:
        return place
    return place._replace(m=1, ledger=None if host.ledger is None else host.ledger.for_objective(objective))


def _role(
    config: Config, place: _Place, host: SwarmAlgorithm, wanted: partners.PartnerSettings, name: str, column: int | None
) -> Role:
    inherited = {key: config[key] for key in ("population", "normalize") if config.get(key) is not None}
    checked = configured(RunSettings, inherited, place.where[:-1])
    place = place._replace(run=dataclasses.replace(place.run, **{key: getattr(checked, key) for key in inherited}))
    by_allocation, state = wanted.share == partners.BY_ALLOCATION, host.state
    # A preset with such a partner must run with any allocation that a user gives it.
    allocated = by_allocation and type(host.components.allocation).quota is not Allocation.quota
    allocation = HostsAllocation(host.components.allocation, state, state.stages) if allocated else None
    algorithm = _member(config, place, allocation)
    copies = state.m if wanted.objective == partners.EACH else 1
    share = None if by_allocation or wanted.share is None else wanted.share / copies
    role = Role(name, algorithm, wanted.after, wanted.until, share, column)
    if by_allocation and not allocated:
        role.lacks_quotas = True
        return role
    credit = float(allocated) if wanted.credit is None else wanted.credit
    if credit and type(host.components.allocation).credit is Allocation.credit and not allocated:
        raise InputError(
            f"{place.where}credit needs a host whose allocation rewards gains, such as allocation=success."
        )
    if allocated or credit:
        if not isinstance(algorithm, SwarmAlgorithm):
            raise InputError(f"{place.where[:-1]} has partners of its own, so its host's allocation cannot serve it.")
        algorithm.on_gains = Credit(host.components.allocation, state, credit) if credit else None
    for stage in range(len(algorithm.stage_names) * allocated):
        host.allocated[place.first_stage + stage] = state.stages
        state.searches[state.stages], state.stages = PartnersClaim(role, stage), state.stages + 1
    return role


def _collector(config: Config, place: _Place) -> Member:
    """The host's archive once more, with the true violations, and no stages."""
    slots = {"constraints": None, "search": {}, "algorithm": config["algorithm"] | {"flight": "never", "result": None}}
    return _swarm(config | slots, place._replace(name=f"{place.name}.result"), None)


def _introduce(roles: list[Role], collector: Member | None) -> None:
    """Let the members read each other's state, and check the names by which their components will."""
    states = PartnerStates(roles)
    for member in filter(None, (*(role.algorithm for role in roles), collector)):
        # A partner with partners knows only those.
        if isinstance(member, SwarmAlgorithm):
            member.state.partners = states
            _check_names(member.components, member.state.m, states)


def _check_names(components: Components, m: int, states: PartnerStates) -> None:
    for key, component in components.by_key().items():
        for setting, field in settings(type(component)).items():
            if field.metadata.get("names_member") and (name := getattr(component, setting)) is not None:
                if name not in states:
                    raise unknown(f"member in {key}.{setting}:", name, states)
                if field.metadata["compared"] and states[name].m != m:
                    raise InputError(f"{key}.{setting} names {name}, which does not see the same objectives.")


def _swarm(config: Config, place: _Place, allocation: Allocation | None) -> SwarmAlgorithm:
    spec, run, where = place.spec, place.run, place.where
    algorithm = configured(AlgorithmSettings, config["algorithm"], f"{where}algorithm")
    label, flies = where[:-1] or algorithm.name, algorithm.flight != "never"
    if algorithm.pymoo:
        raise InputError(f"{label} runs in pymoo, which cannot take in other algorithms' points, so it is no partner.")
    if algorithm.settings:
        raise InputError(f"algorithm.settings is for pymoo's algorithms. {label} has slots instead.")
    components = components_of(config, where, flies, place.m)
    if algorithm.result == "personal_best" and not flies:
        raise InputError(f"{label} has no flight, so its result cannot be the personal bests.")
    gives_result = place.name == MAIN and not (spec.benchmark is None if run.history is None else run.history)
    if algorithm.result == "personal_best" and not components.keeps_personal_bests and gives_result:
        raise InputError(
            f"{label} returns its personal bests, which leader={config['leader']['name']} never updates. "
            "Choose another leader, or set algorithm.result=archive."
        )
    (lower, upper), (population, capacity) = spec.space.box(), algorithm.sizes(run, spec.problem.m, spec.problem.n)
    state = RunState(
        lower=lower,
        upper=upper,
        m=place.m,
        population=population,
        capacity=capacity,
        budget=run.evaluations,
        stages=len(components.search) + flies,
        normalize=not spec.comparable_units if run.normalize is None else run.normalize,
        fitness=components.fitness,
        seed=run.seed if place.name == MAIN else [run.seed, zlib.crc32(place.name.encode())],
        threads=run.threads,
        horizon=run.horizon,
        selection=components.archive,
        ledger=place.ledger,
    )
    state.domain, state.window, violations = ProblemDomain(spec), place.window, None
    if user_components({slot: config.get(slot) for slot in SLOTS}):
        violations = TrueViolations(_VIOLATIONS_FOR_USERS)
    elif components.relaxes_constraints:
        violations = TrueViolations(10 * (population + capacity))
    allocation = allocation or components.allocation
    return SwarmAlgorithm(place.name, place.first_stage, state, components, algorithm, allocation, violations)
