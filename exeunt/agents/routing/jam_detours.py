"""Whoever would gain by it goes round a queue, or round people who stand, to the same exit or stair."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import label

from exeunt.agents.routing.exit_choice import Router
from exeunt.agents.routing.jam_costs import compare_routes, rule_out_those_that_pass, slowness_among
from exeunt.agents.state.crowd import INSIDE, NOWHERE
from exeunt.agents.state.speed_limits import PATIENCE
from exeunt.compiling import kernel
from exeunt.fields.detour import march_round
from exeunt.fields.escape import Field
from exeunt.fields.lines import Records
from exeunt.fields.sampling import Fields, pack, sample_field

_DECISIONS_PER_CHECK = 10
_HELD_UP = 0.55
"""Someone who has lost more than this share of their speed is part of a jam."""
_WARY = 0.3
"""Someone who is more wary than this is up against another stream."""
_SAME_WAY = 0.8
"""Someone still swings wide of a bend if the cosine between their detour and their route is greater."""
_MOST_AT_ONCE = 0.25
"""The greatest share of a jam that sets out on a detour together."""
_FEWEST = 6
"""Fewer people are a jam only if one of them has stalled."""
_SQUARE = 1.5
"""People in neighbouring squares of this many metres are in one jam."""
_SURROUNDINGS, _FEW_SURROUNDINGS = 8.0, 3.0
"""How far round a jam other ways are looked for, in metres: a large one, and one of a few people."""
_LEAST_GAIN, _LEAST_SHARE_GAINED = 2.0, 0.18
"""A detour is taken only if it saves both so many metres of free walking, and this share of the way past the jam."""
_SHORTEST_PAUSE, _LONGEST_PAUSE = 10, 80
"""The decisions before a jam is looked at again. The pause doubles each time that nobody gains."""
_CELLS_PER_BODY, _CELLS_PER_DECISION = 0.3, 2200
"""The cells that may be solved for each decision, which keeps this a small part of a run's cost."""
_CELLS_PER_CALL = 2000
"""Preparing a solution takes as long as so many cells do."""
_MOST_SAVED_UP = 100
"""So many decisions' cells can be saved up."""

DETOUR = np.dtype([("field_id", "i4"), ("level", "f4")])
"""The plain field that a detour belongs to, and the metres to go on that at which it ends."""


class _Jam(NamedTuple):
    rows: NDArray[np.intp]
    """The bodies in it, the foremost first."""
    place: tuple[int, int, int]
    """Its field and roughly where its head is, by which it is known again."""


class JamDetours:
    """Finds jams and leads people round them."""

    def __init__(self, router: Router, people: int) -> None:
        self._router, self._planned = router, router.field_table
        self._detour_of = np.full(people, NOWHERE, np.int32)
        self._detours: list[tuple[Field, int, float]] = []
        self._packed: tuple[Fields, Records] | None = None
        self._pauses: dict[tuple[int, int, int], tuple[int, int]] = {}
        """By a jam's place: the decision at which it is due, and the pause before that."""
        self._allowance = 0.0

    def update(self, bodies: Records, decision: int) -> None:
        """Every few decisions, look for ways round the jams that have waited longest."""
        if self._planned is not self._router.field_table:  # Its ids now mean other fields.
            self._planned, self._pauses = self._router.field_table, {}
            self._clear()
        if decision % _DECISIONS_PER_CHECK:
            return
        income = _CELLS_PER_DECISION + _CELLS_PER_BODY * len(bodies)
        self._allowance = min(self._allowance + _DECISIONS_PER_CHECK * income, _MOST_SAVED_UP * income)
        if self._allowance <= 0:
            return
        for jam in sorted(_jams_among(bodies), key=lambda jam: (self._pauses.get(jam.place, (0,))[0], -len(jam.rows))):
            due, pause = self._pauses.get(jam.place, (0, _SHORTEST_PAUSE // 2))
            if due <= decision and self._allowance > 0:
                pause = _SHORTEST_PAUSE if self._divert(bodies, jam) else min(2 * pause, _LONGEST_PAUSE)
                self._pauses[jam.place] = decision + pause, pause

    def steer(self, bodies: Records) -> None:
        """Turn the desired direction of everyone who is on a detour."""
        if self._packed and not _follow(bodies, self._detour_of, *self._packed):
            self._clear()

    def load_kernels(self, bodies: Records) -> None:
        """Compile the kernels, on an empty table of bodies."""
        grid, cell = np.full((3, 3), np.inf, np.float32), self._router.field_table.fields.cell
        detour = pack([Field(grid, 0.0, 0.0)], cell)
        slowness_among(bodies, Field(grid, 0.0, 0.0), cell, 0.0)
        march_round(grid, grid, 4, 0.0, cell)
        compare_routes(bodies, self._router.field_table.fields, detour, grid, 0.0, np.empty((0, 2)))
        rule_out_those_that_pass(bodies, detour, 0.0, 0.0, 0.0, np.empty(0, bool))
        _follow(bodies, self._detour_of, detour, np.zeros(0, DETOUR))

    def _clear(self) -> None:
        self._detour_of[:], self._detours, self._packed = NOWHERE, [], None

    def _divert(self, bodies: Records, jam: _Jam) -> bool:
        """Put all who gain by it on a detour round one jam, and return whether anyone does."""
        fields, head = self._router.field_table.fields, bodies[jam.rows[0]]
        field_id, cell = int(head["field_id"]), fields.cell
        plain = _around(fields, field_id, bodies[jam.rows])
        rows, columns = plain.values.shape
        across, up = (bodies["x"] - plain.x) / cell, (bodies["y"] - plain.y) / cell
        near = bodies[(across > 1) & (across < columns - 1) & (up > 1) & (up < rows - 1)]
        slowness = slowness_among(near, plain, cell, float(head["clearance"]))
        # Past whoever stands in the way of the foremost, but short of the field's blurred end.
        level = max(float(head["distance_left"] - head["distance_beyond"]) - 2.0, 2.5 * cell)
        start = int(np.clip(up[jam.rows[0]], 1, rows - 2)) * columns + int(np.clip(across[jam.rows[0]], 1, columns - 2))
        values = march_round(plain.values, slowness, start, level, cell)
        self._allowance -= np.count_nonzero(values < math.inf) + values.size / 8 + _CELLS_PER_CALL

        stands_by = (near["desired_speed"] == 0) & (np.hypot(near["x"] - head["x"], near["y"] - head["y"]) < _SQUARE)
        near = near[(near["field_id"] == field_id) & (near["state"] == INSIDE) & (near["desired_speed"] > 0)]
        near = near[near["wariness"] < _WARY]
        detour, costs = plain._replace(values=values), np.empty((len(near), 2))
        compare_routes(near, fields, packed := pack([detour], cell), slowness, level, costs)
        gains, ids = costs[:, 0] - costs[:, 1], near["id"]
        least = np.maximum(_LEAST_GAIN, _LEAST_SHARE_GAINED * costs[:, 0])
        # Whoever has set out on a detour keeps to it for less.
        takes = gains > np.where(self._detour_of[ids] == NOWHERE, least, least / 4)
        if not stands_by.any():  # To go round to the side of the same queue is only pushing in.
            rule_out_those_that_pass(near, packed, float(head["x"]), float(head["y"]), level, takes)
        # A sample along a route costs about as much as a cell.
        to_go = near["distance_left"] - near["distance_beyond"] - level
        self._allowance -= np.minimum(to_go, (rows + columns) * cell).clip(0) @ (0.5 + 0.5 * (gains > least)) / cell
        # If all set out at once, they would only move the jam.
        new = np.flatnonzero(takes & (self._detour_of[ids] == NOWHERE))
        most = max(_FEWEST, int(_MOST_AT_ONCE * len(jam.rows)))
        takes[new[np.argsort(-(gains / costs[:, 0])[new], kind="stable")[most:]]] = False
        self._detour_of[ids[np.isfinite(gains)]] = NOWHERE
        if takes.any():
            self._add(ids[takes], detour, field_id, level)
        return bool(takes.any())

    def _add(self, ids: NDArray[np.int32], detour: Field, field_id: int, level: float) -> None:
        """Put these people on a new detour, and drop the detours that nobody follows."""
        self._detour_of[ids] = len(self._detours)
        every = [*self._detours, (detour, field_id, level)]
        follows = self._detour_of != NOWHERE
        used, self._detour_of[follows] = np.unique(self._detour_of[follows], return_inverse=True)
        self._detours = [every[number] for number in used]
        grids = pack([each[0] for each in self._detours], self._router.field_table.fields.cell)
        self._packed = grids, np.array([each[1:] for each in self._detours], DETOUR)


def _jams_among(bodies: Records) -> list[_Jam]:
    """Return the groups of people who follow one field, and are held up close to each other."""
    is_stalled = bodies["stalled_time"] > PATIENCE
    held = np.flatnonzero((bodies["slowdown"] > _HELD_UP) | is_stalled)
    held = held[(bodies["state"][held] == INSIDE) & (bodies["desired_speed"][held] > 0)]
    # A stair has one way through, and streams that meet have rules of their own.
    held = held[(bodies["stair_speed_share"][held] == 0) & (bodies["wariness"][held] < _WARY)]
    held = held[np.argsort(bodies["distance_left"][held], kind="stable")]
    field_ids, squares = (
        bodies["field_id"][held],
        (np.array([bodies["y"][held], bodies["x"][held]]) / _SQUARE).astype(int),
    )
    jams = []
    for field_id in np.unique(field_ids).tolist():
        rows, own = held[field_ids == field_id], squares[:, field_ids == field_id]
        if len(rows) < _FEWEST and not is_stalled[rows].any():
            continue
        own = own - own.min(axis=1, keepdims=True)
        occupied = np.zeros(own.max(axis=1) + 1, bool)
        occupied[*own] = True
        groups = label(occupied, np.ones((3, 3)))[0][*own]
        for group in np.flatnonzero((np.bincount(groups) >= _FEWEST) | (np.bincount(groups, is_stalled[rows]) > 0)):
            members = rows[groups == group]
            head = bodies[members[0]]
            jams.append(_Jam(members, (field_id, int(head["x"] / (3 * _SQUARE)), int(head["y"] / (3 * _SQUARE)))))
    return jams


def _around(fields: Fields, field_id: int, bodies: Records) -> Field:
    """Return a copy of the part of a field that surrounds these bodies, in a frame of closed cells."""
    frame, cell = fields.frames[field_id], fields.cell
    whole = fields.values[frame["start"] :][: frame["rows"] * frame["columns"]].reshape(frame["rows"], -1)
    margin = _SURROUNDINGS if len(bodies) >= _FEWEST else _FEW_SURROUNDINGS
    (left, right), (bottom, top) = (
        (
            max(int((bodies[axis].min() - margin - frame[axis]) / cell), 0),
            int((bodies[axis].max() + margin - frame[axis]) / cell),
        )
        for axis in "xy"
    )
    values = whole[bottom:top, left:right].copy()
    values[[0, -1], :] = values[:, [0, -1]] = np.inf
    return Field(values, float(frame["x"] + left * cell), float(frame["y"] + bottom * cell), float(frame["reach"]))


@kernel
def _follow(bodies: Records, detour_of: NDArray[np.int32], grids: Fields, detours: Records) -> int:
    """Set the desired direction of those on a detour, take off it those who are past it, and return how many stay."""
    following = 0
    for body in bodies:
        number = detour_of[body.id]
        if number == NOWHERE:
            continue
        left, east, north = sample_field(grids, number, body.x, body.y)
        is_past = body.distance_left - body.distance_beyond < detours[number].level + body.clearance
        is_past |= left == math.inf or body.wariness > _WARY
        if is_past or body.field_id != detours[number].field_id or body.state != INSIDE:
            detour_of[body.id] = NOWHERE
            continue
        following += 1
        # Going round may take them no nearer for a while, which is no stall.
        if east * body.desired_dx + north * body.desired_dy < 0.5 and body.vx * east + body.vy * north > 0.1:
            body.least_distance, body.stalled_time = body.distance_left, 0.0
        body.bend *= east * body.desired_dx + north * body.desired_dy > _SAME_WAY
        body.desired_dx, body.desired_dy = east, north
    return following
