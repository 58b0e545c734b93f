"""Evaluations as the columns that users see, in a data frame or a CSV file."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from swarmkit.core.log import EXPLORE, KNOWN, START, WITHDRAWN, Log
from swarmkit.kernels import Array
from swarmkit.problems.spec import Spec

if TYPE_CHECKING:
    import pandas

Columns = dict[str, Array]
OTHER_SOURCES = {START: "start", EXPLORE: "explore", KNOWN: "known"}


class Roles(NamedTuple):
    """What a front's columns are: first the variables, then the objectives, `cv`, and the extras."""

    variables: int
    senses: list[float]
    """For each objective, 1 to minimize or -1 to maximize."""
    choices: dict[int, list[Any]]
    """The categorical variables' values, by their places."""
    conditional: Mapping[int, float] = {}
    """The variables that are None where they are inactive, each with the value that an array has there."""
    estimated: bool = False
    """Whether the front holds a model's estimates. Their standard errors then follow the extras."""
    log_scaled: Sequence[int] = ()
    """The places of the log-scaled variables."""

    @classmethod
    def of(cls, spec: Spec) -> "Roles":
        space = spec.space
        choices = {d: list(values) for d, values in space.choices.items()}
        conditional = {d: float(space.when_inactive[d]) for d in space.conditions}
        return cls(space.n, spec.signs.tolist(), choices, conditional, spec.noisy, space.log.nonzero()[0].tolist())

    def objectives(self, columns: Columns) -> list[str]:
        return list(columns)[self.variables :][: len(self.senses)]

    def minimized(self, columns: Columns) -> Array:
        objectives = [columns[name] for name in self.objectives(columns)]
        return np.column_stack(objectives).astype(float) * self.senses  # type: ignore[no-any-return]

    def minimized_history(self, history: Columns) -> Array:
        """A history's minimized objectives, with NaN for the results that were withdrawn."""
        return np.where((list(history.values())[-1] == WITHDRAWN)[:, None], np.nan, self.minimized(history))


def design_columns(spec: Spec, X: Array, F: Array, CV: Array) -> Columns:
    """The variables as the function got them, the objectives in the user's signs, and `cv`. F is minimized."""
    columns = dict(zip(spec.problem.variables, spec.space.columns(X), strict=True))
    return columns | dict(zip(spec.problem.objectives, (F * spec.signs).T, strict=True)) | {"cv": CV}


def free_name(name: str, taken: Iterable[str]) -> str:
    """The name of one of swarmkit's columns, with trailing underscores if a user's column has it already."""
    folded = {other.strip().casefold() for other in taken}
    while name.strip().casefold() in folded:
        name += "_"
    return name


def frame_of(columns: Columns, roles: Roles) -> "pandas.DataFrame":
    import pandas

    names = list(columns)
    mixed = {names[d] for d, values in roles.choices.items() if len(set(map(type, values))) > 1}
    # From lists, pandas infers a number type even where some values are missing. Choices must stay as they are.
    typed = {
        name: values.tolist() if values.dtype == object and name not in mixed else values
        for name, values in columns.items()
    }
    for name in (names[d] for d in roles.conditional if names[d] not in mixed):
        # Empty cells would make floats of whole numbers.
        if set(map(type, typed[name])) - {type(None)} == {int}:
            typed[name] = pandas.array(typed[name], "Int64")
    return pandas.DataFrame(typed)


def rows_of(columns: Columns) -> Iterator[tuple[Any, ...]]:
    return zip(*(values.tolist() for values in columns.values()), strict=True)


class History(NamedTuple):
    """A log as it stood when `arrivals` results had come in."""

    spec: Spec
    log: Log
    stages: list[str]
    arrivals: int
    places: int
    """The most points in a front that is drawn from it."""

    def pieces(self) -> Iterator[Array]:
        return self.log.evaluated_in_pieces(self.arrivals)

    def whole(self) -> Columns:
        return self.columns(np.concatenate([np.empty(0, np.int64), *self.pieces()]))

    def with_extras(self, columns: Columns, notes: list[dict[str, Any]]) -> Columns:
        extras = [note.get("extras", {}) for note in notes]
        for name in self.log.extras:
            columns[free_name(name, columns)] = np.fromiter((row.get(name) for row in extras), object, len(notes))
        return columns

    def columns(self, ids: Array) -> Columns:
        found, notes = self.log.evaluations(ids, as_told=True), self.log.notes_of(ids)
        columns = self.with_extras(design_columns(self.spec, found.X, found.F, found.CV), notes)
        sources, failed = dict(enumerate(self.stages)) | OTHER_SOURCES, np.isnan(found.CV).tolist()
        causes = np.where(found.unchecked(), "a constraint is unknown", "no result").tolist()
        errors = [
            note.get("error", cause if bad else None) for note, bad, cause in zip(notes, failed, causes, strict=True)
        ]
        for name, values in (
            *((key[1:], values) for key, values in zip(self.log.constraints, found.G.T, strict=True)),
            ("id", ids),
            ("stage", np.array([sources[stage] for stage in found.stage.tolist()], object)),
            ("error", np.where(np.isin(ids, self.log.withdrawn), WITHDRAWN, np.array(errors, object))),
        ):
            columns[free_name(name, columns)] = values
        return columns
