"""The records of a check, its verdict and its plot, and the statistics that tell a trend from random scatter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from exeunt.results.result import Result, Table
from exeunt.validation.verification.case_runner import CaseRunner

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Series:
    """One labelled set of points in a chart."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "marked", "dots", "reference"] = "marked"


@dataclass(frozen=True)
class Chart:
    """An x–y plot for the report."""

    x_label: str
    y_label: str
    series: Sequence[Series]


@dataclass(frozen=True)
class Trajectories:
    """A run with its trajectories, to be drawn as paths on the floor."""

    result: Result
    rows: Table


@dataclass(frozen=True)
class Verdict:
    """The result of a check."""

    value: float | list[float] | None
    """The figure or figures that were judged, or None if there is none."""
    passed: bool
    detail: str
    """Sentences for the report that say what the value is and how it was measured."""
    plot: Chart | Trajectories | None = None


@dataclass(frozen=True)
class Check:
    """A function that runs a test's scenarios and judges them, with the sentence that says when it passes."""

    criterion: str
    judge: Callable[[CaseRunner], Verdict]


def criterion(sentence: str) -> Callable[[Callable[[CaseRunner], Verdict]], Check]:
    """Return a decorator that makes a `Check` of a function. `sentence` says when it passes."""
    return lambda judge: Check(sentence, judge)


def clearly_rises(samples: Numbers) -> bool:
    """Return whether each row's mean is over two standard errors above the last. Rows are cases; columns, seeds."""
    variances = samples.var(axis=1, ddof=1) / samples.shape[1]
    return bool(np.all(np.diff(samples.mean(axis=1)) > 2 * np.sqrt(variances[1:] + variances[:-1])))


def runs_and_means(cases: ArrayLike, samples: Numbers) -> list[Series]:
    """Return two series against `cases`: a dot for each run, and the means. Rows are cases; columns, seeds."""
    return [
        Series("Each run", np.repeat(cases, samples.shape[1]), samples.ravel(), "dots"),
        Series("Mean", cases, samples.mean(axis=1)),
    ]


def cumulative(label: str, times: Numbers) -> Series:
    """Return a series of how many people had passed by each of these sorted times."""
    return Series(label, times, np.arange(1, len(times) + 1), "line")
