"""Random numbers for compiled code: SplitMix64, seeded from the run's one generator.

A NumPy generator takes microseconds to pass into a kernel, and needs reference counting.
"""

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import inlined

RandomState = NDArray[np.uint64]


def new_random_state(rng: np.random.Generator) -> RandomState:
    return rng.integers(2**64, size=1, dtype=np.uint64)


@inlined
def uniform(random_state: RandomState) -> float:
    """A number in [0, 1)."""
    random_state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random_state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inlined
def below(random_state: RandomState, bound: int) -> int:
    return int(uniform(random_state) * bound)
