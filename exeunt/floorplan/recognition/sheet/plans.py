"""Finding which drawings on a sheet are floor plans, and ordering them by storey. Lengths are in metres."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, Point

from exeunt.errors import ExeuntError
from exeunt.floorplan.drawing import Label, Points, ReadingNotes, stroke_segments
from exeunt.floorplan.recognition.doors.entrance_marks import IN_FRONT, is_exit_word
from exeunt.floorplan.recognition.doors.swings import Swing
from exeunt.floorplan.recognition.layers.roles import BUILT, ByRole
from exeunt.floorplan.recognition.sheet.titles import Title, read_title
from exeunt.floorplan.shapes import groups_of, lines_of
from exeunt.limits import MOST_INK

CELL = 0.5
"""The spacing of the grid on which lines are clustered, in metres."""
APART = 2.2
"""The width of blank paper that separates two drawings, in metres."""
MARGIN = 1.0
"""Labels up to this far outside a plan's convex hull belong to it, in metres."""
SMALLEST_SHARE = 0.3
"""A drawing with neither doors nor a title is a plan only above this fraction of the main plan's area."""


@dataclass
class DrawnPlan:
    """The strokes, swings and labels of one floor plan, or of a whole sheet, in metres."""

    by_role: ByRole
    swings: list[Swing]
    labels: list[Label]
    title: Title | None = None
    hull: Geometry | None = None
    """The convex hull of a plan's lines."""


@dataclass(eq=False)
class _Cluster:
    """A group of lines that lie close together: one drawing on the sheet."""

    cells: Points
    hull: Geometry
    swings: int = 0
    title: Title | None = None
    inner: list["_Cluster"] = field(default_factory=list)


def find_plans(sheet: DrawnPlan, notes: ReadingNotes) -> tuple[list[DrawnPlan], list[DrawnPlan]]:
    """Return the sheet's floor plans, from the lowest storey up, and the other drawings that could be plans."""
    if not (clusters := _find_clusters(sheet)):
        return [sheet], []
    _assign_titles(clusters, sheet.labels)
    chosen = _plans_among(clusters)
    largest = max(cluster.hull.area for cluster in chosen)
    for cluster in clusters:
        if cluster not in chosen and (cluster.swings or cluster.hull.area > 0.002 * largest):
            x, y = cluster.hull.centroid.coords[0]
            why = f'it is titled "{cluster.title.text}"' if cluster.title else "it is small, or shows too few doors"
            notes.guess(f"drawing at ({x:.0f}, {y:.0f})", "not a plan", why)
    if left_out := [each for each in clusters if each not in chosen and not each.title and each.hull.area > 20]:
        notes.warn(
            "drawings-left-out",
            f"{len(left_out)} separate drawings on the sheet were not taken for floor plans. To read one, or to read "
            "several buildings as one site, give plan.region.",
            max(left_out, key=lambda cluster: cluster.hull.area).hull,
        )
    possible = [
        each
        for each in clusters
        if each not in chosen
        and (each.title is None or each.title.is_plan or each.hull.area > 3 * largest)
        and not (each.title and each.title.is_services)
        and each.hull.area > 0.1 * largest
        and (
            each.swings
            or (each.title and each.title.level is not None)
            or each.hull.area > 0.25 * largest * (1 + 9 * bool(sheet.swings))
        )
    ]
    return [_extract_plan(sheet, each) for each in _in_order(chosen)], [_extract_plan(sheet, e) for e in possible]


def plan_in_region(sheet: DrawnPlan, region: tuple[float, float, float, float]) -> DrawnPlan:
    """Return the part of the sheet inside `region`, (x0, y0, x1, y1) in metres, as one plan."""
    box = shapely.box(*region)
    by_role: ByRole = defaultdict(list)
    for role, strokes in sheet.by_role.items():
        lines = lines_of(strokes)
        for index in np.flatnonzero(shapely.intersects(box, lines)):
            stroke, parts = strokes[index], shapely.get_parts(shapely.clip_by_rect(lines[index], *region))
            by_role[role] += [replace(stroke, points=shapely.get_coordinates(part)) for part in parts if part.length]
    labels = [label for label in sheet.labels if box.contains(Point(label.place))]
    plan = DrawnPlan(by_role, [swing for swing in sheet.swings if box.contains(Point(swing.hinge))], labels, hull=box)
    if clusters := _find_clusters(plan):
        _assign_titles(clusters[:1], labels)
        plan.title = clusters[0].title if clusters[0].title and clusters[0].title.is_plan else None
    return plan


def _find_clusters(sheet: DrawnPlan) -> list[_Cluster]:
    """Return the sheet's clusters, largest first, each with those inside it. Sheet frames are left out."""
    segments = stroke_segments(stroke for role in BUILT for stroke in sheet.by_role[role] if not stroke.dashed)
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
    loose = [_Cluster(cells[g], shapely.multipoints(cells[g]).convex_hull, int(has_swing[g].sum())) for g in groups]
    loose.sort(key=lambda cluster: -cluster.hull.area)
    centres = shapely.STRtree([cluster.hull.centroid for cluster in loose])
    clusters, taken = [], set()
    for index, cluster in enumerate(loose):
        inner = [
            each for each in centres.query(cluster.hull, "contains").tolist() if each > index and each not in taken
        ]
        cluster.inner = [loose[each] for each in inner]
        if index not in taken and not _is_frame(cluster, has_doors=bool(sheet.swings)):
            taken.update(inner)
            cluster.swings += sum(each.swings for each in cluster.inner)
            clusters.append(cluster)
    return clusters or loose[:1]


def _is_frame(cluster: _Cluster, *, has_doors: bool) -> bool:
    """Return whether a cluster is a sheet frame.

    A frame is an upright, doorless rectangle with a blank middle, round the drawings that have the doors or are large.
    """
    if cluster.swings or not cluster.inner or cluster.hull.area < 0.97 * cluster.hull.envelope.area:
        return False
    middle = shapely.affinity.scale(cluster.hull, 0.5, 0.5)
    # A ring of rooms has a blank middle too, but a title block stands to one side.
    inner = cluster.cells[shapely.contains_xy(shapely.affinity.scale(cluster.hull, 0.88, 0.88), cluster.cells)]
    if shapely.contains_xy(middle, cluster.cells).any() or shapely.multipoints(inner).convex_hull.contains(middle):
        return False
    if has_doors:
        return any(each.swings for each in cluster.inner)
    return bool(max(each.hull.area for each in cluster.inner) > 0.04 * cluster.hull.area)


def _assign_titles(clusters: list[_Cluster], labels: list[Label]) -> None:
    """Assign each title to the nearest large cluster, which prefers one that names a storey, and then the tallest."""
    large = [cluster for cluster in clusters if cluster.hull.area >= 0.05 * clusters[0].hull.area]
    usual_height = np.median([label.height for label in labels] or [0])
    candidates, hulls = defaultdict(list), shapely.GeometryCollection([cluster.hull for cluster in clusters])
    for label in labels:
        if title := read_title(label.text):
            distances = shapely.distance([cluster.hull for cluster in large], Point(label.place))
            cluster, distance = large[distances.argmin()], distances.min()
            is_clear = distance > (0.5 if len(label.text) < 4 else 0) or label.height > 1.4 * usual_height
            # A legend's heading belongs to its samples, however small they are.
            is_clear &= title.is_plan or distance <= 2 * hulls.distance(Point(label.place))
            if is_clear and distance < np.sqrt(cluster.hull.area):
                # Section marks stand round a plan too, so a storey's name comes first.
                rank = title.level is not None or title.is_services, round(label.height, 2), title.is_plan, -distance
                candidates[cluster].append((rank, title))
    for cluster, ranked in candidates.items():
        cluster.title = max(ranked, key=lambda each: each[0])[1]


def _plans_among(clusters: list[_Cluster]) -> list[_Cluster]:
    """Return the clusters that are floor plans, judged by their titles, doors and size."""
    most_swings = max(cluster.swings for cluster in clusters)
    possible = [
        cluster
        for cluster in clusters
        if cluster.title is None or cluster.title.is_plan or cluster.swings >= max(0.3 * most_swings, 1)
    ] or clusters
    plain = [each for each in possible if not (each.title and each.title.is_services)]
    if any(each.swings >= 0.5 * most_swings and each.hull.area > 0.4 * possible[0].hull.area for each in plain):
        possible = plain
    main = max(
        possible,
        key=lambda cluster: (cluster.swings * (cluster.hull.area > 0.02 * possible[0].hull.area), len(cluster.cells)),
    )

    def is_plan(cluster: _Cluster) -> bool:
        share = cluster.hull.area / max(main.hull.area, 1e-9)
        is_titled = cluster.title is not None and cluster.title.level is not None
        if main.swings > (3 if is_titled else 0):
            return share > 0.03 and cluster.swings >= (1 if is_titled else max(2, 0.1 * main.swings))
        return share > (0.1 if cluster.title else SMALLEST_SHARE) and len(cluster.cells) > 0.2 * len(main.cells)

    chosen = [cluster for cluster in possible if cluster is main or is_plan(cluster)]
    for cluster in chosen:
        cluster.title = cluster.title if cluster.title and cluster.title.is_plan else None
    return chosen


def _in_order(clusters: list[_Cluster]) -> list[_Cluster]:
    """Return the clusters sorted by their titles' levels. One with no level stays beside its neighbour on the sheet."""
    centres = np.array([cluster.hull.centroid.coords[0] for cluster in clusters])
    row_height = max(cluster.hull.bounds[3] - cluster.hull.bounds[1] for cluster in clusters) + 1e-9
    rows = np.round((centres[:, 1].max() - centres[:, 1]) / row_height)
    laid_out = [clusters[index] for index in np.lexsort((centres[:, 0], rows))]
    known = {
        place: each.title.level for place, each in enumerate(laid_out) if each.title and each.title.level is not None
    }
    levels = list(known.values())
    way = -1 if len(levels) > 1 and levels[-1] < levels[0] else 1

    def height(place: int) -> tuple[int, int]:
        nearest = min(known, key=lambda other: abs(other - place), default=0)
        return known.get(nearest, 0), way * (place - nearest)

    return [laid_out[place] for place in sorted(range(len(laid_out)), key=height)]


def _extract_plan(sheet: DrawnPlan, cluster: _Cluster) -> DrawnPlan:
    """Return the strokes, swings and labels that belong to one cluster, as a plan."""
    own_cells = KDTree(np.concatenate([each.cells for each in (cluster, *cluster.inner)]))
    area = cluster.hull.buffer(MARGIN)
    shapely.prepare(area)
    by_role: ByRole = defaultdict(list)
    for role, strokes in sheet.by_role.items():
        starts = np.array([stroke.points[0] for stroke in strokes]).reshape(-1, 2)
        is_own = shapely.contains_xy(area, starts)
        if role in BUILT:  # The hulls of neighbouring plans may overlap.
            is_own &= (own_cells.query(starts)[0] <= CELL) | np.array([stroke.dashed for stroke in strokes], bool)
        by_role[role] = [strokes[index] for index in np.flatnonzero(is_own)]
    swings = [swing for swing in sheet.swings if own_cells.query(swing.arc[0])[0] <= 2 * CELL]
    labels = [
        label
        for label in sheet.labels
        if shapely.contains_xy(area, *label.place)
        or (is_exit_word(label) and area.dwithin(Point(label.place), IN_FRONT - MARGIN))
    ]
    return DrawnPlan(by_role, swings, labels, cluster.title, cluster.hull)
