"""Delivering a ledger to MLflow, and serving its UI."""
