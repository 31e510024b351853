"""Vision-driven subgroups (Wu et al. 2024). docs/models/subgroups.md describes them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.behaviours.behaviour import Behaviour, Setup, hurry, stand, turn_to
from exeunt.agents.behaviours.forming_groups import Ids, compatible_sets, form_parties, share_route
from exeunt.agents.perception.vision import ViewCone, is_in_sight, rows_within, sees_person, view_cone_of
from exeunt.agents.population.traits import quotas_of
from exeunt.agents.state.crowd import INSIDE, NOWHERE
from exeunt.agents.state.step_context import Scene, StepContext
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import BIN_SIZE, Lines, Record, Records
from exeunt.measures import Measure, mean_of, ratio, table_of
from exeunt.scenario.behaviours import Subgroups

_MEMBER = np.dtype(
    [
        *((name, "f8") for name in ("critical", "distances", "cohesions", "times_whole", "speeds", "times_moving")),
        ("first", "i4"),  # where their subgroup starts in the list of members
        ("size", "i4"),
        ("may_hurry", "?"),
    ],
    align=True,
)
"""By id. `critical` is their critical distance, in metres.

The first member who is still inside keeps the subgroup's sums: `distances` and `cohesions` over the `times_whole`
decisions with all on one surface, and `speeds` over the `times_moving` decisions at which that member walked.
"""
_FAR_AHEAD, _FILE_SPACING = 2.0, 0.3
"""Metres. Someone stops whose lead is over the critical distance + `_FAR_AHEAD` + `_FILE_SPACING` per member."""
_PASSING_ROOM = 1.5
"""Metres that must be free of other people for a member to stop and wait."""


class SubgroupRules(NamedTuple):
    """The parameters of `[subgroups]` that the kernels need."""

    hurry: float
    """The greatest speed for catching up, as a multiple of the free speed."""
    wait: bool
    """Whether members start together, and those ahead slow down for those behind."""


class _SubgroupState(NamedTuple):
    """The arrays that the kernels work on."""

    members: Records
    ids: NDArray[np.intp]
    """The members' ids, one subgroup after another."""
    heard: NDArray[np.int64]
    """By id, a bit for each piece of news that they have heard. `known` has those that they can pass on."""
    known: NDArray[np.int64]


class SubgroupBehaviour(Behaviour):
    """Forms subgroups whose members share a route and their news, and keep together."""

    def __init__(self, table: Subgroups, setup: Setup) -> None:
        people, news = setup.people, setup.router.news
        self._people, self._view_cone = people, view_cone_of(table.range, table.field_of_view)
        self._rules = SubgroupRules(table.hurry, table.wait)
        self._ids = [ids for ids in _form_subgroups(table, setup) if len(ids) > 1]
        members, first = np.zeros(len(people), _MEMBER), 0
        members["critical"] = table.critical_distance.quantiles(setup.random.random(len(people)))
        for ids in self._ids:
            members["first"][ids], members["size"][ids], first = first, len(ids), first + len(ids)
            speeds, starts = people["speed"][ids], people["alarm"][ids] + people["premovement"][ids]
            # Whoever holds the others up is taken to be unable to go faster.
            members["may_hurry"][ids] = (speeds > speeds.min()) | (np.ptp(speeds) == 0) | (not table.wait)
            share_route(people, ids, ids[0])
            if table.wait:
                people["premovement"][ids] = starts.max() - people["alarm"][ids]
        self._leaders = people["leader"].copy()
        self._parties = _SubgroupState(
            members, np.concatenate([np.empty(0, np.intp), *self._ids]), news.heard, news.known
        )

    def adjust(self, context: StepContext) -> None:
        """Pull members towards the others in view, and slow down or stop those who are too far ahead."""
        _keep_together(
            context.scene, context.lines, self._parties, self._view_cone, self._rules, len(context.scene.bodies)
        )

    def measure(self) -> Measure:
        """Return each subgroup's member distance (m), cohesion (1/m), speed (m/s) and span of exit times (s)."""
        people, members = self._people, self._parties.members
        leaders = np.array([ids[0] for ids in self._ids], int)

        def mean(total: str, count: str) -> NDArray[np.float64]:
            return ratio(*(np.bincount(self._leaders, members[name])[leaders] for name in (total, count)))

        columns = {
            "member_distance": mean("distances", "times_whole"),
            "cohesion": mean("cohesions", "times_whole"),
            "speed": mean("speeds", "times_moving"),
            "arrival_span": np.array([np.ptp(people["exit_time"][ids]) for ids in self._ids], float),
        }
        tables = {
            "groups": table_of(leader=leaders, size=members["size"][leaders], **columns),
            "people": table_of(id=people["id"], leader=self._leaders, critical_distance=members["critical"]),
        }
        return Measure({"subgroups": len(leaders)} | {name: mean_of(each) for name, each in columns.items()}, tables)


def _form_subgroups(table: Subgroups, setup: Setup) -> list[Ids]:
    """Return the ids of each subgroup: those that the scenario names, then those formed from neighbours."""
    people, names = setup.people, [group.subgroup for group in setup.scenario.groups().values()]
    named = np.array([name or "" for name in names])[people["group"]]
    parties = [np.flatnonzero(named == name) for name in dict.fromkeys(filter(None, names))]
    sizes, shares = np.array(list(table.size), int), np.array(list(table.size.values()))
    for ids in compatible_sets(people, np.flatnonzero(setup.chosen & (named == ""))):
        counts, rests = np.divmod(quotas_of(shares / shares.sum(), len(ids)), sizes)
        wanted = setup.random.permutation(np.append(np.repeat(sizes, counts), rests[rests > 0]))
        # From west to east, so that those who are left to the last are still neighbours.
        parties += form_parties(
            setup.domain, people, ids, wanted.tolist(), ids[people["x"][ids].argsort(kind="stable")]
        )
    return parties


@kernel
def follow_willingness(to_centre: float, critical: float, horizon: float) -> float:
    """Return the willingness to follow, α, from the metres to the centre of the members in view (Eq. 4)."""
    return max(to_centre - critical, 0.0) / (horizon - critical)


@kernel
def trade_off(own: float, subgroup: float, willingness: float) -> float:
    """Return a person's own value blended with the subgroup's: one axis of a direction (Eq. 4), or a speed (Eq. 6)."""
    return (1 - willingness) * own + willingness * subgroup


@kernel
def member_distance(distances: float, size: int) -> float:
    """Return the mean distance between members, in metres, from its sum over all ordered pairs (Eq. 13)."""
    return distances / (size * (size - 1))


@kernel
def spatial_cohesion(mean_distance: float, size: int) -> float:
    """Return a subgroup's cohesion, in 1/m, from its mean member distance in metres (Eq. 14)."""
    return 1 / (size * mean_distance)


@parallel_kernel
def _keep_together(
    scene: Scene, lines: Lines, parties: _SubgroupState, view_cone: ViewCone, rules: SubgroupRules, rows: int
) -> None:
    for me in prange(rows):
        _follow_members(me, scene, lines, parties, view_cone, rules)


@kernel
def _follow_members(
    me: int, scene: Scene, lines: Lines, parties: _SubgroupState, view_cone: ViewCone, rules: SubgroupRules
) -> None:
    body = scene.bodies[me]
    member = parties.members[body.id]
    if body.state != INSIDE or member.size < 2:
        return
    _add_to_measures(body, member, scene, parties)
    in_view, centre_x, centre_y, lead, slowest = 0, 0.0, 0.0, 0.0, 0.0 + body.speed_level
    for person in parties.ids[member.first : member.first + member.size]:
        if person == body.id or scene.row_of[person] == NOWHERE:
            continue
        other = scene.bodies[scene.row_of[person]]
        dx, dy = other.x - body.x, other.y - body.y
        if sees_person(body, other, scene, lines, view_cone):
            in_view, centre_x, centre_y = in_view + 1, centre_x + dx, centre_y + dy
        if parties.known[person] & ~parties.heard[body.id]:
            distance = math.hypot(dx, dy)
            if distance < view_cone.range and is_in_sight(body, other, scene, lines, distance):
                parties.heard[body.id] |= parties.known[person]
        ahead = _lead_over(body, other)
        if ahead > member.critical:
            lead, slowest = max(lead, ahead), min(slowest, other.speed_level)
    if body.desired_speed == 0:
        return
    to_centre = math.hypot(centre_x, centre_y) / max(in_view, 1)
    willingness = follow_willingness(to_centre, member.critical, view_cone.range)
    if willingness > 0:
        east, north = centre_x / (in_view * to_centre), centre_y / (in_view * to_centre)
        # Those who wait hurry only to catch up. Else two who walk abreast would each speed the other on.
        behind = max(east * body.desired_dx + north * body.desired_dy, 0.0) * (lead == 0) if rules.wait else 1.0
        turn_to(
            body,
            lines,
            scene.leads_to,
            trade_off(body.desired_dx, east, willingness),
            trade_off(body.desired_dy, north, willingness),
        )
        if member.may_hurry:
            hurry(body, trade_off(1.0, rules.hurry, willingness * behind))
    if rules.wait and lead > 0:
        body.desired_speed *= slowest / body.speed_level
        is_far_ahead = lead > member.critical + _FAR_AHEAD + _FILE_SPACING * member.size
        if (
            is_far_ahead
            and body.stair_speed_share == 0
            and not body.off_route
            and _is_in_nobodys_way(body, scene, lines, parties)
        ):
            stand(body)


@kernel
def _lead_over(body: Record, other: Record) -> float:
    """Return the metres by which `body` is ahead of `other`, or 0 if `other` will never come."""
    if other.seeks_refuge or other.distance_left == math.inf:
        return 0.0
    if body.off_route and other.surface == body.surface:
        return float((body.x - other.x) * body.desired_dx + (body.y - other.y) * body.desired_dy)
    return float(other.distance_left - body.distance_left)


@kernel
def _is_in_nobodys_way(body: Record, scene: Scene, lines: Lines, parties: _SubgroupState) -> bool:
    """Return whether only the body's own subgroup is near it.

    If people stopped in a crowd, two subgroups could each wait for a member whom the other blocks.
    """
    own = parties.members[body.id]
    for row in range(int((body.y - _PASSING_ROOM) / BIN_SIZE), int((body.y + _PASSING_ROOM) / BIN_SIZE) + 1):
        first, last = rows_within(scene, lines, body.x, body.y, _PASSING_ROOM, row)
        for other in scene.bodies[first:last]:
            theirs = parties.members[other.id]
            is_near = math.hypot(other.x - body.x, other.y - body.y) < _PASSING_ROOM
            if is_near and (theirs.size < 2 or theirs.first != own.first):
                return False
    return True


@kernel
def _add_to_measures(body: Record, member: Record, scene: Scene, parties: _SubgroupState) -> None:
    """Add this decision to the subgroup's sums, if this is its first member who is still inside."""
    ids = parties.ids[member.first : member.first + member.size]
    inside, together, speeds = 0, 0, 0.0
    for person in ids:
        if scene.row_of[person] != NOWHERE:
            if inside == 0 and person != body.id:
                return
            other = scene.bodies[scene.row_of[person]]
            inside, together = inside + 1, together + (other.surface == body.surface)
            speeds += math.hypot(other.vx, other.vy)
    if body.desired_speed > 0:
        member.speeds, member.times_moving = member.speeds + speeds / inside, member.times_moving + 1
    if together == member.size:
        distances = 1e-9
        for one in ids:
            for person in ids:
                first, second = scene.bodies[scene.row_of[one]], scene.bodies[scene.row_of[person]]
                distances += math.hypot(first.x - second.x, first.y - second.y)
        member.distances += member_distance(distances, member.size)
        member.cohesions += spatial_cohesion(member_distance(distances, member.size), member.size)
        member.times_whole += 1
