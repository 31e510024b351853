"""Where two streams jam against each other, each one's field is solved again to lead round the other."""

import numpy as np

from exeunt.agents.domain.domain import Domain
from exeunt.agents.domain.floor_grid import FieldKey
from exeunt.agents.routing.field_table import FieldTable
from exeunt.agents.state.crowd import INSIDE
from exeunt.fields.crowd_slowness import ONCOMING, slowness_from
from exeunt.fields.lines import Records

_DECISIONS_PER_CHECK = 5
_LEAST_HELD_UP = 3
"""A field is jammed when at least this many of its followers are held up."""
_SLOW = 0.3
"""Metres a second below which someone who faces another stream counts as held up by it."""
_CELLS_PER_CHECK = 100_000
"""A field is solved less often by one interval between checks for each this many cells that it has."""


class Detours:
    """Swaps jammed fields for ones that lead round the oncoming stream. Valid while the same gates are shut."""

    def __init__(self, domain: Domain, field_table: FieldTable) -> None:
        self._domain, self._field_table = domain, field_table
        self._field_keys: dict[int, FieldKey] = {}
        self._next_check: dict[int, int] = {}
        self._is_diverted: set[int] = set()

    def watch(self, field_keys: dict[int, FieldKey]) -> None:
        """Add these fields, by field id, to those that may be diverted."""
        self._field_keys |= field_keys
        self._next_check |= dict.fromkeys(field_keys, 0)

    def update(self, bodies: Records, decision: int) -> None:
        """Every few decisions, divert the fields that are jammed and restore those that no longer are."""
        if decision % _DECISIONS_PER_CHECK:
            return
        is_opposed = bodies["faces_counterflow"] & ~bodies["keeps_lane"]
        held_up = bodies["field_id"][is_opposed & (np.hypot(bodies["vx"], bodies["vy"]) < _SLOW)]
        jammed = set(np.flatnonzero(np.bincount(held_up) >= _LEAST_HELD_UP).tolist())
        for field_id in sorted((jammed | self._is_diverted) & set(self._field_keys)):
            if decision >= self._next_check[field_id]:
                self._divert(bodies, field_id, decision, field_id in jammed)

    def _divert(self, bodies: Records, field_id: int, decision: int, is_jammed: bool) -> None:
        domain, field_key, follows = self._domain, self._field_keys[field_id], bodies["field_id"] == field_id
        plain = domain.field(field_key)
        others = (bodies["state"] == INSIDE) & ~np.isin(bodies["stream"], bodies["stream"][follows])
        others &= is_jammed
        slowness = slowness_from(bodies["x"][others], bodies["y"][others], ONCOMING, plain, domain.cell)
        if slowness is not None or field_id in self._is_diverted:
            self._field_table.replace_field(field_id, plain if slowness is None else domain.solve(field_key, slowness))
            bodies["least_distance"][follows] = np.inf
            (self._is_diverted.discard if slowness is None else self._is_diverted.add)(field_id)
            self._next_check[field_id] = decision + _DECISIONS_PER_CHECK * (plain.values.size // _CELLS_PER_CHECK + 1)
