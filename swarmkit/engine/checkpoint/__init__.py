"""The files from which a run can go on: their schema, writing, locking, and the migration of older formats."""
