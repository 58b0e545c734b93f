"""An algorithm with partners. It decides whom to ask next and whom to tell; from outside it is one algorithm."""

from collections.abc import Collection, Iterator
from typing import Any

from swarmkit.core.solutions import Solutions
from swarmkit.engine.algorithm.base import Member, Population
from swarmkit.engine.algorithm.roles import Role
from swarmkit.engine.config.schema import RunSettings
from swarmkit.engine.ledger.batch import Batch


class Hybrid(Member):
    """Members take turns of one generation, the host first.

    The batches that end one member's generation go out together with the next member's first ones.
    """

    def __init__(self, roles: list[Role], collector: Member | None) -> None:
        """The first role is the host's. `collector` keeps the result for a host that relaxes the constraints."""
        self.roles, self._host, self._collector = roles, roles[0].algorithm, collector
        host = self._host
        self.name, self.state, self.population, self.capacity = host.name, host.state, host.population, host.capacity
        self.stage_names = [*host.stage_names]
        self.stage_names += [f"{role.name}/{stage}" for role in roles[1:] for stage in role.algorithm.stage_names]
        self.evaluations = 0
        self.reached = 0.0
        """The largest progress so far. A phase that has ended does not come back when the budget grows."""
        self.last, self.continuing = len(roles) - 1, -1
        """The places of the last member that had a plain turn, and of one that is within its generation."""

    @property
    def started(self) -> bool:  # type: ignore[override]
        return self._host.started

    @property
    def ends_generation(self) -> bool:
        return self.continuing < 0

    @property
    def waits_for_start(self) -> bool:
        return all(role.algorithm.waits_for_start for role in self.roles if role.running and role.algorithm.stage_names)

    def first_batches(self, given: int) -> list[Batch]:
        for role in self.roles:
            role.running = role.after == 0
        proposing = [role.algorithm for role in self.roles if role.running and role.algorithm.stage_names]
        return [batch for algorithm in proposing for batch in algorithm.first_batches(given)]

    def inherit(self, population: Population) -> list[Batch]:
        batches = []
        for role in (role for role in self.roles if role.after == 0):
            role.running, role.algorithm.evaluations = True, self.evaluations
            batches += role.algorithm.inherit(role.as_seen(population))
        return batches

    def hand_on(self) -> Population:
        return self._host.hand_on()

    def take_turn(self) -> list[Batch]:
        batches, asked = self._change_phases(), set()
        for role in self.roles if self.continuing < 0 else ():
            if role.running and not role.algorithm.stage_names:
                role.algorithm.take_turn()
        while (place := self._next()) is not None and place not in asked:
            asked.add(place)
            role = self.roles[place]
            proposed = role.algorithm.take_turn()
            batches += proposed
            role.proposed += max(sum(len(batch.X) for batch in proposed), 1)
            self.last = place if role.share is None else self.last
            self.continuing = -1 if role.algorithm.ends_generation else place
        return batches

    def _next(self) -> int | None:
        """Who is within a generation; else who is furthest behind its share; else the next without a share."""
        if self.continuing >= 0 and self.roles[self.continuing].running:
            return self.continuing
        count, turn, behind = len(self.roles), None, []
        for place in range(self.last + 1, self.last + 1 + count):
            role = self.roles[place := place % count]
            if role.running and role.algorithm.stage_names and not role.algorithm.waits_for_start:
                if role.share is not None:
                    behind.append((role.proposed / role.share, place))
                elif turn is None:
                    turn = place
        if behind and (turn is None or min(behind)[0] < sum(role.proposed for role in self.roles)):
            return min(behind)[1]
        return turn

    def _change_phases(self) -> list[Batch]:
        """Start and stop partners as the progress says. Returns the points that new ones lack for a population."""
        self.reached, batches = max(self.reached, self.state.progress), []
        changing = [role for role in self.roles if role.running != role.is_due_at(self.reached)]
        for role in changing:
            role.running = not role.running
            if role.running:
                role.algorithm.evaluations = self.evaluations
                batches += role.algorithm.inherit(role.as_seen(self._inheritance_of(role)))
        for role in self.roles if changing else ():
            role.proposed = 0
        return batches

    def _inheritance_of(self, heir: Role) -> Population:
        """That of the partner that ends where this one starts, if it has the objectives; else the host's archive."""
        for role in self.roles[1:]:
            if role.until == heir.after and role.algorithm.started and role.objective in (None, heir.objective):
                return role.algorithm.hand_on()
        archive = self._host.hand_on().archive
        return Population(archive, archive, archive)

    def tell(self, batches: list[Batch], complete: bool, final: bool) -> None:
        before, self.evaluations = self.evaluations, self.evaluations + sum(batch.evaluations for batch in batches)
        for role in self.roles:
            if role.running:
                taken, role.algorithm.evaluations = batches, before
                if role.takes_from is not None:
                    taken = [batch for batch in batches if role.takes(batch, self._member_behind(batch.proposer))]
                    role.algorithm.evaluations = self.evaluations - sum(batch.evaluations for batch in taken)
                if role.objective is not None:
                    taken = [batch.with_objective(role.objective) for batch in taken]
                role.algorithm.tell(taken, complete, final)
                # If all its first points have failed, it starts like a late partner, from the host's archive.
                role.running = role.algorithm.started or not (complete and self._host.started)
        if self._collector is not None:
            self._collector.tell(batches, complete, final)

    def _member_behind(self, proposer: str) -> str | None:
        """A partner's batches bear the name of its host, a slash, and its own name."""
        if proposer == self.name:
            return self.roles[0].name
        return proposer[len(self.name) + 1 :].partition("/")[0] if proposer.startswith(f"{self.name}/") else None

    def members(self) -> Solutions:
        return (self._collector or self._host).members()

    def result(self) -> Solutions:
        return (self._collector or self._host).result()

    def sections(self) -> dict[str, Any]:
        sections: dict[str, Any] = {f"{self.name}/turns": self}
        for role in self.roles:
            sections |= role.algorithm.sections() | {f"{self.name}/{role.name}/role": role}
        return sections | (self._collector.sections() if self._collector else {})

    def logged(self) -> dict[str, list[tuple[int, float]]]:
        of_partners = ((f"{role.name}/", role.algorithm.logged()) for role in self.roles[1:])
        return self._host.logged() | {prefix + name: curves[name] for prefix, curves in of_partners for name in curves}

    def reconfigure(self, settings: RunSettings) -> None:
        for algorithm in filter(None, (*(role.algorithm for role in self.roles), self._collector)):
            algorithm.reconfigure(settings)

    def stages_needing_history(self) -> list[str]:
        return [stage for role in self.roles for stage in role.algorithm.stages_needing_history()]

    def unused(self, chosen: Collection[str], after_run: bool) -> Iterator[tuple[str, str]]:
        yield from self._host.unused(chosen, after_run)
        for role in self.roles[1:]:
            prefix = f"partners.{role.name}."
            theirs = [key.removeprefix(prefix) for key in chosen if key.startswith(prefix)]
            if role.lacks_quotas and not after_run:
                yield f"{prefix}share", "the host's allocation sets no quotas, so this partner takes turns with it"
            if after_run and not role.algorithm.started:
                yield prefix[:-1], "the run ended before this partner had started"
            else:
                yield from ((prefix + key, reason) for key, reason in role.algorithm.unused(theirs, after_run))
