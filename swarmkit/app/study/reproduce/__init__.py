"""Rerunning the papers' tables."""
