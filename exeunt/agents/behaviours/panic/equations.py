"""The equations of panic (Xu et al. 2020, Eqs. 11–29). docs/models/panic.md says how they are read."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.compiling import kernel

Values = NDArray[np.float64]

_FADING = 0.1
"""β₂, for each tick, and also α, for each unit of neuroticism (Eq. 18)."""


class PanicRules(NamedTuple):
    """The parameters of `[panic]` that the kernels need."""

    weight: float
    """The cognitive part's share of panic, against that of experience (Eq. 11)."""
    range: float
    """Metres within which others' panic is seen."""
    dose: float
    """The mean dose in one tick, per unit of a neighbour's panic. `dose_deviation` is its standard deviation."""
    dose_deviation: float
    tick: float
    """The paper's time step, in seconds."""
    decay_start: float
    """Seconds from the first fright until panic begins to decay."""
    decay_middle: float
    """Seconds from the first fright until the decay rate has made half its rise."""
    hurry: float
    """The speed at full panic, as a multiple of the free speed."""
    least_cosine: float
    """The cosine of the greatest angle by which panic may turn someone from their desired direction."""
    doses_everyone: bool
    """Whether the infected take doses too, and not only the susceptible."""


def infection_threshold(conscientiousness: Values, neuroticism: Values) -> Values:
    """Return T₁, the panic above which a person is infected (Eq. 14)."""
    return 0.1 * conscientiousness - 0.1 * neuroticism + 0.15


def expression_threshold(extraversion: Values) -> Values:
    """Return T₂, the panic above which a person shows it to others (Eq. 15)."""
    return 0.35 - 0.1 * extraversion


def emotional_experience(before: Values, extra_beats: Values, minutes: float) -> Values:
    """Return E_p after `minutes` with the heart `extra_beats` a minute above its rate at the start (Eqs. 22–24)."""
    return np.asarray(np.clip(before + minutes * (0.03669 * extra_beats - 0.0724), 0, 1))


@kernel
def panic_level(cognitive: float, experience: float, rules: PanicRules) -> float:
    """Return a person's panic, from 0 to 1: the weighted mean of its cognitive part and experience (Eq. 11)."""
    return rules.weight * cognitive + (1 - rules.weight) * experience


@kernel
def hazard_effect(distance: float, reach: float) -> float:
    """Return Γ, the panic that a hazard `distance` metres away adds in one tick; 0 beyond its reach (Eq. 13)."""
    return math.exp(-(distance**2) / (2 * reach**2)) / (math.sqrt(2 * math.pi) * reach) if distance < reach else 0.0


@kernel
def contagion_dose(total: float, squares: float, ticks: float, normal_draw: float, rules: PanicRules) -> float:
    """Return the panic caught from neighbours in `ticks` ticks (Eq. 16).

    `total` and `squares` are the sums of their panic and of its squares. A sum of normal doses is itself normal, so one
    standard normal draw serves for all.
    """
    return max(rules.dose * total * ticks + rules.dose_deviation * math.sqrt(squares * ticks) * normal_draw, 0.0)


@kernel
def decay_rate(seconds: float, neuroticism: float, rules: PanicRules) -> float:
    """Return η, the share of cognitive panic lost in each tick, `seconds` after the first fright (Eq. 18)."""
    if seconds < rules.decay_start:
        return 0.0
    rise = 1 / (1 + math.exp(min(_FADING * (rules.decay_middle - seconds) / rules.tick, 50.0)))
    return min(max((1 - math.exp(-_FADING)) * rise + _FADING * neuroticism, 0.0), 1.0)


@kernel
def next_cognition(before: float, gain: float, decay: float, ticks: float) -> float:
    """Return the cognitive part of panic, E_o, after `ticks` ticks of decay and a gain (Eqs. 17, 19 and 20)."""
    return float(min(before * (1 - decay) ** ticks + gain, 1.0))


@kernel
def panic_blend(calm: float, panicked: float, panic: float) -> float:
    """Return a blend of a calm and a panicked value: one axis of a direction (Eqs. 27 and 28), or a speed (Eq. 29)."""
    return (1 - panic) * calm + panic * panicked
