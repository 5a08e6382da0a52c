"""NumPy records: named fields that kernels can change in place, passed as a single pointer."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Record = Any
Records = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def record_type(**fields: type) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def new_record(kind: np.dtype[Any], **values: object) -> Record:
    """A record with the given values, and zero elsewhere."""
    record = np.zeros(1, kind)[0]
    for name, value in values.items():
        record[name] = value
    return record


def ints(*shape: int) -> Ints:
    return np.zeros(shape, np.int64)
