"""The config's keys outside the slots and the problem, with the values that they accept."""

from dataclasses import dataclass
from typing import Any

from swarmkit.core import limits
from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import InputError, unknown, whole_number
from swarmkit.core.parameters import configured, parameter, settings

NODES = ("algorithm", "problem", "tracking", "partners", *SLOTS)
BOOKKEEPING_KEYS = ("chosen", "request", "first_budget", "learning")
PRACTICAL_KEYS = (
    *("out", "plots", "progress", "tracking", *BOOKKEEPING_KEYS),
    *("threads", "workers", "scheduler", "checkpoint_every", "max_time", "strict"),
)
"""Keys that change how or for how long a run is carried out, but none of its steps."""
CHANGEABLE_KEYS = (*PRACTICAL_KEYS, "in_flight", "timeout", "front_size", "known")
"""Keys that a resumed run may change, beside the budget."""
_NEWER_SETTINGS = dict.fromkeys(("mates_from", "children", "scalarizing", "theta", "lots", "rests_from")) | {
    "by_mean": False
}
"""With these values they do not count, so that a run of an earlier release is still the same work."""


@dataclass
class RunSettings:
    seed: int = parameter(1, "seed of the random generator", 0, limits.MAX_SEED)
    evaluations: int = parameter(100_000, "the budget", 1, limits.MAX_EVALUATIONS)
    horizon: int | None = parameter(None, "the evaluations that schedules plan for", 1, limits.MAX_EVALUATIONS)
    population: int | None = parameter(None, "particles", limits.MIN_POPULATION, limits.MAX_POPULATION)
    normalize: bool | None = parameter(None, "scale objectives before weighing them against each other")
    initial: str | None = parameter(None, "CSV file of starting points")
    known: str | None = parameter(None, "a run's folder, or a CSV file of points with their results")
    history: bool | None = parameter(None, "keep every evaluation")
    repeats: bool = parameter(False, "evaluate a point again when it comes up again")
    front_size: int | None = parameter(None, "the most points in a result", 1, limits.MAX_FRONT_SIZE)
    timeout: float | None = parameter(None, "seconds for one evaluation", 0.001, 1e9)
    in_flight: int | None = parameter(None, "evaluations to keep under way", 1, limits.MAX_WORKERS)
    max_time: float | None = parameter(None, "stop after this many seconds", 0)
    stagnation: int | None = parameter(None, "stop after this many evaluations without progress", 1)
    strict: bool = parameter(False, "stop at the first failed evaluation")
    workers: int = parameter(1, "local processes that evaluate", 1, limits.MAX_WORKERS)
    scheduler: str | None = parameter(None, "address of a Dask scheduler that evaluates")
    threads: int = parameter(1, "threads for the kernels", 1, limits.MAX_WORKERS)
    checkpoint_every: float = parameter(2.0, "seconds between checkpoints", 0)
    out: str | None = parameter(None, "the run's folder")
    plots: bool = parameter(True, "draw the front and the convergence")
    progress: bool = parameter(True, "show a progress bar on a terminal")
    plugins: Any = parameter(None, "modules or files that register components or problems")
    chosen: Any = parameter(None, "filled in: the slots and settings that the user picked")
    request: Any = parameter(None, "filled in: a digest of how the user asked for the algorithm")
    first_budget: int | None = parameter(None, "filled in when the budget grows: the one that sized the population", 1)
    learning: bool = parameter(False, "filled in: a benchmark's run keeps a log only for a search to learn from")


@dataclass
class AlgorithmSettings:
    name: str = parameter("", "the label of the run")
    flight: str = parameter("first", "when the swarm flies, beside the searches", choices=("first", "last", "never"))
    archive_update: str = parameter("stage", "how often the archive is updated", choices=("stage", "generation"))
    population_by_m: Any = parameter(None, "the population from each number of objectives upwards")
    population_per_objective: int | None = parameter(None, "in place of that table", 1, limits.MAX_POPULATION)
    min_generations: int | None = parameter(None, "shrink the population until the budget allows this many", 1)
    capacity: int | None = parameter(None, "the archive's size", limits.MIN_POPULATION, limits.MAX_POPULATION)
    result: str | None = parameter(None, "what a run without a history returns", choices=("archive", "personal_best"))
    pymoo: str | None = parameter(None, "an algorithm of pymoo to run, by name or import path")
    settings: Any = parameter(None, "the arguments of that algorithm's class")

    def sizes(self, run: RunSettings, m: int, n: int) -> tuple[int, int]:
        """The population and the archive's capacity."""
        usual = population = run.population or self._usual_population(m)
        if run.population is None and self.min_generations:
            population = min(
                usual, max((run.horizon or run.first_budget or run.evaluations) // self.min_generations, 10)
            )
        capacity = self.capacity or usual
        if (size := max(population, capacity)) * n > limits.MAX_POPULATION_TIMES_VARIABLES:
            raise InputError(
                f"population x variables is {size:,} x {n:,}; the limit is {limits.MAX_POPULATION_TIMES_VARIABLES:,}."
            )
        return population, capacity

    def _usual_population(self, m: int) -> int:
        if self.population_per_objective:
            usual = self.population_per_objective * m
        else:
            table = self.population_by_m
            if not isinstance(table, dict) or not table or not all(str(key).isdigit() for key in table):
                raise InputError(f"algorithm.population_by_m must look like {{2: 100, 3: 105}}, got {table!r}.")
            usual = table[max(table, key=lambda key: int(key) if int(key) <= m else -int(key))]
        return whole_number("The population", usual, limits.MIN_POPULATION, limits.MAX_POPULATION)


def read_settings(config: dict[str, Any]) -> tuple[RunSettings, AlgorithmSettings]:
    plain = settings(RunSettings)
    for key, value in config.items():
        if key not in plain and key not in NODES:
            raise unknown("key", key, [name for name in (*NODES, *plain) if name not in BOOKKEEPING_KEYS])
        if key in NODES and not isinstance(value, dict | None):
            raise InputError(f"{key} must be chosen as an option ({key}={value}), not set as a value.")
    run = configured(RunSettings, {key: value for key, value in config.items() if key in plain}, "")
    return run, configured(AlgorithmSettings, config["algorithm"], "algorithm")


def flattened(config: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Dotted keys. The searches' order, which a mapping would lose, goes under "search"."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        if (prefix == "" and key in ("search", "chosen")) or (key == "search" and prefix.startswith("partners.")):
            flat[f"{prefix}{key}"] = list(value or ())
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat.setdefault(f"{prefix}{key}", value)
    return flat


def essential(config: dict[str, Any]) -> dict[str, Any]:
    """The flat settings that decide a run's steps."""
    flat = flattened({key: value for key, value in config.items() if key not in PRACTICAL_KEYS})
    return {key: value for key, value in flat.items() if _NEWER_SETTINGS.get(key.split(".")[-1], ...) is not value}
