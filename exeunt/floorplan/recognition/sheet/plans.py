"""Which of the drawings on a sheet are floor plans, and in what order they stand."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, Point

from exeunt.errors import ExeuntError
from exeunt.floorplan.drawing import Label, Points, ReadingNotes, segments_of
from exeunt.floorplan.recognition.doors.swings import Swing
from exeunt.floorplan.recognition.layers.roles import BUILT, ByRole
from exeunt.floorplan.recognition.sheet.titles import Title, read_title
from exeunt.floorplan.shapes import groups_of, lines_of
from exeunt.limits import MOST_INK

CELL = 0.5
APART = 2.2
"""Metres of blank paper that part two drawings."""
MARGIN = 1.0
SMALLEST_SHARE = 0.3
"""Of the largest plan's area, for a drawing with neither doors nor a title to be a plan too."""


@dataclass
class DrawnPlan:
    """One floor plan's share of the sheet, in metres."""

    by_role: ByRole
    swings: list[Swing]
    labels: list[Label]
    title: Title | None = None


@dataclass(eq=False)
class _Figure:
    """Ink that hangs together."""

    cells: Points
    hull: Geometry
    swings: int = 0
    title: Title | None = None
    inner: list["_Figure"] = field(default_factory=list)


def find_plans(sheet: DrawnPlan, notes: ReadingNotes) -> list[DrawnPlan]:
    """The plans, from the lowest storey up."""
    if not (figures := _figures(sheet)):
        return [sheet]
    _give_titles(figures, sheet.labels)
    chosen = _plans_among(figures)
    largest = max(figure.hull.area for figure in chosen)
    for figure in figures:
        if figure not in chosen and (figure.swings or figure.hull.area > 0.002 * largest):
            x, y = figure.hull.centroid.coords[0]
            why = f'it is titled "{figure.title.text}"' if figure.title else "it is small, or shows too few doors"
            notes.guess(f"drawing at ({x:.0f}, {y:.0f})", "not a plan", why)
    if left_out := [each for each in figures if each not in chosen and not each.title and each.hull.area > 20]:
        notes.warn(
            "drawings-left-out",
            f"{len(left_out)} separate drawings on the sheet were not taken for floor plans. To read one, or to read "
            "several buildings as one site, give plan.region.",
            max(left_out, key=lambda figure: figure.hull.area).hull,
        )
    return [_share_of(sheet, figure) for figure in _in_order(chosen)]


def within(sheet: DrawnPlan, region: tuple[float, float, float, float]) -> DrawnPlan:
    """What lies in a rectangle of the sheet, as one plan."""
    box = shapely.box(*region)
    by_role: ByRole = defaultdict(list)
    for role, strokes in sheet.by_role.items():
        lines = lines_of(strokes)
        for index in np.flatnonzero(shapely.intersects(box, lines)):
            stroke, parts = strokes[index], shapely.get_parts(shapely.clip_by_rect(lines[index], *region))
            by_role[role] += [replace(stroke, points=shapely.get_coordinates(part)) for part in parts if part.length]
    labels = [label for label in sheet.labels if box.contains(Point(label.place))]
    plan = DrawnPlan(by_role, [swing for swing in sheet.swings if box.contains(Point(swing.hinge))], labels)
    if figures := _figures(plan):
        _give_titles(figures[:1], labels)
        plan.title = figures[0].title if figures[0].title and figures[0].title.is_plan else None
    return plan


def _figures(sheet: DrawnPlan) -> list[_Figure]:
    """Largest first, each with what lies within it, and without the frames."""
    segments = segments_of(stroke for role in BUILT for stroke in sheet.by_role[role] if not stroke.dashed)
    if not len(segments):
        return []
    steps = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(*steps.T)
    if lengths.sum() > MOST_INK:
        raise ExeuntError(
            f"the lines are {lengths.sum() / 1000:,.0f} km long in all, over the limit of {MOST_INK // 1000:,} km. "
            'Check plan.units, give plan.region, or give the layers of patterns and terrain the role "ignore".'
        )
    counts = (lengths // CELL + 2).astype(int)
    owner = np.repeat(np.arange(len(segments)), counts)
    shares = (np.arange(counts.sum()) - (counts.cumsum() - counts)[owner]) / (counts[owner] - 1)
    points = np.round((segments[owner, 0] + steps[owner] * shares[:, None]) / CELL)
    cells = np.unique(points[:, 0] + 1j * points[:, 1]).view(float).reshape(-1, 2) * CELL
    tree = KDTree(cells)
    groups = groups_of(len(cells), *tree.query_pairs(APART, output_type="ndarray").T)
    has_swing = np.bincount(tree.query([s.hinge for s in sheet.swings])[1], minlength=len(cells)) if sheet.swings else 0
    has_swing = has_swing + np.zeros(len(cells), int)
    loose = [_Figure(cells[g], shapely.multipoints(cells[g]).convex_hull, int(has_swing[g].sum())) for g in groups]
    loose.sort(key=lambda figure: -figure.hull.area)
    centres = shapely.STRtree([figure.hull.centroid for figure in loose])
    figures, taken = [], set()
    for index, figure in enumerate(loose):
        inner = [each for each in centres.query(figure.hull, "contains").tolist() if each > index and each not in taken]
        figure.inner = [loose[each] for each in inner]
        if index not in taken and not _is_frame(figure, has_doors=bool(sheet.swings)):
            taken.update(inner)
            figure.swings += sum(each.swings for each in figure.inner)
            figures.append(figure)
    return figures or loose[:1]


def _is_frame(figure: _Figure, *, has_doors: bool) -> bool:
    """An upright rectangle without doors, whose middle is blank, round the drawings that have the doors or the ink."""
    if figure.swings or not figure.inner or figure.hull.area < 0.97 * figure.hull.envelope.area:
        return False
    middle = shapely.affinity.scale(figure.hull, 0.5, 0.5)
    if shapely.contains_xy(middle, figure.cells).any():
        return False
    if has_doors:
        return any(each.swings for each in figure.inner)
    return bool(max(each.hull.area for each in figure.inner) > 0.04 * figure.hull.area)


def _give_titles(figures: list[_Figure], labels: list[Label]) -> None:
    """Each title goes to the nearest large figure, which keeps the tallest."""
    large = [figure for figure in figures if figure.hull.area >= 0.05 * figures[0].hull.area]
    usual_height = np.median([label.height for label in labels] or [0])
    candidates = defaultdict(list)
    for label in labels:
        if title := read_title(label.text):
            distances = shapely.distance([figure.hull for figure in large], Point(label.place))
            figure, distance = large[distances.argmin()], distances.min()
            is_clear = distance > 0 or label.height > 1.4 * usual_height
            if is_clear and distance < np.sqrt(figure.hull.area):
                # Section marks stand round a plan too, so a storey's name comes first.
                rank = title.level is not None, round(label.height, 2), title.is_plan, -distance
                candidates[figure].append((rank, title))
    for figure, ranked in candidates.items():
        figure.title = max(ranked, key=lambda each: each[0])[1]


def _plans_among(figures: list[_Figure]) -> list[_Figure]:
    most_swings = max(figure.swings for figure in figures)
    possible = [
        figure
        for figure in figures
        if figure.title is None or figure.title.is_plan or figure.swings >= max(0.3 * most_swings, 1)
    ] or figures
    main = max(
        possible,
        key=lambda figure: (figure.swings * (figure.hull.area > 0.02 * possible[0].hull.area), len(figure.cells)),
    )

    def is_plan(figure: _Figure) -> bool:
        share = figure.hull.area / max(main.hull.area, 1e-9)
        if main.swings:
            is_titled = figure.title is not None and figure.title.level is not None
            return share > 0.03 and figure.swings >= (1 if is_titled else max(2, 0.1 * main.swings))
        return share > (0.1 if figure.title else SMALLEST_SHARE) and len(figure.cells) > 0.2 * len(main.cells)

    chosen = [figure for figure in possible if figure is main or is_plan(figure)]
    for figure in chosen:
        figure.title = figure.title if figure.title and figure.title.is_plan else None
    return chosen


def _in_order(figures: list[_Figure]) -> list[_Figure]:
    """By their titles. One whose title gives no level stays beside its neighbour on the sheet."""
    centres = np.array([figure.hull.centroid.coords[0] for figure in figures])
    row_height = max(figure.hull.bounds[3] - figure.hull.bounds[1] for figure in figures) + 1e-9
    rows = np.round((centres[:, 1].max() - centres[:, 1]) / row_height)
    laid_out = [figures[index] for index in np.lexsort((centres[:, 0], rows))]
    known = {
        place: each.title.level for place, each in enumerate(laid_out) if each.title and each.title.level is not None
    }
    levels = list(known.values())
    way = -1 if len(levels) > 1 and levels[-1] < levels[0] else 1

    def height(place: int) -> tuple[int, int]:
        nearest = min(known, key=lambda other: abs(other - place), default=0)
        return known.get(nearest, 0), way * (place - nearest)

    return [laid_out[place] for place in sorted(range(len(laid_out)), key=height)]


def _share_of(sheet: DrawnPlan, figure: _Figure) -> DrawnPlan:
    ink = KDTree(np.concatenate([each.cells for each in (figure, *figure.inner)]))
    area = figure.hull.buffer(MARGIN)
    shapely.prepare(area)
    by_role: ByRole = defaultdict(list)
    for role, strokes in sheet.by_role.items():
        starts = np.array([stroke.points[0] for stroke in strokes]).reshape(-1, 2)
        is_own = shapely.contains_xy(area, starts)
        if role in BUILT:  # The hulls of neighbouring plans may overlap.
            is_own &= (ink.query(starts)[0] <= CELL) | np.array([stroke.dashed for stroke in strokes], bool)
        by_role[role] = [strokes[index] for index in np.flatnonzero(is_own)]
    swings = [swing for swing in sheet.swings if ink.query(swing.arc[0])[0] <= 2 * CELL]
    labels = [label for label in sheet.labels if shapely.contains_xy(area, *label.place)]
    return DrawnPlan(by_role, swings, labels, figure.title)
