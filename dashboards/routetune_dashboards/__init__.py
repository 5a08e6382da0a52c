"""Plots and self-contained HTML reports, from plain tables and plans."""
