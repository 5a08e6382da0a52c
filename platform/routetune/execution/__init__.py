"""Carrying out runs: Ray, and the process on each worker that holds the solver."""
