"""The equations of panic (Xu et al. 2020, Eqs. 11–29). docs/panic.md says how they are read."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.compiling import kernel

Values = NDArray[np.float64]

_FADING = 0.1
"""β₂, for each tick, and also α, for each unit of neuroticism (Eq. 18)."""


class PanicRules(NamedTuple):
    weight: float
    range: float
    dose: float
    dose_deviation: float
    tick: float
    decay_start: float
    decay_middle: float
    hurry: float
    least_cosine: float
    """Of the angle by which panic may turn someone from their way."""
    doses_everyone: bool


def infection_threshold(conscientiousness: Values, neuroticism: Values) -> Values:
    """T₁ (Eq. 14)."""
    return 0.1 * conscientiousness - 0.1 * neuroticism + 0.15


def expression_threshold(extraversion: Values) -> Values:
    """T₂ (Eq. 15)."""
    return 0.35 - 0.1 * extraversion


def experienced(before: Values, extra_beats: Values, minutes: float) -> Values:
    """E_p, from how far the heart rate is above that at the start (Eqs. 22–24)."""
    return np.asarray(np.clip(before + minutes * (0.03669 * extra_beats - 0.0724), 0, 1))


@kernel
def panic_of(cognitive: float, experience: float, rules: PanicRules) -> float:
    """Eq. 11."""
    return rules.weight * cognitive + (1 - rules.weight) * experience


@kernel
def hazard_effect(distance: float, reach: float) -> float:
    """Γ, for each tick (Eq. 13)."""
    return math.exp(-(distance**2) / (2 * reach**2)) / (math.sqrt(2 * math.pi) * reach) if distance < reach else 0.0


@kernel
def dose_from(total: float, squares: float, ticks: float, luck: float, rules: PanicRules) -> float:
    """Eq. 16, from the sums of the neighbours' panic and of its squares. Their normal doses add up to one."""
    return max(rules.dose * total * ticks + rules.dose_deviation * math.sqrt(squares * ticks) * luck, 0.0)


@kernel
def decay_rate(seconds: float, neuroticism: float, rules: PanicRules) -> float:
    """η, for each tick, so long after the first fright (Eq. 18)."""
    if seconds < rules.decay_start:
        return 0.0
    rise = 1 / (1 + math.exp(min(_FADING * (rules.decay_middle - seconds) / rules.tick, 50.0)))
    return min(max((1 - math.exp(-_FADING)) * rise + _FADING * neuroticism, 0.0), 1.0)


@kernel
def next_cognition(before: float, gain: float, decay: float, ticks: float) -> float:
    """E_o (Eqs. 17, 19 and 20)."""
    return float(min(before * (1 - decay) ** ticks + gain, 1.0))


@kernel
def swayed(calm: float, panicked: float, panic: float) -> float:
    """Eqs. 27 and 28 for a direction, along one axis, and Eq. 29 for a speed."""
    return (1 - panic) * calm + panic * panicked
