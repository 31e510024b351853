"""A paper's claim, and the statistics that judge it. A claim holds only if our 95% interval bears it out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from exeunt.confidence_intervals import Estimate, mean

ABOUT = 0.1
"""How far our figure may be from one that it is said to be about equal to, as a share of that."""


@dataclass(frozen=True)
class Finding:
    """One estimate from our runs, and whether it bears a claim out."""

    label: str
    estimate: Estimate
    holds: bool


@dataclass(frozen=True)
class Claim:
    """A statement from a paper, with our findings on it."""

    claim: str
    paper: str
    """What the paper reports, and in which figure or table."""
    findings: Sequence[Finding]
    """The claim holds only if all of these do."""

    def summary(self) -> dict[str, Any]:
        """Return this claim's entry in what `exeunt reproduce --json` prints."""
        return {
            "claim": self.claim,
            "paper": self.paper,
            "ours": "; ".join(f"{each.label}: {each.estimate}" for each in self.findings),
            "holds": all(each.holds for each in self.findings),
            "findings": [
                {"label": each.label, "holds": each.holds} | each.estimate.summary() for each in self.findings
            ],
        }


def slope(cases: ArrayLike, samples: ArrayLike) -> Estimate:
    """Return the mean over the seeds of `slopes`, with its 95% interval."""
    return mean(slopes(cases, samples))


def slopes(cases: ArrayLike, samples: ArrayLike) -> np.ndarray:
    """Return the least-squares slope of `samples` against `cases`, for each seed.

    The first axis is the case and the last the seed; others are averaged. Each seed has its own slope, as runs with the
    same seed are not independent.
    """
    values, offsets = np.asarray(samples, float), np.array(cases, float)
    offsets -= offsets.mean()
    by_seed = values.reshape(len(offsets), -1, values.shape[-1]).mean(axis=1)
    return np.asarray(offsets @ by_seed / (offsets @ offsets))


def positive(label: str, estimate: Estimate) -> Finding:
    """Return a finding that holds if the whole interval is above zero."""
    return Finding(label, estimate, bool(estimate.low > 0))


def negative(label: str, estimate: Estimate) -> Finding:
    """Return a finding that holds if the whole interval is below zero."""
    return Finding(label, estimate, bool(estimate.high < 0))


def about(label: str, estimate: Estimate, figure: float) -> Finding:
    """Return a finding that holds if the whole interval is within the share `ABOUT` of `figure`."""
    return Finding(
        label, estimate, bool((1 - ABOUT) * figure <= estimate.low and estimate.high <= (1 + ABOUT) * figure)
    )
