"""The ledger: every point of a run with its result, once, whichever algorithm proposed it."""
