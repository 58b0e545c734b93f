"""What an algorithm that starts again in the middle of a run keeps of the one before it."""

from swarmkit.core.state import RunState
from swarmkit.engine.algorithm.base import Algorithm, Member, PopulationAlgorithm


def carry_over(earlier: Algorithm, later: Algorithm, evaluations: int) -> None:
    """Schedules, phases, random numbers and logged values go on. Nothing that was learnt from a result does.

    A component names in `_kept_at_restart` the attributes that count its share of the budget.
    """
    assert isinstance(later, Member | PopulationAlgorithm)
    later.evaluations, sources = evaluations, earlier.sections()
    for section, owner in later.sections().items():
        for name in ("rng", "series") if isinstance(owner, RunState) else getattr(owner, "_kept_at_restart", ()):
            setattr(owner, name, getattr(sources[section], name))
