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
    label: str
    estimate: Estimate
    holds: bool


@dataclass(frozen=True)
class Claim:
    claim: str
    paper: str
    findings: Sequence[Finding]
    """All must hold."""

    def summary(self) -> dict[str, Any]:
        """One of the claims that `exeunt reproduce --json` prints."""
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
    """Of the best line through each seed's values, over the seeds. The first axis is the case and the last the seed."""
    return mean(slopes(cases, samples))


def slopes(cases: ArrayLike, samples: ArrayLike) -> np.ndarray:
    """One for each seed, as runs with the same seed are not independent. Other axes are averaged."""
    values, offsets = np.asarray(samples, float), np.array(cases, float)
    offsets -= offsets.mean()
    by_seed = values.reshape(len(offsets), -1, values.shape[-1]).mean(axis=1)
    return np.asarray(offsets @ by_seed / (offsets @ offsets))


def positive(label: str, estimate: Estimate) -> Finding:
    return Finding(label, estimate, bool(estimate.low > 0))


def negative(label: str, estimate: Estimate) -> Finding:
    return Finding(label, estimate, bool(estimate.high < 0))


def about(label: str, estimate: Estimate, figure: float) -> Finding:
    """The whole interval is within `ABOUT` of the figure."""
    return Finding(
        label, estimate, bool((1 - ABOUT) * figure <= estimate.low and estimate.high <= (1 + ABOUT) * figure)
    )
