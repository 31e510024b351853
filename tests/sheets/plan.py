"""One storey of a layout: its walls, the openings in them, and what stands outside the doors."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import shapely
from shapely import Point, Polygon, box

from tests.sheets.geometry import Frame, line_through, points_of, xy
from tests.sheets.layout import Layout, Space


@dataclass(frozen=True)
class Opening:
    """`kind` is "door", "exit", "window" or "open". The frame starts at one post, and a door swings to its +y."""

    kind: str
    frame: Frame
    width: float
    thickness: float

    @property
    def line(self):
        return line_through(self.frame(0), self.frame(self.width))

    def area(self, reach, margin=0.0):
        """Return the rectangle that extends `reach` to both sides of the wall's centre line."""
        return self.frame.place(box(-margin, -reach, self.width + margin, reach))


@dataclass
class Wall:
    """A straight wall. `inside` is on its left, and `beyond` is None where its right is the open air."""

    start: complex
    end: complex
    thickness: float
    inside: Space
    beyond: Space | None
    openings: list[tuple[float, Opening]] = field(default_factory=list)
    """Each with the distance from the wall's start to its nearer post."""

    @property
    def length(self):
        return abs(self.end - self.start)

    @property
    def frame(self):
        return Frame(self.start, (self.end - self.start) / self.length)

    @property
    def is_outer(self):
        return self.beyond is None or self.beyond.kind == "yard"

    def pierce(self, kind, at, width, *, to_left=True, hinge_at_start=True):
        axis = self.frame.axis * (1 if hinge_at_start else -1)
        frame = Frame(self.frame(at if hinge_at_start else at + width), axis, to_left != hinge_at_start)
        self.openings.append((at, Opening(kind, frame, width, self.thickness)))


@dataclass
class Plan:
    layout: Layout
    level: int
    walls: list[Wall]
    porches: list[tuple[Frame, float, float]] = field(default_factory=list)
    balconies: list[tuple[Frame, float, float]] = field(default_factory=list)
    """Like porches, each is a frame on the wall's face with +y outwards, a width and a depth."""

    def openings(self, *kinds):
        return [opening for wall in self.walls for _, opening in wall.openings if opening.kind in kinds]

    @property
    def stairs(self):
        return [space.stair for space in self.layout.spaces if space.stair]

    @property
    def platforms(self):
        return [frame.place(box(0, 0, width, depth)) for frame, width, depth in self.porches + self.balconies]

    @cached_property
    def indoors(self):
        return shapely.union_all([space.shape for space in self.layout.spaces if space.kind != "yard"])

    @cached_property
    def outline(self):
        """All that the outer walls enclose, with a closed yard."""
        return Polygon(self.indoors.exterior).buffer(self.layout.outer_wall / 2, join_style="mitre")

    @cached_property
    def masonry(self):
        """The walls before any opening is cut."""
        half = self.layout.outer_wall / 2
        shell = self.indoors.buffer(half, join_style="mitre") - self.indoors.buffer(-half, join_style="mitre")
        partitions = [line_through(wall.start, wall.end) for wall in self.walls if not wall.is_outer]
        bodies = shapely.buffer(partitions, self.layout.inner_wall / 2, cap_style="square")
        return shapely.union_all([shell, *bodies], grid_size=1e-4).simplify(2e-4)

    @cached_property
    def floors(self):
        """Each space, with its floor between the faces of its walls."""
        parts = shapely.get_parts(shapely.set_precision(self.outline.buffer(-0.01) - self.masonry, 0))
        tree = shapely.STRtree(shapely.point_on_surface(parts))
        return [
            (space, max(parts[tree.query(space.shape, "contains")], key=lambda part: part.area))
            for space in self.layout.spaces
        ]


def plan_storey(rng, layout, style, level):
    """Return a storey in which every room can be reached from the corridor without going outdoors."""
    plan = Plan(layout, level, _walls(layout))
    _add_inner_doors(rng, plan, style)
    if level == 0:
        _add_exits(rng, plan, style)
    elif style.balconies:
        _add_balconies(rng, plan)
    _add_windows(rng, plan, style)
    return plan


def _walls(layout):
    shapes = [space.shape for space in layout.spaces]
    tree, walls = shapely.STRtree(shapes), []
    for line in shapely.get_parts(shapely.line_merge(shapely.union_all(shapely.boundary(shapes)))):
        for start, end in pairwise(points_of(line.simplify(1e-6))):
            middle, step = (start + end) / 2, 0.01j * (end - start) / abs(end - start)
            found = [tree.query(Point(xy(middle + side)), "within") for side in (step, -step)]
            left, right = (layout.spaces[each[0]] if len(each) else None for each in found)
            if left is None or left.kind == "yard":
                start, end, left, right = end, start, right, left
            wall = Wall(start, end, layout.inner_wall, left, right)
            wall.thickness = layout.outer_wall if wall.is_outer else layout.inner_wall
            walls.append(wall)
    return walls


def _clear_length(plan, wall):
    return wall.length - plan.layout.outer_wall - 0.2


def _add_door(rng, plan, wall, kind, width, *, to_left):
    slack = _clear_length(plan, wall) - width
    at = plan.layout.outer_wall / 2 + 0.1 + slack * rng.choice([0, 1, 0.5, rng.random()])
    wall.pierce(kind, at, width, to_left=to_left, hinge_at_start=at + width / 2 < wall.length / 2)


def _wide_door(rng, plan, wall, style):
    """Return a width for a main door: that of two leaves, if the style has such doors and the wall has room."""
    widths = [1.5, 1.6, 1.8, 2.0] if style.double_doors and rng.random() < 0.7 else []
    widths = [width for width in widths if width <= _clear_length(plan, wall)]
    return rng.choice(widths or [0.9, 1.0])


def _is_stair_front(wall):
    stair = wall.inside.stair or wall.beyond.stair
    return all(abs(((point - stair.frame.origin) / stair.frame.axis).imag) < 0.01 for point in (wall.start, wall.end))


def _add_inner_doors(rng, plan, style):
    walls = [wall for wall in plan.walls if not wall.is_outer and _clear_length(plan, wall) >= 1.0]
    walls = [wall for wall in walls if not (wall.inside.stair or wall.beyond.stair) or _is_stair_front(wall)]
    rng.shuffle(walls)
    reached = [plan.layout.spaces[0]]
    for space in reached:
        for wall in walls:
            other = wall.beyond if wall.inside is space else wall.inside if wall.beyond is space else None
            if other is None or space.stair or any(other is each for each in reached):
                continue
            reached.append(other)
            if other.stair and style.stair_room == "open":
                margin = plan.layout.outer_wall / 2
                wall.pierce("open", margin, wall.length - 2 * margin)
                continue
            is_large = other.shape.area > 45 and not other.stair
            width = _wide_door(rng, plan, wall, style) if is_large else rng.choice([0.8, 0.8, 0.9, 0.9, 0.9, 1.0])
            _add_door(rng, plan, wall, "door", width, to_left=(wall.inside is other) == (rng.random() < 0.85))
    for wall in walls:
        if not wall.openings and not (wall.inside.stair or wall.beyond.stair) and rng.random() < 0.1:
            _add_door(rng, plan, wall, "door", 0.9, to_left=rng.random() < 0.5)


def _outer_walls(rng, plan):
    walls = [wall for wall in plan.walls if wall.is_outer and not wall.inside.stair]
    return rng.sample(walls := [wall for wall in walls if _clear_length(plan, wall) >= 0.999], len(walls))


def _add_exits(rng, plan, style):
    walls = _outer_walls(rng, plan)
    for wall in [wall for wall in walls if wall.beyond][: rng.randint(1, 4)]:
        _add_door(rng, plan, wall, "door", _wide_door(rng, plan, wall, style), to_left=rng.random() < 0.5)
    walls = [wall for wall in walls if not wall.beyond]
    walls.sort(key=lambda wall: rng.random() + (wall.inside.kind == "room") * 0.85)
    if style.shape == "U":
        court = plan.indoors.envelope.buffer(-3)
        walls.insert(1, walls.pop(next(n for n, wall in enumerate(walls) if n and _touches(wall, court))))
    for wall in walls[: rng.randint(1, 3) if plan.layout.is_house else rng.randint(1 + (style.shape == "U"), 5)]:
        width = _wide_door(rng, plan, wall, style)
        _add_door(rng, plan, wall, "exit", width, to_left=rng.random() < (0.7 if plan.layout.is_house else 0.3))
        if style.porch != "none" and (not plan.porches or rng.random() < 0.5):
            wing, depth = rng.uniform(0.3, 1.0), rng.uniform(1.2, 2.2)
            _add_platform(plan, plan.porches, wall, wall.openings[0][0] - wing, width + 2 * wing, depth)


def _touches(wall, area):
    return area.intersects(Point(xy((wall.start + wall.end) / 2)))


def _add_balconies(rng, plan):
    walls = [wall for wall in _outer_walls(rng, plan) if not wall.beyond and wall.inside.kind == "room"]
    for wall in [wall for wall in walls if 2.6 < wall.length < 9][: rng.randint(2, 5)]:
        if _add_platform(plan, plan.balconies, wall, 0.15, wall.length - 0.3, rng.uniform(1.2, 1.8)):
            _add_door(rng, plan, wall, "door", 0.9, to_left=True)


def _add_platform(plan, platforms, wall, at, width, depth):
    """Add a porch or balcony if there is room for it, and return whether there was."""
    frame = Frame(complex(at, -wall.thickness / 2), mirrored=True).within(wall.frame)
    needed = frame.place(box(0, 0.01, width, depth + 1.5))
    if any(needed.intersects(other) for other in [plan.outline, *plan.platforms]):
        return False
    platforms.append((frame, width, depth))
    return True


def _add_windows(rng, plan, style):
    usual, margin = rng.choice([0.9, 1.0, 1.2, 1.5, 1.8]), plan.layout.outer_wall / 2 + 0.3
    for wall in plan.walls:
        if not wall.is_outer or rng.random() < 0.15:
            continue
        posts = [post for at, door in wall.openings for post in (at, at + door.width)]
        edges = [0, *posts, wall.length]
        for start, end in zip(edges[::2], edges[1::2], strict=True):
            room = end - start - 2 * margin
            if style.windows == "glazing" and room > 1.5:
                wall.pierce("window", start + margin, round(room - 0.05, 1))
            elif room > usual:
                count = max(1, int(room / (usual + 1.4)))
                for number in range(count):
                    wall.pierce("window", start + margin + room * (number + 0.5) / count - usual / 2, usual)
