"""Searching the slots and their settings."""
