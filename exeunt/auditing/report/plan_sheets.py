"""The report's plans: which storeys each shows, in which colours, and where the findings are marked."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from exeunt.auditing.audit import Audit
from exeunt.auditing.checks.distance_maps import Distances
from exeunt.auditing.checks.travel_distance_and_dead_ends import limits_of
from exeunt.auditing.trials.density_maps import CONGESTED, FRUIN_WALKWAY, WINDOW
from exeunt.floorplan.building import Building
from exeunt.pages.maps import Bands, FloorMap, bands_at, bands_up_to
from exeunt.pages.plans import frame_of

MOST_STOREYS = 6
"""The most storeys that one sheet shows."""
_LEVELS = Bands(
    (1e-6, *FRUIN_WALKWAY),
    ("#d5e5f4", "#9fd3c7", "#a6d96a", "#fee08b", "#f98e52", "#c21f27"),
    ("A free", "B", "C", "D restricted", "E", "F jammed"),
)
_WITHIN = ("#e3f0dc", "#bfe0b5", "#94ca93", "#f3dd7e")
_OVER = "#e0655a"
_MARKS_ACROSS = 32
"""Findings share a mark if they are closer than a plan's size over this."""


class Mark(NamedTuple):
    """A numbered marker of findings on a plan, in metres from the plan's top left corner."""

    number: int
    storey: int
    x: float
    y: float
    severity: str


@dataclass(frozen=True)
class Panel:
    """One storey's plan on a sheet, with any coloured map, longest route and marks."""

    storey: int
    picture: str | None = None
    box: dict[str, float] = field(default_factory=dict)
    walk: dict[str, Any] | None = None
    marks: Sequence[Mark] = ()
    alike: int = 0
    """The number of other storeys that it stands for."""
    questions: Sequence[Mark] = ()
    """The places of the reading's open questions, numbered as they are listed."""


@dataclass(frozen=True)
class PlanSheet:
    """One figure of the report: plans of several storeys, with a title, a caption and a colour key."""

    title: str
    caption: str
    panels: Sequence[Panel]
    bands: Bands | None = None


def mark_findings(audit: Audit) -> tuple[list[Mark | None], list[Panel]]:
    """Return each finding's mark, or None if it is on no plan shown, and the panels of the worst storeys."""
    numbers = {storey.name: number for number, storey in enumerate(audit.building.storeys)}
    frames = [frame_of(storey) for storey in audit.building.storeys]
    marks: list[Mark] = []
    by_finding: list[Mark | None] = []
    for finding in audit.findings:
        if finding.place is None or (storey := numbers.get(finding.storey or "")) is None:
            by_finding.append(None)
            continue
        frame = frames[storey]
        point, near = frame.point(*finding.place), max(frame.width, frame.height) / _MARKS_ACROSS
        mark = next((m for m in marks if m.storey == storey and math.dist((m.x, m.y), point) < near), None)
        if mark is None:
            marks.append(mark := Mark(len(marks) + 1, storey, *point, finding.severity))
        by_finding.append(mark)
    asked = list(_question_marks(audit.building))
    shown = list(dict.fromkeys([*(mark.storey for mark in marks + asked), *numbers.values()]))[:MOST_STOREYS]
    panels = [
        Panel(n, marks=[m for m in marks if m.storey == n], questions=[m for m in asked if m.storey == n])
        for n in sorted(shown)
    ]
    return [mark if mark and mark.storey in shown else None for mark in by_finding], panels


def _question_marks(building: Building) -> Iterator[Mark]:
    """Yield a mark for each question with a place. That of one beyond the plan's frame stands on the frame."""
    for number, question in enumerate(building.questions, 1):
        if question.place:
            storey = next((n for n, each in enumerate(building.storeys) if each.name == question.storey), 0)
            frame = frame_of(building.storeys[storey])
            x, y = np.clip(frame.point(*question.place), 0, (frame.width, frame.height)).tolist()
            yield Mark(number, storey, x, y, "warning")


def crowd_sheets(audit: Audit) -> list[PlanSheet]:
    """Return the sheets of peak density, level of service, time spent congested and time to clear."""
    maps, storeys = audit.maps, audit.building.storeys
    ranked = sorted(range(len(storeys)), key=lambda n: (not storeys[n].exits, -np.nansum(maps.congested[n].values), n))
    shown = sorted(ranked[:MOST_STOREYS])

    def sheet(title: str, caption: str, by_storey: list[FloorMap], bands: Bands) -> PlanSheet:
        panels = []
        for number in shown:
            filled = by_storey[number].spread(2.0).smoothed()
            panels.append(Panel(number, bands.picture(filled), frame_of(storeys[number]).box_of(filled)))
        return PlanSheet(title, caption, panels, bands)

    def up_to(by_storey: list[FloorMap], palette: str) -> Bands:
        return bands_up_to(max(by_storey[number].highest for number in shown), palette, least=1)

    return [
        sheet(
            "Peak density, people per m²",
            f"The highest mean over {WINDOW} s.",
            maps.peak,
            bands_at((0.5, 1, 1.5, 2, 3, 4), "YlOrRd"),
        ),
        sheet("Level of service", "Fruin's walkway scale, for the density that people met there.", maps.met, _LEVELS),
        sheet(
            "Time spent congested, s",
            f"At level F: over {CONGESTED} people per m²."
            + " No floor is." * (max(m.highest for m in maps.congested) < 1),
            maps.congested,
            up_to(maps.congested, "OrRd"),
        ),
        sheet("Time to clear, s", "When the last person has passed.", maps.cleared, up_to(maps.cleared, "YlGnBu")),
    ]


def distance_sheets(audit: Audit) -> list[PlanSheet]:
    """Return the sheets of travel distance and of single-direction travel."""
    travel, single = limits_of(audit.basis)
    angle = audit.basis.code.single_direction.angle
    storey_distances = {
        number: measured_storey for number, measured_storey in enumerate(audit.storey_distances) if measured_storey
    }
    return [
        _distance_sheet(
            "Travel distance, m",
            "The walk to the nearest exit or stair, round walls and furniture. The line is the longest.",
            {number: measured_storey.travel for number, measured_storey in storey_distances.items()},
            travel,
            audit,
        ),
        _distance_sheet(
            "Single-direction travel, m",
            f"The walk to where the shortest routes to two exits part by {angle:g}°. The line is the longest.",
            {number: measured_storey.single_direction for number, measured_storey in storey_distances.items()},
            single,
            audit,
        ),
    ]


def _distance_sheet(title: str, caption: str, by_storey: dict[int, Distances], limit: float, audit: Audit) -> PlanSheet:
    if limit < math.inf:
        edges = np.round(np.linspace(0, limit, len(_WITHIN) + 1), 1).tolist()
        bands = Bands((-1, *edges[1:]), (*_WITHIN, _OVER), bands_at(edges, "Greens").labels)
    else:
        bands = bands_up_to(max((each.walks[0].metres for each in by_storey.values()), default=0), "YlGnBu")
    alike: dict[Any, list[int]] = {}
    for number, distances in by_storey.items():
        alike.setdefault((distances.walks, distances.map.values.tobytes()), []).append(number)
    panels = []
    for first, *others in sorted(sorted(alike.values(), key=lambda n: -by_storey[n[0]].walks[0].metres)[:MOST_STOREYS]):
        distances, frame = by_storey[first], frame_of(audit.building.storeys[first])
        longest = distances.walks[0]
        walk = {
            "path": frame.path(longest.path),
            "start": frame.point(*longest.path.coords[0]),
            "metres": longest.metres,
        }
        panels.append(Panel(first, bands.picture(distances.map), frame.box_of(distances.map), walk, alike=len(others)))
    return PlanSheet(title, caption, panels, bands)
