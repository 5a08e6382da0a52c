"""Random numbers by Marsaglia's multiply-with-carry. It never overflows, so it also runs with compilation off."""

import hashlib

from routetune_solver.kernels.compiling import inlined
from routetune_solver.kernels.records import Ints, Record, new_record, record_type

_GENERATOR = record_type(state=int)
_MULTIPLIER = 2083801278


def new_generator(seed: int) -> Record:
    digest = hashlib.sha256(str(seed).encode()).digest()
    return new_record(_GENERATOR, state=1 + int.from_bytes(digest[:7]))


@inlined
def _next_32_bits(rng: Record) -> int:
    rng.state = _MULTIPLIER * (rng.state & 0xFFFFFFFF) + (rng.state >> 32)
    return rng.state & 0xFFFFFFFF


@inlined
def below(rng: Record, limit: int) -> int:
    """A whole number in [0, limit), for a limit below 2^31."""
    return (_next_32_bits(rng) * limit) >> 32


@inlined
def below_except(rng: Record, limit: int, excluded: int) -> int:
    """Like `below`, but not `excluded` unless there is nothing else."""
    if limit < 2:
        return excluded
    drawn = below(rng, limit - 1)
    return drawn + 1 if drawn >= excluded else drawn


@inlined
def uniform(rng: Record) -> float:
    """A number strictly between 0 and 1."""
    return (_next_32_bits(rng) + 0.5) / 4294967296.0


@inlined
def shuffle(rng: Record, values: Ints) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = below(rng, last + 1)
        values[last], values[other] = values[other], values[last]
