"""Guessing the drawing's unit. Each kind of evidence gives each candidate a log-likelihood, and these are summed."""

from dataclasses import dataclass
from math import log

import numpy as np

from exeunt.errors import ExeuntError
from exeunt.floorplan.drawing import Drawing, ReadingNotes, Stroke, stroke_segments
from exeunt.floorplan.recognition.doors.swings import Swing
from exeunt.floorplan.recognition.layers.line_spacing import parallel_spacings
from exeunt.floorplan.recognition.layers.roles import UNNAMED, ByRole
from exeunt.floorplan.recognition.sheet.dimensions import UNITS, is_same, written_scale
from exeunt.limits import WIDEST_PLAN

HEADER_WEIGHT = 1.0
"""The score added for the unit that the file's header names."""
DIMENSION_WEIGHT = 4.0
"""The score added for the unit that the dimension texts imply."""
CLEAR_LEAD = 1.5
"""If the best unit leads by a smaller score, the user is warned."""
USUAL_LEAF = 0.85
"""The typical length of a door leaf, in metres."""
MOST_LEAVES_ACROSS = 1500
"""If the plan is more than this many radii across, an arc belongs to a handle or a hinge."""
SMALLEST_PLAN = 5.0
"""A detailed plan that is fewer metres across must be in the wrong unit."""
ADVICE = "Check a known length in the picture, and set plan.units if it is wrong."


@dataclass(frozen=True)
class _ScaleEvidence:
    """A length `measured` in drawing units, whose `usual` size in metres is roughly known."""

    what: str
    measured: float
    usual: float
    spread: float
    """Standard deviation of the logarithm of the size, over buildings."""
    max_penalty: float

    def score(self, metres_per_unit: float) -> float:
        """Return the log-likelihood of this unit: 0 at the usual size, and never below `-max_penalty`."""
        return -min(self.max_penalty, (log(self.measured * metres_per_unit / self.usual) / self.spread) ** 2 / 2)


@dataclass(frozen=True)
class UnitGuess:
    """The metres per drawing unit that a reading uses, and the others that are worth trying, likeliest first."""

    scale: float
    rivals: tuple[float, ...]

    @property
    def is_standard(self) -> bool:
        """Whether the drawing is at full size in a usual unit."""
        return any(is_same(self.scale, size) for size in UNITS.values())


def guess_unit(
    drawing: Drawing, by_role: ByRole, swings: list[Swing], proposed: float | None, notes: ReadingNotes
) -> UnitGuess:
    """Return the likeliest unit, or else the `proposed` one. Note the evidence, and warn if it is thin."""
    header, written = drawing.header_unit, written_scale(drawing)
    leaves = _door_leaves(swings, by_role)
    measures = [*leaves, *_wall_evidence(by_role)]
    candidates = dict(UNITS)
    for size in written.scales if written else ():  # A plan at paper scale is dimensioned in a usual unit all the same.
        if not any(is_same(size, known) for known in candidates.values()):
            candidates[f"{size:.4g}"] = size

    def score(name: str) -> float:
        size = candidates[name]
        agrees = bool(written and any(is_same(size, each) for each in written.scales))
        return sum(each.score(size) for each in measures) + HEADER_WEIGHT * (name == header) + DIMENSION_WEIGHT * agrees

    ranked = sorted(candidates, key=score, reverse=True)
    is_close = score(ranked[0]) - score(ranked[1]) < CLEAR_LEAD
    if _doors_rule_out(leaves, candidates[ranked[0]]):
        size = _nonstandard_unit(leaves[0].measured)
        candidates[f"{size:g}"], ranked = size, [f"{size:g}", *ranked]
    choice = next((name for name in ranked if proposed and is_same(candidates[name], proposed)), ranked[0])
    size, rivals = candidates[choice], [name for name in ranked if name != choice]
    if choice not in UNITS and not (written and any(is_same(size, each) for each in written.scales)):
        notes.warn(
            "unit-doubtful",
            f"No usual unit fits the doors. At {choice} m per unit, every width may be 15% out. {ADVICE}",
        )
    elif is_close or any(each.score(size) < -3 for each in measures):
        notes.warn("unit-doubtful", f"The evidence for the unit is thin: read as {choice}, next {rivals[0]}. {ADVICE}")
    evidence = [f"{each.what} {each.measured * size:.2f} m" for each in measures]
    if written:
        evidence.append(
            f"dimension texts show {written.ratio:.4g}{' ' + written.unit if written.unit else ''} per unit"
        )
    evidence.append(f"the header says {header}" if header else "the header names no usual unit")
    notes.guess("unit", choice, "; ".join(evidence))
    return UnitGuess(size, tuple(candidates[name] for name in rivals))


def check_unit(metres_per_unit: float, by_role: ByRole, swings: list[Swing], notes: ReadingNotes) -> None:
    """Raise if the unit gives an impossible size, and warn if the doors contradict it, even if the user gave it."""
    extent = _extent(by_role)
    if extent * metres_per_unit > WIDEST_PLAN:
        raise ExeuntError(
            f"at {metres_per_unit:g} m per unit the plan is {extent * metres_per_unit / 1000:,.0f} km across, over "
            f"the limit of {WIDEST_PLAN // 1000} km. Correct plan.units, or export the floor plan alone."
        )
    if extent * metres_per_unit < SMALLEST_PLAN and len(_likely_walls(by_role)) > 100:
        raise ExeuntError(
            f"nothing shows the unit, and at {metres_per_unit:g} m per unit the plan is only "
            f"{extent * metres_per_unit:.1f} m across. Set plan.units to a known length in metres over the same "
            f"length in the drawing, which spans {extent:.4g} units."
        )
    leaves = _door_leaves(swings, by_role)
    if _doors_rule_out(leaves, metres_per_unit):
        leaf = leaves[0].measured * metres_per_unit
        notes.warn("unit-doubtful", f"In this unit most door leaves are {leaf:.2f} m long. {ADVICE}")


def _nonstandard_unit(leaf: float) -> float:
    """Return metres per unit for a door leaf of `leaf` drawing units.

    This is a power of ten or a usual paper scale if that gives a likely leaf, else whatever gives `USUAL_LEAF`.
    """
    power = 10.0 ** round(log(USUAL_LEAF / leaf, 10))
    if 0.7 <= leaf * power <= 1.1:
        return power
    on_paper = (size * power for size in (0.2, 0.25, 0.5, 2, 2.5, 5) if 0.79 <= leaf * size * power <= 1.01)
    return float(f"{next(on_paper, USUAL_LEAF / leaf):.3g}")


def _door_leaves(swings: list[Swing], by_role: ByRole) -> list[_ScaleEvidence]:
    """Return the commonest swing radius as evidence, or an empty list. Stray arcs vary in size, but doors repeat."""
    extent, lines = _extent(by_role), len(_likely_walls(by_role))
    swings = [swing for swing in swings if swing.radius * MOST_LEAVES_ACROSS > extent]
    swings = [swing for swing in swings if swing.named] or swings
    # In a plan of many lines, one or two arcs as large as a room are no doors.
    if not swings or (len(swings) < 3 and not swings[0].named and 8 * swings[0].radius > extent and lines > 100):
        return []
    sizes = np.sort(np.log([swing.radius for swing in swings]))
    starts, ends = np.searchsorted(sizes, sizes - 0.25), np.searchsorted(sizes, sizes + 0.25)
    commonest = np.argmax((ends - starts) * np.exp(sizes / 2))  # Of two sizes as common, the smaller is a fitting.
    alike = sizes[starts[commonest] : ends[commonest]]
    leaf = float(np.exp(np.median(alike)))
    return [_ScaleEvidence(f"{len(alike)} door swings of about", leaf, USUAL_LEAF, 0.2, min(2.0 * len(alike) + 1, 12))]


def _doors_rule_out(leaves: list[_ScaleEvidence], metres_per_unit: float) -> bool:
    return any(each.max_penalty >= 6 and not 0.55 < each.measured * metres_per_unit < 1.3 for each in leaves)


def _likely_walls(by_role: ByRole) -> list[Stroke]:
    return by_role["wall"] if len(by_role["wall"]) > 0.05 * len(by_role[UNNAMED]) else by_role[UNNAMED]


def _extent(by_role: ByRole) -> float:
    """Return the plan's longer side in drawing units, ignoring stray marks."""
    points = np.concatenate([stroke.points for stroke in _likely_walls(by_role)])
    return float(np.ptp(np.quantile(points, [0.02, 0.98], axis=0), axis=0).max())


def _wall_evidence(by_role: ByRole) -> list[_ScaleEvidence]:
    """Return the plan's extent, wall thickness and stair going as evidence, where each can be measured."""
    strokes, extent = _likely_walls(by_role), _extent(by_role)
    measures = [_ScaleEvidence("the plan spans", extent, 40.0, 1.2, 12)] if extent else []
    widths, lengths = parallel_spacings(stroke_segments(strokes))
    paired = np.isfinite(widths)
    pens = [stroke.pen_width for stroke in strokes if stroke.pen_width]
    if 2 * len(pens) > len(strokes):
        measures.append(_ScaleEvidence("walls are about", float(np.median(pens)), 0.15, 0.9, 3))
    elif paired.sum() >= 4 and lengths[paired].sum() > 0.5 * lengths.sum():
        thickness = float(np.quantile(widths[paired], 0.5, weights=lengths[paired], method="inverted_cdf"))
        measures.append(_ScaleEvidence("walls are about", thickness, 0.18, 0.7, 4))
    goings = parallel_spacings(stroke_segments(by_role["stairs"]))[0]
    if np.isfinite(goings).sum() >= 8:
        measures.append(
            _ScaleEvidence("stair treads are about", float(np.median(goings[np.isfinite(goings)])), 0.28, 0.4, 2.5)
        )
    return measures
