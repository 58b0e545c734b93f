"""How strictly an algorithm takes the constraints. A result always has the true violations."""
