"""Settings of components that change linearly over a run, written as `{from: 0.9, to: 0.4}`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from swarmkit.core.errors import InputError
from swarmkit.core.parameters import configured, is_real, settings


class Schedule(NamedTuple):
    component: Any
    setting: str
    first: float
    last: float

    def apply(self, progress: float) -> None:
        value = self.last if progress == 1 else self.first + progress * (self.last - self.first)
        # This also works for a frozen dataclass.
        object.__setattr__(self.component, self.setting, value)


def scheduled(option: type, values: dict[str, Any], where: str) -> tuple[Any, list[Schedule]]:
    """A component with these settings, and its schedules. Both ends of each are checked like plain values."""
    fields, ends = settings(option), {}
    for key, value in values.items():
        if isinstance(value, Mapping) and key in fields and (is_real(fields[key]) or value.keys() == {"from", "to"}):
            if is_real(fields[key]) and (value.keys() != {"from", "to"} or None in value.values()):
                raise InputError(f"{where}.{key} must be a number, or a schedule such as {{from: 0.9, to: 0.4}}.")
            if is_real(fields[key]):
                ends[key] = value
            elif isinstance(fields[key].default, int | str):
                raise InputError(f"{where}.{key} is not real-valued, so it cannot follow a schedule.")
    component: Any = configured(option, values | {key: value["from"] for key, value in ends.items()}, where)
    if not ends:
        return component, []
    last: Any = configured(option, values | {key: value["to"] for key, value in ends.items()}, where)
    return component, [Schedule(component, key, getattr(component, key), getattr(last, key)) for key in ends]
