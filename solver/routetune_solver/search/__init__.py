"""The heuristics: one module per algorithm."""
