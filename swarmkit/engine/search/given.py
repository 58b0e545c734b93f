"""Bringing the points that a user already has into a run."""

from typing import TYPE_CHECKING, Any

import numpy as np

from swarmkit.analysis.result import Result
from swarmkit.core.errors import InputError, warn
from swarmkit.core.log import KNOWN
from swarmkit.engine.storage.proposal import Proposal
from swarmkit.kernels import Array
from swarmkit.problems.tables.points import known_points, starting_points

if TYPE_CHECKING:
    from swarmkit.engine.search.run import Run


def learn(run: "Run", known: Any) -> int:
    """Take in points that come with their results. Returns how many of them did not fail."""
    if isinstance(known, Result):
        raise InputError("known takes a table, such as result.history() or result.to_dataframe().")
    if (log := run.ledger.log) is None:
        raise InputError("known needs a run that keeps a history, but this one has history=false.")
    (points, outcome), before = known_points(known, run.spec), run.ledger.issued
    ids = run.adopt(points, outcome, KNOWN)
    run.given += run.ledger.issued - before
    agree = np.isclose(log.results(ids)[1] * run.spec.signs, outcome.F, rtol=1e-9, atol=0).all(axis=1)
    if clashes := np.count_nonzero(np.isfinite(outcome.F).all(axis=1) & ~agree):
        warn(f"{clashes:,} known rows repeat a point with other results. The first result of each point is used.")
    return len(np.unique(ids[outcome.succeeded()]))


def begin_with(run: "Run", initial: Any, known: Any) -> None:
    points = np.empty((0, run.spec.space.n)) if initial is None else starting_points(initial, run.spec.space)
    first = run.begin(points, 0 if known is None else learn(run, known))
    run.given += len(points)
    _report_the_screen(first, points)


def _report_the_screen(first: Proposal, points: Array) -> None:
    moved = ~np.isclose(first.points[: len(points)], points, rtol=1e-6, atol=0).all(axis=1)
    for marks, fate in ((moved, "moved by linear or repair"), (first.ids[: len(points)] < 0, "rejected by precheck")):
        if marks.any():
            warn(f"{marks.sum():,} of the {len(points):,} initial points are {fate}.")
