"""Figures from many runs, each with its 95% confidence interval. Runs without a value are left out."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats


@dataclass(frozen=True)
class Estimate:
    """An estimate and its 95% confidence interval. `mean` holds the estimate, even if that is a percentile."""

    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{_figure(self.mean)} ({_figure(self.low)} to {_figure(self.high)})"

    @property
    def half_width(self) -> float:
        """Half the width of the interval: the figure after a ± sign."""
        return (self.high - self.low) / 2

    def negated(self) -> "Estimate":
        """Return the estimate of the same quantity with the opposite sign."""
        return Estimate(-self.mean, -self.high, -self.low)

    def summary(self) -> dict[str, float | None]:
        """Return `mean`, `low` and `high` for JSON, with None in place of NaN or infinity."""
        return {key: float(value) if np.isfinite(value) else None for key, value in vars(self).items()}


def mean(samples: ArrayLike) -> Estimate:
    """Return the mean with its Student's t interval, which is NaN for fewer than two values."""
    values = _known(samples)
    if len(values) < 2:
        return _without_interval(values)
    return _with_error(values.mean(), values.std(ddof=1) / np.sqrt(len(values)), len(values) - 1)


def difference(samples: ArrayLike, others: ArrayLike) -> Estimate:
    """Return the mean of `samples` minus that of `others`, with Welch's interval."""
    first, second = _known(samples), _known(others)
    if min(len(first), len(second)) < 2:
        return Estimate(mean(first).mean - mean(second).mean, math.nan, math.nan)
    variances, counts = np.array([[each.var(ddof=1) / len(each), len(each)] for each in (first, second)]).T
    freedom = variances.sum() ** 2 / ((variances**2 / (counts - 1)).sum() + 1e-300)
    return _with_error(first.mean() - second.mean(), np.sqrt(variances.sum()), freedom)


def percentile(times: ArrayLike, share: float) -> Estimate:
    """Return the sample's quantile at `share`, from 0 to 1, with an interval.

    A few dozen runs cannot bound a tail, so the interval takes the times to be log-normal.
    """
    values = _known(times)
    if len(values) < 2:
        return _without_interval(values)
    found, logs, root = float(np.quantile(values, share)), np.log(np.maximum(values, 1e-9)), math.sqrt(len(values))
    factors = stats.nct.ppf([0.025, 0.975], len(values) - 1, stats.norm.ppf(share) * root) / root
    low, high = np.exp(logs.mean() + factors * logs.std(ddof=1)).tolist()
    return Estimate(found, min(low, found), max(high, found))


def _known(samples: ArrayLike) -> np.ndarray:
    values = np.asarray(samples, float).ravel()
    return np.asarray(values[np.isfinite(values)])


def _without_interval(values: np.ndarray) -> Estimate:
    return Estimate(float(values[0]) if len(values) else math.nan, math.nan, math.nan)


def _with_error(middle: float, error: float, freedom: float) -> Estimate:
    margin = float(stats.t.ppf(0.975, freedom) * error) if error else 0.0
    return Estimate(float(middle), float(middle) - margin, float(middle) + margin)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
