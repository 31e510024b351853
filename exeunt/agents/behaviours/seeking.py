"""Seeking a companion (Chen et al. 2021). docs/models/seeking.md describes it."""

import math
from typing import NamedTuple

import numpy as np

from exeunt.agents.behaviours.behaviour import Behaviour, Setup, leave_route, turn_to
from exeunt.agents.behaviours.forming_groups import compatible_sets, form_parties, share_route
from exeunt.agents.perception.vision import ViewCone, gaze, is_in_sight, sees_person, view_cone_of
from exeunt.agents.state.crowd import INSIDE, NOWHERE
from exeunt.agents.state.random_numbers import random_uniform
from exeunt.agents.state.step_context import Clock, Scene, StepContext
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import Lines, Record, Records
from exeunt.fields.sight import hits_wall
from exeunt.measures import Measure, table_of
from exeunt.scenario.behaviours import Seeking

_SEEKER = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "look_until", "least_distance", "closest_at", "visible", "invisible")),
        ("companion", "i4"),
        ("surface", "i4"),  # with x and y, where they last saw their companion, or else where they will look next
    ],
    align=True,
)
"""By id. `visible` and `invisible` are seconds of seeking with the companion in sight and out of it.

`least_distance` is the fewest metres that they have had left to go, and `closest_at` is when.
"""
_TICK = 1.0
"""The paper's velocities are distances, to be covered in this many seconds."""
_ARRIVED = 0.5
"""Metres within which a seeker has reached the point where they look."""
_PATIENCE = 20.0
"""Someone who has got no nearer their exit for this many seconds stops seeking until they have."""
_LEAST_PROGRESS = 1.0
"""Metres nearer the exit that count as progress."""


class SeekingRules(NamedTuple):
    """The parameters of `[seeking]` that the kernels need."""

    ease: float
    """Metres within which someone is at ease with a companion in sight, and does not seek them."""
    weight: float
    """The companion's share of the pull, against the exit's, from 0 to 1."""


class SeekingBehaviour(Behaviour):
    """Pairs people up, and has each make for their companion when the two are parted."""

    def __init__(self, table: Seeking, setup: Setup) -> None:
        people = setup.people
        self._rules = SeekingRules(table.ease, table.weight)
        self._view_cone = view_cone_of(table.range, table.field_of_view)
        seekers = self._seekers = np.zeros(len(people), _SEEKER)
        seekers["companion"] = NOWHERE
        has_subgroup = np.bincount(people["leader"])[people["leader"]] > 1
        for ids in compatible_sets(people, np.flatnonzero(setup.chosen)):
            wanted, founders = round(table.share * len(ids) / 2), setup.random.permutation(ids)
            # Members of a subgroup seek one another, or the two behaviours would pull them apart.
            members = ids[has_subgroup[ids]][people["leader"][ids[has_subgroup[ids]]].argsort(kind="stable")]
            parties = np.split(members, np.flatnonzero(np.diff(people["leader"][members])) + 1)
            within = np.concatenate([party[: len(party) // 2 * 2].reshape(-1, 2) for party in parties])
            pairs = list(setup.random.permutation(within)[:wanted])
            if len(alone := ids[~has_subgroup[ids]]):
                pairs += form_parties(
                    setup.domain, people, alone, [2] * (wanted - len(pairs)), founders[~has_subgroup[founders]]
                )
            for pair in (pair for pair in pairs if len(pair) == 2):
                seekers["companion"][pair] = pair[::-1]
                # On different routes they would part and meet for ever.
                share_route(people, pair, people["leader"][pair[0]])
        others = people[seekers["companion"]]
        seekers["x"], seekers["y"] = [others["x"], others["y"]] - setup.domain.origins[others["storey"]].T
        seekers["surface"], seekers["look_until"], seekers["least_distance"] = others["storey"], np.inf, np.inf

    def adjust(self, context: StepContext) -> None:
        """Turn those who are parted from their companion towards them, or towards where they may be."""
        scene = context.scene
        _seek(scene, context.lines, self._seekers, self._view_cone, self._rules, context.clock, len(scene.bodies))

    def measure(self) -> Measure:
        """Return the number of pairs, and the seconds of seeking with the companion in and out of sight."""
        ids = np.flatnonzero(self._seekers["companion"] != NOWHERE)
        columns = {name: self._seekers[name][ids] for name in ("companion", "visible", "invisible")}
        figures: dict[str, float | None] = {name: float(columns[name].sum()) for name in ("visible", "invisible")}
        return Measure({"pairs": len(ids) // 2} | figures, {"people": table_of(id=ids, **columns)})


@kernel
def seeking_increment(to_exit: float, to_companion: float, rules: SeekingRules) -> float:
    """Return a seeker's displacement for one tick along one axis, in metres (Eq. 5, as corrected)."""
    return (1 - rules.weight) * to_exit + rules.weight * to_companion


@parallel_kernel
def _seek(
    scene: Scene, lines: Lines, seekers: Records, view_cone: ViewCone, rules: SeekingRules, clock: Clock, rows: int
) -> None:
    for me in prange(rows):
        _seek_companion(me, scene, lines, seekers, view_cone, rules, clock)


@kernel
def _seek_companion(
    me: int, scene: Scene, lines: Lines, seekers: Records, view_cone: ViewCone, rules: SeekingRules, clock: Clock
) -> None:
    body = scene.bodies[me]
    seeker = seekers[body.id]
    if body.state != INSIDE or seeker.companion == NOWHERE or scene.row_of[seeker.companion] == NOWHERE:
        return
    other = scene.bodies[scene.row_of[seeker.companion]]
    distance = math.hypot(other.x - body.x, other.y - body.y)
    at_ease = distance <= rules.ease and is_in_sight(body, other, scene, lines, distance)
    is_visible = at_ease or sees_person(body, other, scene, lines, view_cone)
    if is_visible:
        seeker.x, seeker.y, seeker.surface, seeker.look_until = other.x, other.y, other.surface, math.inf
    if body.distance_left < seeker.least_distance - _LEAST_PROGRESS or other.start_time > clock.now:
        seeker.least_distance, seeker.closest_at = body.distance_left, clock.now
    both_at_exit = max(body.distance_left, other.distance_left) < view_cone.range
    # Nobody turns round on a stair, or goes back to another storey.
    can_seek = body.desired_speed > 0 and body.stair_speed_share == 0 and other.surface == body.surface
    if at_ease or both_at_exit or not can_seek or clock.now > seeker.closest_at + _PATIENCE:
        return
    if not is_visible:
        _choose_where_to_look(body, seeker, lines, view_cone, clock)
    to_exit = min(body.distance_left, view_cone.range)
    east = seeking_increment(to_exit * body.desired_dx, seeker.x - body.x, rules)
    north = seeking_increment(to_exit * body.desired_dy, seeker.y - body.y, rules)
    if turn_to(body, lines, scene.leads_to, east, north):
        leave_route(body)
        body.desired_speed = min(body.desired_speed, math.hypot(east, north) / _TICK)
    seeker.visible += clock.interval * is_visible
    seeker.invisible += clock.interval * (not is_visible)


@kernel
def _choose_where_to_look(body: Record, seeker: Record, lines: Lines, view_cone: ViewCone, clock: Clock) -> None:
    """Keep to where the companion was last seen; once there, pick a random point in view each tick (Eq. 4)."""
    dx, dy = seeker.x - body.x, seeker.y - body.y
    distance = math.hypot(dx, dy)
    is_open = seeker.surface == body.surface and not hits_wall(lines, body.x, body.y, dx, dy, distance)
    if is_open and distance > _ARRIVED and clock.now < seeker.look_until - 1e-6:
        return
    east, north = gaze(body)
    angle = math.acos(max(view_cone.least_cosine, -1.0)) * (
        2 * random_uniform(clock.seed, body.id, clock.decision, 5) - 1
    )
    angle += math.atan2(north, east)
    distance = view_cone.range * math.sqrt(random_uniform(clock.seed, body.id, clock.decision, 6))
    seeker.x, seeker.y = body.x + distance * math.cos(angle), body.y + distance * math.sin(angle)
    seeker.surface, seeker.look_until = body.surface, clock.now + _TICK
