"""What to evaluate next: the loop, its stages, and the run that joins them to the ledger."""
