"""What the runs show: who did not get out, whether the time is enough, where it jams, and what a change does."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import shapely
from scipy import ndimage

from exeunt.auditing.egress_graph import EgressGraph, WayOut
from exeunt.auditing.findings import Finding, Severity, place_of
from exeunt.auditing.trials.density_maps import CONGESTED, CrowdMaps
from exeunt.auditing.trials.trial import Trial
from exeunt.auditing.trials.what_if import Change
from exeunt.confidence_intervals import Estimate
from exeunt.floorplan.building import Building
from exeunt.floorplan.corrections.unpinned_ids import UNPINNED

_VERDICT_NOTICES: dict[str, Severity] = {
    **dict.fromkeys(("trapped", "stall", "time-limit", "never-entered"), "fail"),
    **dict.fromkeys(("at-refuge", "floor-left-empty", "research-model", "research-behaviour"), "warning"),
    **dict.fromkeys(("stairs-as-exits", "storey-cut-off", "no-doors", "stair-removed", "exit-above-ground"), "warning"),
    "outside-calibration": "warning",
}
"""The codes of the notices that bear on the verdict, with the severity of each as a finding."""
_JAM_SHARE, _JAM_SECONDS = 0.1, (15.0, 60.0)
"""A jam counts if it lasts this share of the evacuation, as the IMO has it, within these bounds."""
_NEAR_A_JAM = 5.0
"""Metres within which a jam is named after a door or stair."""
_MUCH_LONGER, _WORTH_SAYING = 0.5, 0.03
"""The shares of the evacuation time that a lost exit must add, and a wider door save, to be reported."""


def notice_findings(trials: Sequence[Trial]) -> Iterator[Finding]:
    """Yield the first of each kind of notice that bears on the verdict, and each of an unpinned id.

    The report lists the others as assumptions.
    """
    for code, severity in _VERDICT_NOTICES.items():
        found = [(trial, notice) for trial in trials for notice in trial.warnings if notice.code == code]
        if found:
            (trial, notice), runs = found[0], len({trial.seed for trial, _ in found})
            some = f"In {runs} of {len(trials)} runs, as with seed {trial.seed}: " * (runs < len(trials))
            yield Finding(code, severity, some + notice.message, notice.place, notice.storey)
    for notice in trials[0].warnings:
        if notice.code == UNPINNED:
            yield Finding(UNPINNED, "warning", notice.message, notice.place, notice.storey)


def aset_findings(p95: Estimate, aset: float | None) -> Iterator[Finding]:
    """Yield a failure if the 95th percentile exceeds the available safe egress time, `aset` seconds.

    Yield a warning if only its confidence interval does, or it has none.
    """
    if aset is None or np.isnan(p95.mean):
        return
    finding = partial(Finding, "safe-time", value=round(p95.mean, 1), limit=aset, unit="s")
    if p95.mean > aset:
        message = f"The building takes {p95.mean:,.0f} s to empty (95th percentile), and only {aset:,g} s are safe."
        yield finding("fail", message)
    elif not p95.high <= aset:
        message = (
            f"The 95th percentile of {p95.mean:,.0f} s is within the safe {aset:,g} s, but not surely. Do more runs."
        )
        yield finding("warning", message)


def jam_findings(maps: CrowdMaps, egress: EgressGraph, duration: float) -> Iterator[Finding]:
    """Yield a warning for the longest jam at each door, stair or room. `duration` is the mean run, in seconds."""
    least = float(np.clip(_JAM_SHARE * duration, *_JAM_SECONDS))
    for number, (congested, peak) in enumerate(zip(maps.congested, maps.peak, strict=True)):
        labels, count = ndimage.label(congested.values >= least, np.ones((3, 3)))
        ways = [way for way in egress.graph if isinstance(way, WayOut) and way.storey == number]
        worst: dict[str, Finding] = {}
        for label in range(1, count + 1):
            rows, columns = np.nonzero(labels == label)
            seconds = congested.values[rows, columns]
            points = congested.origin + (np.column_stack([columns, rows]) + 0.5) * congested.cell
            x, y = points[seconds.argmax()].round(2).tolist()
            away = shapely.distance([way.line for way in ways], shapely.Point(x, y))
            way = ways[away.argmin()] if len(ways) and away.min() < _NEAR_A_JAM else None
            subject = way.name if way else egress.room_at(number, (x, y))
            message = (
                f"The crowd jams {f'at {way.title}' if way else f'in {subject}'} for {seconds.max():,.0f} s, at over "
                f"{CONGESTED} and up to {peak.values[rows, columns].max():.1f} people per m²."
            )
            where, figures = (
                ((x, y), egress.building.storeys[number].name, subject),
                (round(seconds.max()), round(least)),
            )
            if subject not in worst or figures[0] > (worst[subject].value or 0):
                worst[subject] = Finding("jam", "warning", message, *where, *figures, "s")
        yield from worst.values()


def loss_findings(
    losses: Sequence[Change], trials: Sequence[Trial], building: Building, aset: float | None
) -> Iterator[Finding]:
    """Yield a warning for each lost exit or stair that leaves people inside, adds much time or exceeds `aset`."""
    for change in losses:
        where = place_of(change.line), building.storeys[change.storey].name, change.subject
        start, time = f"Without {change.title[0].lower()}{change.title[1:]}", change.time()
        before = time - change.delay(trials).mean
        if (trapped := change.trapped(trials)) > 0:
            message = f"{start}, {trapped:,} {'person has' if trapped == 1 else 'people have'} no way out."
            yield Finding("exit-loss", "warning", message, *where, trapped, 0, "people")
        elif any(change.outcomes[t.seed].inside and not t.outcome.inside for t in trials if t.seed in change.outcomes):
            yield Finding("exit-loss", "warning", f"{start}, people are still inside when the run ends.", *where)
        elif time > (1 + _MUCH_LONGER) * before or (aset and time > aset >= before):
            late = f" Only {aset:,g} s are safe." if aset and time > aset else ""
            message = f"{start}, the building takes {time:,.0f} s to empty in place of {before:,.0f} s.{late}"
            yield Finding("exit-loss", "warning", message, *where, round(time), aset, "s")


def remedy_findings(widenings: Sequence[Change], trials: Sequence[Trial], building: Building) -> Iterator[Finding]:
    """Yield a note for each widening that saves a worthwhile time, with 95% confidence."""
    for change in widenings:
        if (delay := change.delay(trials)).high < 0 and -delay.mean > _WORTH_SAYING * change.time():
            message = f"{change.title}: that saves {-delay.mean:,.0f} s ({-delay.high:,.0f} to {-delay.low:,.0f})."
            where = place_of(change.line), building.storeys[change.storey].name, change.subject
            yield Finding("widen", "note", message, *where, round(-delay.mean, 1), None, "s")
