"""`swarmkit ablate`: what each part of two algorithms is worth."""
