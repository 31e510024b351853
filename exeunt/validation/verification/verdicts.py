"""What a check is, what it finds, and the statistics that keep a verdict from being luck."""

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
    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "marked", "dots", "reference"] = "marked"


@dataclass(frozen=True)
class Chart:
    x_label: str
    y_label: str
    series: Sequence[Series]


@dataclass(frozen=True)
class Walks:
    """A run with its trajectories, to be drawn as paths on the floor."""

    result: Result
    rows: Table


@dataclass(frozen=True)
class Verdict:
    value: float | list[float] | None
    passed: bool
    detail: str
    plot: Chart | Walks | None = None


@dataclass(frozen=True)
class Check:
    criterion: str
    judge: Callable[[CaseRunner], Verdict]


def criterion(sentence: str) -> Callable[[Callable[[CaseRunner], Verdict]], Check]:
    """Make a check of a function, with the sentence that says when it passes."""
    return lambda judge: Check(sentence, judge)


def clearly_rises(samples: Numbers) -> bool:
    """Whether each row's mean is over two standard errors above the last. A row is a case and a column a seed."""
    variances = samples.var(axis=1, ddof=1) / samples.shape[1]
    return bool(np.all(np.diff(samples.mean(axis=1)) > 2 * np.sqrt(variances[1:] + variances[:-1])))


def runs_and_means(cases: ArrayLike, samples: Numbers) -> list[Series]:
    return [
        Series("Each run", np.repeat(cases, samples.shape[1]), samples.ravel(), "dots"),
        Series("Mean", cases, samples.mean(axis=1)),
    ]


def cumulative(label: str, times: Numbers) -> Series:
    """How many had passed by each of these sorted times."""
    return Series(label, times, np.arange(1, len(times) + 1), "line")
