"""Strategies ask for runs and read results. They know nothing of Ray or MLflow."""
