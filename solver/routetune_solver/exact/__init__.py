"""Methods that prove a plan optimal, or give a lower bound."""
