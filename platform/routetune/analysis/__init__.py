"""Statistics. The instance, not the seed, is the unit of every test."""
