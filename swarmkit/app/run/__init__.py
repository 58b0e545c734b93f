"""One run from the command line, and its folder."""
