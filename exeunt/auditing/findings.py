"""An audit's findings and checks. They are data with a place, so that the report and the JSON say the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from shapely import Geometry

Severity = Literal["fail", "warning", "note"]
Status = Literal["failed", "passed", "not checked"]
Point = tuple[float, float]

SEVERITIES: tuple[Severity, ...] = ("fail", "warning", "note")


@dataclass(frozen=True)
class Finding:
    """One thing that an audit reports, with its place on the plan in metres and any figure against its limit."""

    code: str
    """The kind of finding, such as "exit-count". The building code's reference is in `clause`."""
    severity: Severity
    message: str
    place: Point | None = None
    storey: str | None = None
    subject: str | None = None
    """The room, door or stair that it is about."""
    value: float | None = None
    limit: float | None = None
    unit: str | None = None
    clause: str | None = None

    @property
    def excess(self) -> float:
        """The larger of value and limit over the smaller, for ranking; 1 if either is missing or zero."""
        low, high = sorted([self.value or 0, self.limit or 0])
        return high / low if low and high else 1.0


@dataclass(frozen=True)
class Check:
    """One of the code's rules, over the whole building."""

    title: str
    clause: str
    findings: Sequence[Finding] = ()
    detail: str = ""
    doubt: str = ""
    """What kept it from being checked in full. With a doubt, it cannot pass."""

    @property
    def status(self) -> Status:
        """Failed if any finding is a failure; otherwise passed, unless there is a doubt."""
        if any(finding.severity == "fail" for finding in self.findings):
            return "failed"
        return "not checked" if self.doubt else "passed"


def place_of(shape: Geometry) -> Point:
    """Return the middle of a line, or a point well within an area, to the centimetre."""
    is_central = not shape.area or shape.contains(shape.centroid)
    point = shape.centroid if is_central else shape.representative_point()
    return round(point.x, 2), round(point.y, 2)


def listed(names: Sequence[str], most: int = 4) -> str:
    """Return names as in "A, B and C". Over `most` of them end as in "and 5 more"."""
    shown = [*names[: most - 1], f"{len(names) - most + 1} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(number: int, one: str, many: str | None = None) -> str:
    """Return a number with its noun, as in "1 room" or "3 rooms"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def worst_first(findings: Sequence[Finding]) -> list[Finding]:
    """Return the findings sorted by severity.

    Within one severity, kinds keep the order in which they were first found, each with its worst first.
    """
    kinds = list(dict.fromkeys(finding.code for finding in findings))
    return sorted(findings, key=lambda each: (SEVERITIES.index(each.severity), kinds.index(each.code), -each.excess))
