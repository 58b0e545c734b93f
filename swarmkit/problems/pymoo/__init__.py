"""pymoo's problems, as objects and by name, with their fronts."""
