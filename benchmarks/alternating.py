"""Timing several things in turn, so that a machine whose speed drifts slows them all alike."""

from collections.abc import Callable, Hashable, Mapping
from statistics import median
from typing import TypeVar

Case = TypeVar("Case", bound=Hashable)

ROUNDS = 5


def in_turn(cases: Mapping[Case, Callable[[], float]], rounds: int = ROUNDS) -> dict[Case, list[float]]:
    """Each case's figure in each round. A round measures every case once."""
    figures: dict[Case, list[float]] = {case: [] for case in cases}
    for _ in range(rounds):
        for case, measure in cases.items():
            figures[case].append(measure())
    return figures


def ratio(figures: list[float], others: list[float]) -> str:
    """The median of the rounds' ratios, with the lowest and the highest."""
    ratios = [figure / other for figure, other in zip(figures, others, strict=True)]
    return f"{median(ratios):6.1f}× ({min(ratios):.1f} to {max(ratios):.1f})"
