"""Vehicle routing with time-dependent travel times and two-dimensional loading (2L-TDVRP).

The supported names are the ones that the `routetune` package exports.
"""
