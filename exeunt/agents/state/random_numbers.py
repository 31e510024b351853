"""Random numbers for kernels, from a counter: the same whichever thread asks, and in whatever order."""

import math

import numpy as np

from exeunt.compiling import kernel

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


@kernel
def random_uniform(seed: int, person: int, step: int, purpose: int) -> float:
    """Return a number uniform in [0, 1) that depends only on the arguments. `purpose` keeps separate uses apart."""
    bits = _scramble(np.uint64(seed) + _STRIDE * np.uint64(purpose + 1))
    bits = _scramble(bits + _STRIDE * np.uint64(person))
    bits = _scramble(bits + _STRIDE * np.uint64(step))
    return float(bits >> np.uint64(11)) * 2.0**-53


@kernel
def random_normal(seed: int, person: int, step: int, purpose: int) -> float:
    """Return a standard normal number, by the Box-Muller transform. It uses both `purpose` and `purpose + 1`."""
    size = math.sqrt(-2 * math.log(1 - random_uniform(seed, person, step, purpose)))
    return size * math.cos(2 * math.pi * random_uniform(seed, person, step, purpose + 1))


@kernel
def _scramble(bits: np.uint64) -> np.uint64:
    """Mix 64 bits with the SplitMix64 constants (Steele, Lea and Flood 2014; Stafford's variant 13)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
