"""The front of a noisy problem, chosen by a model's estimates."""
