"""What a run keeps: the ledger, and its checkpoint with the journal."""
