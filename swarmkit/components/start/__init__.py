"""Where an algorithm's first population lies."""
