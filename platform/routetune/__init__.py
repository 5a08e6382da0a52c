"""Tune and benchmark routing metaheuristics."""
