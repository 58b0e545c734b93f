"""A run: one algorithm and one ledger, with a budget, stop rules, callbacks and a checkpoint."""
