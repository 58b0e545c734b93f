"""Bringing the points that a user already has into the ledger."""

import collections
import itertools
from typing import Any

import numpy as np

from swarmkit.analysis.pareto_front import ParetoFront
from swarmkit.analysis.result import Result
from swarmkit.core.errors import InputError, warn
from swarmkit.core.limits import MAX_POPULATION
from swarmkit.core.log import KNOWN, START, Log
from swarmkit.core.outcome import Outcome, is_limit, names_of_constraints
from swarmkit.engine.ledger.batch import DELIVERED, NO_PROPOSER, Batch
from swarmkit.engine.ledger.ledger import Ledger
from swarmkit.kernels import Array
from swarmkit.problems.tables.known import EarlierRun, Known, known_points
from swarmkit.problems.tables.violations import warn_of_unchecked


def read_known(ledger: Ledger, known: Any) -> Known:
    if isinstance(known, Result):
        known = _earlier_run(known)
    if ledger.log is None:
        raise InputError("known needs a run that keeps a history, but this one has history=false.")
    return known_points(known, ledger.spec)


def _earlier_run(result: Result) -> EarlierRun:
    front = result.to_dataframe()
    try:
        return EarlierRun(result.history(), list(front))
    except InputError:
        # It kept no history.
        return EarlierRun(front, list(front))


def add_known(ledger: Ledger, known: Known) -> int:
    """Store points that come with their results. Returns how many of them an algorithm can learn from."""
    log, (points, outcome, itemized), before = ledger.log, known, ledger.next_id
    assert log is not None
    complete = np.isfinite(outcome.F).all(axis=1)
    lacking = [key for key in log.constraints if key not in outcome.constraints and not is_limit(key)]
    if lacking and itemized and (checked := complete & ~np.isnan(outcome.CV)).any():
        outcome.CV[checked] = np.nan
        warn_of_unchecked(int(checked.sum()), lacking)
    unchecked = complete & np.isnan(outcome.CV)
    ids = np.full(len(points), -1)
    if before and (ledger.repeats or unchecked.any() or len(log.withdrawn)):
        ids = _ids_of_stored_rows(log, ledger.corrected, points, outcome.F * ledger.spec.signs, unchecked)
    # Where a point has two rows, the first is stored, so one that can be checked goes first.
    new = np.concatenate([np.flatnonzero((ids < 0) & rows) for rows in (~unchecked, unchecked)])
    ids[new] = ledger.adopt(points[new], outcome.take(new), KNOWN)
    ledger.given += ledger.next_id - before
    if unchecked.any():
        ledger.mark_unchecked(np.unique(ids[log.evaluations(ids, with_points=False).unchecked()]))
    if itemized:
        ledger.itemized = np.union1d(ledger.itemized, ids[(ids >= before) & complete & ~unchecked])
    elif lacking and ledger.next_id > before:
        _warn_of_sums(ledger, lacking)
    if not ledger.spec.noisy:
        _warn_of_disagreement(ledger, points, outcome, ids)
    batch = ledger.open[-1]
    usable = batch.ids[(batch.status != DELIVERED) & ~np.isnan(batch.CV)]
    if len(usable) > MAX_POPULATION:
        batch.status[~np.isin(batch.ids, few_enough(log, usable))] = DELIVERED
    return len(np.unique(ids[outcome.succeeded()]))


def few_enough(log: Log, ids: Array) -> Array:
    """Components compare all pairs of a batch, so of very many points they get the front and a sample."""
    if len(ids) <= MAX_POPULATION:
        return ids
    return np.union1d(ParetoFront(log, MAX_POPULATION // 2).ids(), ids[:: len(ids) // (MAX_POPULATION // 2) + 1])


def hold_known_to(ledger: Ledger, new_keys: list[str]) -> bool:
    """Known points lack constraints that turn up only now. Returns whether any are unchecked now."""
    if ledger.log is None or not (keys := [key for key in new_keys if not is_limit(key)]):
        return False
    ids, ledger.itemized = ledger.itemized, ledger.itemized[:0]
    if len(ids):
        ledger.mark_unchecked(ids)
        warn_of_unchecked(len(ids), keys)
    for found in (ledger.log.evaluations(piece, with_points=False) for piece in ledger.log.evaluated_in_pieces()):
        if ((found.stage == KNOWN) & (found.CV == 0)).any():
            _warn_of_sums(ledger, keys)
            break
    return len(ids) > 0


def _warn_of_sums(ledger: Ledger, keys: list[str]) -> None:
    if ledger.spec.benchmark is None:
        warn(
            f"The known points have only cv, which is taken to cover {names_of_constraints(keys)}. If a constraint is "
            "new or has changed, they may break it: give a table with the constraints' columns, such as a history."
        )


def _ids_of_stored_rows(log: Log, corrected: Array, points: Array, F: Array, unchecked: Array) -> Array:
    """For rows that the index does not cover: the id of an equal stored row, or -1. Each answers for one row only."""

    def keys(points: Array, F: Array, unchecked: Array) -> list[bytes]:
        objectives = np.where(np.isfinite(F).all(axis=1, keepdims=True), F, np.inf)
        return [row.tobytes() for row in np.column_stack([points, objectives, unchecked]) + 0.0]

    wanted = keys(points, F, unchecked)
    stored: dict[bytes, collections.deque[int]] = {key: collections.deque() for key in wanted}
    before = log.evaluations(corrected[:, 0].astype(np.int64))._replace(CV=corrected[:, 1], F=corrected[:, 2:])
    for found in itertools.chain([before], (log.evaluations(ids, as_told=True) for ids in log.evaluated_in_pieces())):
        for key, id in zip(keys(found.X, found.F, found.unchecked()), found.id.tolist(), strict=True):
            if key in stored:
                stored[key].append(id)
    return np.array([stored[key].popleft() if stored[key] else -1 for key in wanted], np.int64)


def _warn_of_disagreement(ledger: Ledger, points: Array, outcome: Outcome, ids: Array) -> None:
    log = ledger.log
    assert log is not None
    if ledger.repeats:
        _, first, places = np.unique(points, axis=0, return_index=True, return_inverse=True)
        ids = ids[first[places.ravel()]]
    found, unknown = log.evaluations(ids, with_points=False, as_told=True), np.full(len(ids), np.nan)
    G = (outcome.constraints.get(key, unknown) for key in log.constraints)
    given = np.column_stack([outcome.F * ledger.spec.signs, outcome.CV, *G])
    stored = np.column_stack([found.F, found.CV, found.G])
    differs = np.isfinite(given) & np.isfinite(stored) & ~np.isclose(given, stored, rtol=1e-9, atol=0)
    after_failure = np.isfinite(outcome.F).all(axis=1) & np.isnan(found.F[:, 0]) & (not ledger.repeats)
    if clashes := np.count_nonzero(differs.any(axis=1) | after_failure):
        fate = "Each is taken to be exact" if ledger.repeats else "The first result of each point is used"
        warn(f"{clashes:,} known rows repeat a point with other results. {fate}. If they are noisy, set noisy=True.")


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
