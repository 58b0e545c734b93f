from typing import Any, ClassVar

import numpy as np

from swarmkit.core.contracts import Allocation
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions, find_serials
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


def _source_of_each(wanted: Array, serials: Array, sources: Array) -> Array:
    """The source of each wanted serial's first place among `serials`; -1 where it has none."""
    if not len(serials):
        return np.full(len(wanted), -1)
    rows, found = find_serials(wanted, serials)
    return np.where(found, sources.take(rows), -1)


@register("allocation", "success")
class Success(Allocation):
    """One population's worth of evaluations a generation, shared among the stages by their recent success.

    Searches that set their own pace have a generation to themselves whenever they claim points.
    """

    floor: float = parameter(0.1, "the part of the evaluations that is shared evenly", 0.01, 1)
    forgetting: float = parameter(0.17, "the weight of the latest generation in a stage's record", 0.001, 1)
    emphasis: float = parameter(0.3, "a point that stays earns its advance to this power", 0, 4)

    planned_for: int = remembered("planned_for", -1)
    quotas: Array = remembered("quotas", np.empty(0))
    record: Array = remembered("record", np.empty(0))
    before_F: Array = remembered("before_F", np.empty(0))
    before_CV: Array = remembered("before_CV", np.empty(0))
    counted: int = remembered("counted", 0)
    tried: Array = remembered("tried", np.empty(0))
    """Per stage, how many points have come back since the plan was made."""
    serials: list[Array] = remembered("serials", [])
    sources: list[int] = remembered("sources", [])
    """Those points batch by batch, and each batch's stage."""
    credits: list[tuple[Array, Array]] = remembered("credits", [])
    """The serials of points that have gained in a partner's archive, and what they earn for it."""

    reads_archive_only: ClassVar = True

    def movers(self, state: RunState) -> Array:
        movers = state.rng.permutation(state.population)[: self.quota(state)]
        movers.sort()
        return movers

    def quota(self, state: RunState) -> int:
        if self.planned_for != state.generation:
            self._plan(state)
        return int(self.quotas[state.stage])

    def review(self, state: RunState, batch: Solutions) -> None:
        # Failures show only in the count of evaluations, and repeats only in the batch.
        self.tried[state.stage] += max(state.evaluations - self.counted, batch.size)
        self.counted = state.evaluations
        self.serials.append(batch.serial)
        self.sources.append(state.stage)

    def credit(self, state: RunState, serials: Array, gains: Array, weight: float) -> None:
        if len(rows := gains.nonzero()[0]):
            self.credits.append((serials.take(rows), weight * gains.take(rows) ** self.emphasis))

    def upgraded_memory(self, memory: dict[str, Any], version: int) -> dict[str, Any]:
        if len(origins := memory.pop("origins", ())):
            # Format 1 kept where each stage's serials ended, and last, where the generation's began.
            edges = np.maximum.accumulate(np.roll(origins, 1)).astype(np.int64)
            memory |= {"counted": int(edges[-1]), "tried": np.diff(edges).astype(float)}
            memory |= {"serials": list(map(np.arange, edges[:-1], edges[1:])), "sources": list(range(len(edges) - 1))}
        return memory

    def _plan(self, state: RunState) -> None:
        if self.planned_for < 0:
            self.record = np.zeros(state.stages)
        elif self.serials:
            tried = self.tried > 0
            self.record[tried] += self.forgetting * (
                self._earnings(state)[tried] / self.tried[tried] - self.record[tried]
            )
        claims, self.quotas = state.claims(), np.zeros(state.stages)
        if any(claims.values()) or len(claims) == state.stages:
            self.quotas[list(claims)] = list(claims.values())
        else:
            others = np.array([stage for stage in range(state.stages) if stage not in claims])
            self.quotas[others] = self._shared(state, self.record.take(others))
        self.counted, self.tried, self.serials, self.sources = state.evaluations, np.zeros(state.stages), [], []
        self.credits = []
        self.planned_for, self.before_F, self.before_CV = state.generation, state.archive.F, state.archive.CV

    def _shared(self, state: RunState, record: Array) -> Array:
        total = record.sum()
        record_share = record / total if total > 0 else np.full(len(record), 1 / len(record))
        shares = self.floor / len(record) + (1 - self.floor) * record_share
        # Rounding the running sum at a random offset keeps the total, and gives small shares their turn.
        edges = np.minimum(np.floor(shares.cumsum() * state.population + state.rng.random()), state.population)
        return edges - np.concatenate(([0], edges[:-1]))

    def _earnings(self, state: RunState) -> Array:
        """Per stage, what its points of the last generation that are still in the archive have earned."""
        archive, serials = state.archive, np.concatenate(self.serials)
        sources = np.array(self.sources).repeat([len(batch) for batch in self.serials])
        stages = _source_of_each(archive.serial, serials, sources)
        new = ((stages >= 0) & (archive.CV <= self.before_CV.min())).nonzero()[0]
        gains = state.advances(archive.F.take(new, 0), archive.CV.take(new), self.before_F, self.before_CV)
        earnings = np.bincount(stages.take(new), gains**self.emphasis, state.stages)
        for credited, amounts in self.credits:
            # Points that no stage of the generation made count for stage -1, which is dropped.
            stages = _source_of_each(credited, serials, sources)
            earnings = earnings + np.bincount(stages + 1, amounts, state.stages + 1)[1:]
        return earnings

    def unused(self, state: RunState, setting: str) -> str | None:
        return "there is only one stage to give evaluations to" if state.stages == 1 and setting != "name" else None
