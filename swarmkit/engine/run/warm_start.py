"""Bringing the points that a user already has into the ledger."""

from typing import Any

import numpy as np

from swarmkit.analysis.pareto_front import ParetoFront
from swarmkit.analysis.result import Result
from swarmkit.core.errors import InputError, warn
from swarmkit.core.limits import MAX_POPULATION
from swarmkit.core.log import KNOWN, START
from swarmkit.engine.ledger.batch import DELIVERED, NO_PROPOSER, Batch
from swarmkit.engine.ledger.ledger import Ledger
from swarmkit.kernels import Array
from swarmkit.problems.tables.points import known_points


def add_known(ledger: Ledger, known: Any) -> int:
    """Store a table of points that come with their results. Returns how many of them did not fail."""
    if isinstance(known, Result):
        raise InputError("known takes a table, such as result.history() or result.to_dataframe().")
    if (log := ledger.log) is None:
        raise InputError("known needs a run that keeps a history, but this one has history=false.")
    (points, outcome), before = known_points(known, ledger.spec), ledger.next_id
    ids = ledger.adopt(points, outcome, KNOWN)
    ledger.given += ledger.next_id - before
    agree = np.isclose(log.results(ids)[1] * ledger.spec.signs, outcome.F, rtol=1e-9, atol=0).all(axis=1)
    if clashes := np.count_nonzero(np.isfinite(outcome.F).all(axis=1) & ~agree):
        warn(f"{clashes:,} known rows repeat a point with other results. The first result of each point is used.")
    # Components compare all pairs of a batch, so of very many points they get the front and a sample.
    batch = ledger.open[-1]
    usable = batch.ids[(batch.status != DELIVERED) & ~np.isnan(batch.CV)]
    if len(usable) > MAX_POPULATION:
        sample = usable[:: len(usable) // (MAX_POPULATION // 2) + 1]
        batch.status[~np.isin(batch.ids, np.union1d(ParetoFront(log, MAX_POPULATION // 2).ids(), sample))] = DELIVERED
    return len(np.unique(ids[outcome.succeeded()]))


def add_initial(ledger: Ledger, points: Array) -> int:
    """Queue points for evaluation, but for those that the run was given before. Returns how many it has queued."""
    earlier = {point.tobytes() for point in ledger.initial}
    points = points[np.array([point.tobytes() not in earlier for point in points], bool)]
    if not len(points):
        return 0
    batch = Batch(NO_PROPOSER, START, ledger.spec.space.placed(points))
    ledger.admit(batch, points)
    ledger.initial, ledger.given = np.vstack([ledger.initial, points]), ledger.given + len(points)
    moved = ~np.isclose(batch.points, points, rtol=1e-6, atol=0).all(axis=1)
    for marks, fate in ((moved, "moved by linear or repair"), (batch.ids < 0, "rejected by precheck")):
        if marks.any():
            warn(f"{marks.sum():,} of the {len(points):,} initial points are {fate}.")
    return len(points)
