"""The next designs for a lab sheet. Its rows are the only state, so each call starts a new run from them."""

import numpy as np

from swarmkit.core.log import START
from swarmkit.engine.ledger.batch import NO_PROPOSER, Batch
from swarmkit.engine.run.run import Run
from swarmkit.engine.run.starting import library_config, open_ended
from swarmkit.engine.run.warm_start import add_known
from swarmkit.kernels import Array
from swarmkit.problems.problem import Problem
from swarmkit.problems.rounding import with_few_digits
from swarmkit.problems.tables.trials import Trials

_ROUNDS, _ROUNDS_PER_DIGIT = 20, 5


def run_from(problem: Problem, trials: Trials, seed: int) -> Run:
    """A run that has the sheet's results, and awaits those of its pending rows."""
    # With the same seed in each call, the random designs of the start would be the same each time.
    seed = int(np.random.SeedSequence([seed, trials.next_id]).generate_state(1)[0])
    run = Run(problem, open_ended(library_config("auto", ["history=true"], None, seed=seed)))
    ledger, pending = run.ledger, trials.points[trials.pending]
    given = add_known(ledger, trials.known) if len(trials.known.points) else 0
    if len(pending):
        ledger.admit(Batch(NO_PROPOSER, START, run.spec.space.placed(pending)), pending, screened=False)
        given += len(ledger.hand_out(len(pending))[0])
    for batch in run.algorithm.first_batches(given):
        ledger.admit(batch)
    return run


def next_designs(run: Run, trials: Trials, count: int) -> Array:
    """Round points that are not in the sheet yet; fewer if no more are found. A noisy problem may repeat a result."""
    taken = {tuple(point) for point in trials.points[trials.pending | (not run.spec.noisy)].tolist()}
    designs: list[Array] = []
    for attempt in range(_ROUNDS):
        for point in run.ask(count - len(designs))[1]:
            design = with_few_digits(run.spec, point, attempt // _ROUNDS_PER_DIGIT)
            if (key := tuple(design.tolist())) not in taken:
                taken.add(key)
                designs.append(design)
    return np.reshape(designs, (len(designs), run.spec.space.n))
