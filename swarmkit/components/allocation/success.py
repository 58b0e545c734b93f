from typing import Any, ClassVar

import numpy as np

from swarmkit.core.contracts import Allocation
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.sorting import rows_of


@kernel
def _add_to_stages(rows: Array, amounts: Array, sources: Array, sums: Array) -> None:
    for i in range(len(rows)):
        if rows[i] >= 0:
            sums[sources[rows[i]]] += amounts[i]


@kernel
def _rewards(gains: Array, weight: float, emphasis: float) -> Array:
    rewards = np.zeros(len(gains))
    for i in range(len(gains)):
        if gains[i] > 0:
            rewards[i] = weight * gains[i] ** emphasis
    return rewards


@kernel
def _candidates(serials: Array, CV: Array, first: int, before_CV: Array) -> Array:
    """The rows from serial `first` on that violate no more than the best did before."""
    least, rows, found = np.inf, np.empty(len(CV), np.int64), 0
    for value in before_CV:
        least = min(least, value)
    for row in range(len(CV)):
        if serials[row] >= first and CV[row] <= least:
            rows[found], found = row, found + 1
    return rows[:found]


@kernel
def _deal(record: Array, stages: Array, floor: float, lots: int, total: int, offset: float, quotas: Array) -> None:
    """Share `total` points among these stages, in whole lots.

    Rounding the running sum at a random offset keeps the total, and gives small shares their turn.
    """
    whole = running = 0.0
    for stage in stages:
        whole += record[stage]
    # Until one has had success, each is tried, or the first to get a lot would keep it.
    lots = lots if whole > 0 else total
    dealt = 0
    for stage in stages:
        running += floor / len(stages) + (1 - floor) * (record[stage] / whole if whole > 0 else 1 / len(stages))
        edge = min(int(running * lots + offset), lots) * total // lots
        quotas[stage], dealt = edge - dealt, edge


@register("allocation", "success")
class Success(Allocation):
    """Each generation's evaluations are divided among the stages by their recent success.

    A generation has as many evaluations as the population has particles. A search that decides for itself when it runs,
    such as `model`, gets the whole generation whenever it asks for points.
    """

    floor: float = parameter(0.1, "the share of the evaluations that is divided evenly", 0.01, 1)
    forgetting: float = parameter(0.17, "the weight of the latest generation in a stage's running score", 0.001, 1)
    emphasis: float = parameter(
        0.3, "a point that enters the archive scores its improvement raised to this power", 0, 4
    )
    lots: int | None = parameter(
        None, "if set, a generation is handed out in this many equal parts, which gives larger batches", 1
    )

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
        self.credits.append((serials, _rewards(gains, weight, self.emphasis)))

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
        claims = state.claims()
        # A search that sets its own pace needs no record.
        if judged := [stage for stage in set(self.sources) if stage not in claims and self.tried[stage]]:
            earnings = self._earnings(state)
            for stage in judged:
                self.record[stage] += self.forgetting * (earnings[stage] / self.tried[stage] - self.record[stage])
        self.quotas = np.zeros(state.stages)
        if any(claims.values()) or len(claims) == state.stages:
            for stage, count in claims.items():
                self.quotas[stage] = count
        else:
            others = np.array([stage for stage in range(state.stages) if stage not in claims])
            lots = min(self.lots or state.population, state.population)
            _deal(self.record, others, self.floor, lots, state.population, state.rng.random(), self.quotas)
        self.counted, self.tried, self.serials, self.sources = state.evaluations, np.zeros(state.stages), [], []
        self.credits = []
        self.planned_for, self.before_F, self.before_CV = state.generation, state.archive.F, state.archive.CV

    def _earnings(self, state: RunState) -> Array:
        """Per stage, what its points of the last generation have earned by staying in an archive."""
        archive, serials, earnings = state.archive, np.concatenate(self.serials), np.zeros(state.stages)
        if not len(serials):
            return earnings
        sources = np.array(self.sources).repeat([len(batch) for batch in self.serials])
        new = _candidates(archive.serial, archive.CV, serials.min(), self.before_CV)
        gains = state.advances(archive.F.take(new, 0), archive.CV.take(new), self.before_F, self.before_CV)
        for earners, amounts in [(archive.serial.take(new), gains**self.emphasis), *self.credits]:
            _add_to_stages(rows_of(earners, serials), amounts, sources, earnings)
        return earnings

    def unused(self, state: RunState, setting: str) -> str | None:
        return "there is only one stage to give evaluations to" if state.stages == 1 and setting != "name" else None
