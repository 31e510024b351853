"""What a study's runs say: each variant's figures, paired differences, and which inputs matter most."""

import json
import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exeunt.confidence_intervals import Estimate, mean, percentile
from exeunt.results.caveats import worst_of
from exeunt.studies.execution import Case, StudyExecution
from exeunt.studies.folder import StudyFolder
from exeunt.studies.runs import FAILED, UNFINISHED

VARIANT = "variant"
"""The name of the input whose levels are the named variants."""


@dataclass(frozen=True)
class VariantResults:
    """The evacuation times and statuses of one variant's runs."""

    case: Case
    label: str
    times: NDArray[np.float64]
    """The evacuation time of each seed, in seconds; NaN for a run without one."""
    statuses: Counter[str]
    cut_off: int
    """The most in any run who had no way out. Those at a refuge count only beyond as many as the base has there."""
    at_refuge: int
    caveats: dict[str, Any]
    """The `reading`, `questions` and `floor_left_empty` of its runs, taken together. Empty if they all failed."""

    @property
    def is_comparable(self) -> bool:
        """Whether the variant has times, no unfinished run and nobody cut off.

        Leaving out the slowest runs, or people who are cut off, would make a worse building look better.
        """
        return not (self.statuses[UNFINISHED] or self.cut_off) and bool(np.isfinite(self.times).any())

    @property
    def mean(self) -> Estimate:
        """The mean evacuation time, in seconds; NaN unless the variant is comparable."""
        return mean(self.times if self.is_comparable else [])

    def summary(self) -> dict[str, Any]:
        """Return the variant's row of summary.csv: its counts of runs, and statistics of its times in seconds."""
        times = self.times[np.isfinite(self.times) & self.is_comparable]
        middle, p95 = self.mean.summary(), percentile(times, 0.95).summary()
        least, p5, p50, most = np.quantile(times, [0, 0.05, 0.5, 1]).tolist() if len(times) else [None] * 4
        return {
            "runs": self.statuses.total(),
            "failed": self.statuses[FAILED],
            "unfinished": self.statuses[UNFINISHED],
            "cut_off": self.cut_off,
            "at_refuge": self.at_refuge,
            **{"mean": middle["mean"], "mean_low": middle["low"], "mean_high": middle["high"]},
            "sd": float(times.std(ddof=1)) if len(times) > 1 else None,
            **{"min": least, "p5": p5, "p50": p50, "p95": p95["mean"], "max": most},
            **{"p95_low": p95["low"], "p95_high": p95["high"]},
            **caveat_columns(self.caveats),
        }


@dataclass(frozen=True)
class Difference:
    """A variant's evacuation time minus its baseline's, over runs paired by seed."""

    variant: VariantResults
    baseline: VariantResults
    pairs: int
    seconds: Estimate


@dataclass(frozen=True)
class Influence:
    """How much one input matters to the mean evacuation time."""

    input: str
    share: float
    """The share of the variance between the variants' means that this input explains on its own."""
    swing: float
    """Seconds between its best and its worst level."""


@dataclass
class Summary:
    """All that a study's tables and page say of its runs."""

    variants: list[VariantResults] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)
    influences: list[Influence] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    """For each variant's label, why its first such run failed or left someone behind."""
    warnings: dict[str, str] = field(default_factory=dict)
    """The first message of each kind of warning, by its code."""


def summarise(execution: StudyExecution, folder: StudyFolder) -> Summary:
    """Return the summary of a study's stored runs."""
    summary, design, versions = Summary(), execution.design, set[str]()
    for case in execution.cases:
        times, statuses, cut_off = np.full(len(case.seeds), np.nan), Counter[str](), 0
        at_refuge, caveats = 0, dict[str, Any]()
        label = design.label_of(case.variant)
        for seed, record in execution.records(case, folder):
            times[seed - case.seeds.start] = record.get("evacuation_time") or np.nan
            statuses[record["status"]] += 1
            cut_off = max(cut_off, record.get("trapped", 0) - record.get("at_refuge", 0))
            at_refuge = max(at_refuge, record.get("at_refuge", 0))
            summary.warnings = record.get("warnings", {}) | summary.warnings
            versions |= {record["version"]} if "version" in record else set()
            if record["status"] != FAILED:
                caveats = worst_of([caveats or record, record])
            if record["reason"]:
                summary.reasons.setdefault(label, record["reason"])
        if case.variant.baseline is not None:
            baseline = summary.variants[case.variant.baseline]
            if baseline.case.variant.name != case.variant.name:
                cut_off += max(at_refuge - baseline.at_refuge, 0)
        summary.variants.append(VariantResults(case, label, times, statuses, cut_off, at_refuge, caveats))
    for own in summary.variants:
        if own.case.variant.baseline is not None:
            summary.differences.append(_difference(own, summary.variants[own.case.variant.baseline]))
    balanced = _without_empty_levels(summary.variants, [VARIANT, *design.study.vary])
    if all(each.is_comparable for each in balanced):
        summary.influences = _influences(balanced, execution)
    else:
        summary.warnings["not-ranked"] = "The inputs are not ranked: the variants without a time would skew the rest."
    if len(versions) > 1:
        message = f"The runs are from Exeunt {' and '.join(sorted(versions))}. For one version, use a new folder."
        summary.warnings["mixed-versions"] = message
    if (until := design.study.until) and (wide := sum(v.mean.half_width > until.half_width for v in summary.variants)):
        message = f"{wide} variants are not within ±{until.half_width:g} s after {until.most_seeds} seeds."
        summary.warnings["interval-too-wide"] = f"{message} Raise until.most_seeds."
    return summary


def caveat_columns(record: dict[str, Any]) -> dict[str, Any]:
    """Return the tables' columns `reading` and `area_left_empty`, in m². Each is None where it was not stored."""
    return {"reading": record.get("reading"), "area_left_empty": (record.get("floor_left_empty") or {}).get("area")}


def levels_of(variants: list[VariantResults], key: str) -> list[Any]:
    """Return the value of the input `key` in each variant."""
    return [each.case.variant.name if key == VARIANT else each.case.variant.values[key] for each in variants]


def as_text(value: Any) -> str:
    """Return a string as it is, and any other value as JSON."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def _difference(own: VariantResults, baseline: VariantResults) -> Difference:
    shared = min(len(own.times), len(baseline.times)) * (own.is_comparable and baseline.is_comparable)
    seconds = own.times[:shared] - baseline.times[:shared]
    return Difference(own, baseline, int(np.isfinite(seconds).sum()), mean(seconds))


def _without_empty_levels(variants: list[VariantResults], keys: list[str]) -> list[VariantResults]:
    """Return the variants without those at a level of an input where no variant is comparable."""
    for key in keys:
        timed = set(map(as_text, levels_of([each for each in variants if each.is_comparable], key)))
        variants = [
            each for each, level in zip(variants, levels_of(variants, key), strict=True) if as_text(level) in timed
        ]
    return variants


def _influences(variants: list[VariantResults], execution: StudyExecution) -> list[Influence]:
    """Return each input's main effect on the variants' mean times, the largest first."""
    study = execution.design.study
    means, influences = np.array([each.mean.mean for each in variants]), []
    for key in [VARIANT, *execution.design.keys] if len(means) > 1 and means.var() else ():
        levels, is_sampled = levels_of(variants, key), bool(study.sample and key in study.sample.ranges)
        if is_sampled:
            edges = np.quantile(levels, np.linspace(0, 1, max(math.isqrt(len(set(levels))), 2) + 1)[1:-1])
            levels = np.searchsorted(edges, levels).tolist()
        groups = np.unique(list(map(as_text, levels)), return_inverse=True)[1]
        if (count := groups.max() + 1) > 1:
            middles = np.bincount(groups, means) / np.bincount(groups)
            share = middles[groups].var() / means.var()
            if is_sampled and len(means) > count:  # Bins of a sample differ by chance too, unlike a grid's levels.
                share = max(1 - (1 - share) * (len(means) - 1) / (len(means) - count), 0)
            influences.append(Influence(key, float(share), float(np.ptp(middles))))
    return sorted(influences, key=lambda each: -each.share)
