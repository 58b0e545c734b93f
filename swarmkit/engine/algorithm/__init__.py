"""Algorithms, which propose batches of points (`ask`) and learn from their results (`tell`)."""
