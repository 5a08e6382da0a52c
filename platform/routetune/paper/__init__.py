"""The reproduction of the paper: its Taguchi tuning, its tables and figures, and its claims."""
