"""Bundled, generated and derived instances, and their reference costs."""
