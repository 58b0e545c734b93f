"""Loading the user's Python files, and telling whether they have changed."""
