"""An external program in place of a function: its input files, running it, and reading its outputs."""
