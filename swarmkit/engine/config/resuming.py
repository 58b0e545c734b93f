"""Whether a config asks for a run that was stored, and with which settings that run goes on."""

from swarmkit.core.errors import InputError, warn
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.schema import BOOKKEEPING_KEYS, CHANGEABLE_KEYS, essential

_ALWAYS_COMPARED = ("seed", "population", "stagnation")
_COMPARED_IF_SET = ("history", "horizon", "repeats")
# Paths may have moved, and problems are compared by what they define.
_NOT_COMPARED = ("problem", "plugins", "initial", "evaluations", *CHANGEABLE_KEYS, *_COMPARED_IF_SET)


def conflict(stored: Config, given: Config) -> str | None:
    """The first setting in which the user now asks for something else. A changed default does not count."""
    stated = [*_ALWAYS_COMPARED, *(key for key in _COMPARED_IF_SET if given.get(key) is not None)]
    before = {"repeats": False} | stored
    differences = [f"{key}={before.get(key)}, not {given[key]}" for key in stated if _differs(key, before, given)]
    if stored.get("request") != given.get("request"):
        differences += _differences(stored, given)
    return differences[0] if differences else None


def resumed(stored: Config, given: Config, where: str) -> Config:
    """The stored settings, with the given ones for keys that may change during a run."""
    if cause := conflict(stored, given):
        raise InputError(f"{where} is of a run with {cause}.")
    if differences := _differences(stored, given):
        warn(f"{where} goes on with the settings that it stored: {'; '.join(differences[:3])}.")
    changed = {key: value for key, value in given.items() if key in CHANGEABLE_KEYS and key not in BOOKKEEPING_KEYS}
    changed |= {key: given.get(key) for key in ("problem", "plugins")}
    return with_budget(stored | changed, given["evaluations"], where)


def with_budget(stored: Config, evaluations: int | None, where: str) -> Config:
    """The population stays as it is. Schedules stretch to the new budget, unless a horizon is set."""
    if evaluations is None or evaluations == stored["evaluations"]:
        return stored
    if isinstance(evaluations, int | float) and evaluations < stored["evaluations"]:
        raise InputError(f"{where} is of a run with evaluations={stored['evaluations']}; a budget can only grow.")
    return stored | {"evaluations": evaluations, "first_budget": stored.get("first_budget") or stored["evaluations"]}


def _differs(key: str, stored: Config, given: Config) -> bool:
    # A stored history of None was the problem's default, so it is no choice that could conflict.
    return stored.get(key) != given[key] and not (key == "history" and stored.get(key) is None)


def _differences(stored: Config, given: Config) -> list[str]:
    before, now = essential(stored), essential(given)
    keys = [key for key in before if key.partition(".")[0] not in _NOT_COMPARED and key in now]
    return [f"{key}={before[key]}, not {now[key]}" for key in keys if before[key] != now[key]]
