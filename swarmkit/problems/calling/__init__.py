"""Calling a user's function, and reading the results that it returns or that the user hands in."""
