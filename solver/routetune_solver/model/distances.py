"""Distances between all pairs of positions."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_KM = 6371.0088
"""The mean radius."""


def euclidean(positions: ArrayLike) -> NDArray[np.float64]:
    x, y = np.asarray(positions, dtype=np.float64).T
    distances = np.subtract.outer(x, x)
    for origin, row in enumerate(distances):  # By row, to need no second matrix.
        np.hypot(row, y[origin] - y, out=row)
    return distances


def great_circle_km(positions: ArrayLike) -> NDArray[np.float64]:
    """By the haversine formula, from (longitude, latitude) in degrees."""
    longitude, latitude = np.radians(np.asarray(positions, dtype=np.float64)).T
    cosine = np.cos(latitude)
    distances = np.empty((len(latitude), len(latitude)))
    for origin, row in enumerate(distances):
        north, east = np.sin((latitude - latitude[origin]) / 2), np.sin((longitude - longitude[origin]) / 2)
        row[:] = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(north**2 + cosine[origin] * cosine * east**2, 1)))
    return distances
