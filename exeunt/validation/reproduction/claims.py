"""A paper's claim, and the statistics that judge it. A claim holds only if our 95% interval bears it out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

ABOUT = 0.1
"""How far our figure may be from one that it is said to be about equal to, as a share of that."""


@dataclass(frozen=True)
class Estimate:
    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{_figure(self.mean)} ({_figure(self.low)} to {_figure(self.high)})"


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
                {"label": each.label, "holds": each.holds}
                | {key: value if np.isfinite(value) else None for key, value in vars(each.estimate).items()}
                for each in self.findings
            ],
        }


def mean(samples: ArrayLike) -> Estimate:
    values = _known(samples)
    return _with_error(values.mean(), values.std(ddof=1) / np.sqrt(len(values)), len(values) - 1)


def difference(samples: ArrayLike, others: ArrayLike) -> Estimate:
    """Of the means, by Welch's method."""
    first, second = _known(samples), _known(others)
    variances, counts = np.array([[each.var(ddof=1) / len(each), len(each)] for each in (first, second)]).T
    freedom = variances.sum() ** 2 / ((variances**2 / (counts - 1)).sum() + 1e-300)
    return _with_error(first.mean() - second.mean(), np.sqrt(variances.sum()), freedom)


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


def _known(samples: ArrayLike) -> np.ndarray:
    """With fewer than two values there is no interval, and so no claim holds."""
    values = np.asarray(samples, float).ravel()
    return values[np.isfinite(values)] if np.isfinite(values).sum() > 1 else np.full(2, np.nan)


def _with_error(middle: float, error: float, freedom: float) -> Estimate:
    margin = float(stats.t.ppf(0.975, freedom) * error) if error else 0.0
    return Estimate(float(middle), float(middle) - margin, float(middle) + margin)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
