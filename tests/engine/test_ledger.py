import numpy as np

from swarmkit.core.log import START
from swarmkit.core.outcome import Outcome
from swarmkit.engine.algorithm.builder import build
from swarmkit.engine.ledger.batch import Batch
from swarmkit.engine.ledger.ledger import Ledger
from swarmkit.engine.run.starting import library_config
from swarmkit.problems.problem import spec_of
from tests.support import bowl_problem, counted


def _evaluate(ledger):
    ids, X = ledger.hand_out(1000)
    if len(ids):
        ledger.record(ids, ledger.spec.attempt(X))
    return ledger.collect()


def test_results_come_back_in_the_order_proposed_and_a_repeat_is_free():
    ledger, X = Ledger(spec_of(bowl_problem()), True, False), np.eye(3)
    ledger.admit(Batch("a", 0, X[[0, 1]], (np.array([10, 11]),)))
    ledger.admit(Batch("b", 1, X[[1, 2]], (np.array([20, 21]),)))
    assert ledger.hand_out(9)[0].tolist() == [0, 1, 2]
    ledger.record(np.array([1]), Outcome(np.array([[5.0, 6.0]]), np.zeros(1)))
    found = [
        (batch.proposer, batch.carried[0].tolist(), batch.F.tolist(), batch.evaluations) for batch in ledger.collect()
    ]
    assert found == [("a", [11], [[5, 6]], 1), ("b", [20], [[5, 6]], 0)]
    ledger.record(np.array([0, 2]), Outcome(np.ones((2, 2)), np.zeros(2)))
    assert [batch.ids.tolist() for batch in ledger.collect()] == [[0], [2]] and not ledger.open


def test_two_algorithms_share_one_ledger():
    fn, calls = counted()
    spec, config = spec_of(bowl_problem(fn)), library_config("nmpso", [], None, population=10)
    ledger = Ledger(spec, True, False)
    first, second = (
        build(config, spec, name="first"),
        build(config | {"velocity": {"name": "classic"}}, spec, name="second", first_stage=2),
    )
    for turn in range(11):
        for batch in (batch for one in (first, second) for batch in (one.ask() if turn else one.first_batches(0))):
            ledger.admit(batch)
        results = _evaluate(ledger)
        for algorithm in (first, second):
            algorithm.tell(results, True, False)
    stages = ledger.log.evaluations(ledger.log.evaluated()).stage
    # With one seed, both propose the same first population, which is paid for once.
    assert np.count_nonzero(stages == START) == 10 and len(calls) == len(set(calls)) == ledger.evaluations
    assert first.state.generation == second.state.generation == 5 and set(stages) == {START, 0, 1, 2, 3}
    assert set(stages[first.state.archive.serial]) & {2, 3} and set(stages[second.state.archive.serial]) & {0, 1}
