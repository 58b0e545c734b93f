import numpy as np

from swarmkit.core.outcome import Outcome
from swarmkit.engine.ledger.batch import Batch
from swarmkit.engine.ledger.ledger import Ledger
from swarmkit.problems.problem import spec_of
from tests.support import bowl_problem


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
