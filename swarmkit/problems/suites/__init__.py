"""The built-in benchmarks and their fronts. They share one folder, since the kernels' cache is keyed by folder."""
