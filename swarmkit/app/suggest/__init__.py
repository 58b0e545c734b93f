"""`swarmkit suggest`: a lab sheet in a CSV file."""
